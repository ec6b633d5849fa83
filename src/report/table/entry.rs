//! One event in a session's story.

use comfy_table::{Cell, CellAlignment, Color};

use super::pen::{BAD, BOLD, DIM, GOOD, Ink, PLAIN, Pen, WARNING};
use super::screen;
use crate::report::dissect::{self, Piece};
use crate::report::fields::{FieldRow, compact_hex, doubt, field_rows, flag};
use crate::report::outcome::{Outcome, outcomes};
use crate::report::{answer, describe};
use crate::screen::FieldState;
use crate::session::{Event, EventKind, Input, Output, Session};
use crate::system::System;

pub(super) const INDENT: usize = 5;
/// Runs of untouched fields that are longer than this are folded.
const LONGEST_RUN: usize = 3;

pub(super) fn write(event: &Event<'_>, pen: &mut Pen<'_>) {
    match (event.kind, event.session) {
        (EventKind::Input(input), _) => write_input(event, input, pen),
        (EventKind::Output(output), Some(session)) => write_output(event, output, session, pen),
        (EventKind::Reply(reply), Some(session)) => {
            headline(
                event,
                Some(reply.record),
                DIM,
                &format!("terminal: {}", describe::reply(reply)),
                pen,
            );
            if shows_bytes(pen) {
                write_pieces(dissect::reply(reply, session.code_page), pen);
            }
        }
        (EventKind::Bind(bind), _) => headline(event, None, DIM, &describe::bind(bind), pen),
        (EventKind::Message(message), _) => {
            let ink = if message.key.is_some() { BOLD } else { DIM };
            if message.key.is_some() {
                pen.blank_line();
            }
            headline(event, None, ink, &describe::message(message), pen);
            if let Some(panel) = message.screen.filter(|_| pen.options.screens) {
                screen::draw(panel, None, INDENT, pen);
            }
        }
        (EventKind::Exchange(exchange), _) => {
            answer::remarks(exchange).iter().for_each(|remark| pen.paragraph(INDENT, "", remark))
        }
        (EventKind::System(evidence), Some(session)) => {
            pen.flow(INDENT, DIM, &describe::system(session, evidence));
            pen.end_line();
        }
        (EventKind::SessionEnd, Some(session)) => {
            if let Some(ending) = describe::ending(session) {
                headline(event, None, if session.is_reset { WARNING } else { DIM }, &ending, pen);
            }
        }
        (EventKind::Finding(finding), session) => {
            let file = if session.is_none() { event.file } else { "" };
            let place = [file, &event.place.to_string()]
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(", ");
            let place = if place.is_empty() { place } else { format!(" ({place})") };
            pen.labelled(
                if session.is_some() { INDENT } else { 0 },
                WARNING,
                &format!("FINDING {}", finding.code.name()),
                &format!("{}{place}", finding.message),
            );
        }
        (EventKind::Reading(text), _) => {
            pen.blank_line();
            pen.paragraph(0, "", text);
        }
        _ => {}
    }
}

fn shows_bytes(pen: &Pen<'_>) -> bool {
    pen.options.verbose || pen.options.dissect
}

fn headline(event: &Event<'_>, record: Option<u64>, ink: Ink, text: &str, pen: &mut Pen<'_>) {
    if let Some(record) = record {
        pen.put(DIM, &format!("#{record} "));
    }
    pen.flow(INDENT, ink, text);
    let time = (ink != DIM).then(|| pen.options.zone.format(event.place, "%T%.3f  "));
    pen.end_with(DIM, &format!("{}{}", time.unwrap_or_default(), event.place));
}

fn write_output(event: &Event<'_>, output: &Output<'_>, session: &Session, pen: &mut Pen<'_>) {
    if output.answers.is_none() || shows_bytes(pen) || pen.options.screens {
        pen.blank_line();
    }
    headline(event, Some(output.record), DIM, &format!("host: {}", describe::output(output)), pen);
    if let Some(text) = output.text {
        pen.paragraph(INDENT, "", &format!("\"{text}\""));
    }
    // An abend's meaning is in its finding.
    if let Some(message) = output.message.filter(|message| message.abend.is_none()) {
        message
            .meaning()
            .into_iter()
            .for_each(|meaning| pen.paragraph(INDENT, &message.id, meaning));
    }
    if shows_bytes(pen) {
        write_pieces(dissect::output(output, session.code_page), pen);
    }
    if let Some(read) = output.ims_read {
        pen.paragraph(INDENT, "IMS", &format!("{} [documented: IMS-30]", read.reason()));
    }
    if let Some(screen) = output
        .screen
        .filter(|_| pen.options.screens && !output.command.is_some_and(|command| command.is_read()))
    {
        screen::draw(screen, None, INDENT, pen);
    }
}

fn write_pieces(pieces: Vec<Piece<'_>>, pen: &mut Pen<'_>) {
    let row = |piece: Piece<'_>| {
        let hex: Vec<_> = piece
            .bytes
            .to_string()
            .as_bytes()
            .chunks(8)
            .map(|word| String::from_utf8_lossy(word).into_owned())
            .collect();
        let lines: Vec<_> = hex.chunks(3).map(|line| line.join(" ")).collect();
        vec![
            Cell::new(piece.offset).set_alignment(CellAlignment::Right),
            Cell::new(lines.join("\n")),
            Cell::new(piece.order),
            Pen::cell(&piece.meaning),
        ]
    };
    pen.table(
        INDENT,
        &["Offset", "Bytes", "Order", "Meaning"],
        pieces.into_iter().map(row).collect(),
    );
}

fn write_input(event: &Event<'_>, input: &Input<'_>, pen: &mut Pen<'_>) {
    let cursor = input.cursor.map_or(String::new(), |cursor| {
        format!(", cursor at {}", input.screen.size().describe(cursor))
    });
    let partition = input.partition.map_or(String::new(), |id| format!(" in partition {id}"));
    let assumed = if input.data_offset == 0 { " (not in the data)" } else { "" };
    pen.blank_line();
    headline(
        event,
        Some(input.record),
        BOLD,
        &format!("{}{assumed}{partition}{cursor}", input.aid),
        pen,
    );
    if shows_bytes(pen) {
        write_pieces(dissect::input(input), pen);
    }
    let rows = field_rows(input);
    if pen.options.screens {
        screen::draw(input.screen, Some(&rows), INDENT, pen);
    }
    if let Some(text) = input.text {
        pen.paragraph(
            INDENT,
            "unformatted text",
            &format!("\"{}\"", text.redacted(input.screen.code_page)),
        );
    }
    write_fields(input, &rows, pen);
    if let Some(doubt) = doubt(input) {
        pen.paragraph(INDENT, "", doubt);
    }
    match &outcomes(input, pen.options.verbose)[..] {
        [] if input.system.is_some_and(|system| system != System::Cics) => {}
[] if input.partition.is_some() => pen.paragraph(INDENT, "", "What the program gets from a partition depends on its partition set, and is not predicted."),
        [] => pen.paragraph(
            INDENT,
            "",
            "Too little of this input is left to say what the program gets.",
        ),
        [edt, edtn] if input.ims.first().is_some_and(|ims| ims.form() == crate::ims::Form::Edt) => {
            side_by_side([edt, edtn], pen)
        }
        outcomes => outcomes.iter().for_each(|outcome| write_outcome(outcome, pen)),
    }
}

fn write_fields(input: &Input<'_>, rows: &[FieldRow<'_>], pen: &mut Pen<'_>) {
    let verbose = pen.options.verbose;
    let has_area = rows.iter().any(|row| row.mapped.is_some());
    let header =
        &["Field", "Row,col", "State", "Sent", "L", "F", "I (hex)"][..if has_area { 7 } else { 4 }];
    let cells = |field: &FieldRow<'_>| {
        let (row, column) = input.screen.size().row_and_column(field.address);
        let state = Cell::new(field.state.name()).fg(match field.state {
            FieldState::Entered | FieldState::Selected => Color::Green,
            FieldState::Erased => Color::Red,
            FieldState::Resent => Color::Yellow,
            FieldState::Untouched => Color::DarkGrey,
        });
        let mut cells = vec![
            Pen::cell(field.called()),
            Cell::new(format!("{row},{column}")),
            state,
            Pen::cell(&field.sent()),
        ];
        cells.extend(field.mapped.iter().flat_map(|mapped| {
            [
                Cell::new(mapped.l).set_alignment(CellAlignment::Right),
                Cell::new(flag(mapped)),
                Cell::new(compact_hex(mapped.i)),
            ]
        }));
        cells
    };
    let shown: Vec<_> = rows.iter().filter(|row| verbose || !row.is_idle).collect();
    let is_quiet = |row: &FieldRow<'_>| {
        !verbose
            && row.state == FieldState::Untouched
            && row.mapped.is_none_or(|mapped| mapped.f == 0)
    };
    let mut body = Vec::new();
    for run in shown.chunk_by(|first, second| is_quiet(first) && is_quiet(second)) {
        if run.len() <= LONGEST_RUN {
            body.extend(run.iter().map(|row| cells(row)));
        } else {
            body.extend([cells(run[0]), folded_row(run.len() - 1, "more")]);
        }
    }
    if shown.len() < rows.len() {
        body.push(folded_row(rows.len() - shown.len(), "protected"));
    }
    pen.table(INDENT, header, body);
}

/// One row that stands for several untouched fields.
fn folded_row(count: usize, which: &str) -> Vec<Cell> {
    [format!("… {count} {which}"), String::new(), "untouched".to_owned()]
        .map(|text| Cell::new(text).fg(Color::DarkGrey))
        .to_vec()
}

fn write_outcome(outcome: &Outcome, pen: &mut Pen<'_>) {
    pen.flow(INDENT, PLAIN, &format!("{}: ", outcome.subject));
    pen.flow(
        INDENT,
        if outcome.is_failure {
            BAD
        } else if outcome.is_routine {
            PLAIN
        } else {
            GOOD
        },
        &outcome.result,
    );
    pen.flow(INDENT + 2, PLAIN, &format!(". {} ", outcome.reason));
    pen.flow(INDENT + 2, DIM, &format!("[{}]", outcome.grounds()));
    pen.end_line();
    outcome.details.iter().for_each(|(label, text)| pen.paragraph(INDENT, label, text));
    outcome.notes.iter().for_each(|note| pen.labelled(INDENT, WARNING, "note", note));
}

fn side_by_side(outcomes: [&Outcome; 2], pen: &mut Pen<'_>) {
    let row = |cell: &dyn Fn(&Outcome) -> Vec<String>| {
        let lines = |outcome| {
            cell(outcome)
                .iter()
                .map(|line| crate::base::text::Printable(line).to_string())
                .collect::<Vec<_>>()
                .join("\n")
        };
        Some(outcomes.map(lines))
            .filter(|texts| texts.iter().any(|text| !text.is_empty()))
            .map(|texts| texts.map(Cell::new).to_vec())
    };
    let rows = [
        row(&|outcome| {
            vec![
                outcome.result.to_uppercase(),
                format!("{} [{}]", outcome.reason, outcome.grounds()),
            ]
        }),
        row(&|outcome| {
            outcome.details.iter().map(|(label, text)| format!("{label}: {text}")).collect()
        }),
        row(&|outcome| outcome.notes.iter().map(|note| format!("note: {note}")).collect()),
    ];
    pen.table(
        INDENT,
        &outcomes.map(|outcome| &outcome.subject[..]),
        rows.into_iter().flatten().collect(),
    );
}
