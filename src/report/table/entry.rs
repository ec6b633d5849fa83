//! The lines for one event.

use super::grid::Grid;
use super::notes::GivenNotes;
use super::text_writer::{BAD, BOLD, DIM, GOOD, PLAIN, Style, TextWriter, WARNING};
use super::{fields, screen};
use crate::report::dissect::{self, Piece};
use crate::report::fields::{doubt, field_rows};
use crate::report::outcome::{Outcome, outcomes};
use crate::report::{answer, describe};
use crate::session::{Event, EventKind, Input, Output, Session};
use crate::system::System;

pub(super) const INDENT: usize = 5;

pub(super) fn write(event: &Event<'_>, notes: &mut GivenNotes, writer: &mut TextWriter<'_>) {
    match (event.kind, event.session) {
        (EventKind::Input(input), _) => write_input(event, input, notes, writer),
        (EventKind::Output(output), Some(session)) => write_output(event, output, session, writer),
        (EventKind::Reply(reply), Some(session)) => {
            headline(
                event,
                Some(reply.record),
                DIM,
                &format!("terminal: {}", describe::reply(reply)),
                writer,
            );
            if shows_bytes(writer) {
                write_pieces(dissect::reply(reply, session.code_page), writer);
            }
        }
        (EventKind::Transfer(transfer), _) => {
            headline(event, None, BOLD, &describe::transfer(transfer), writer)
        }
        (EventKind::Bind(bind), _) => headline(event, None, DIM, &describe::bind(bind), writer),
        (EventKind::Message(message), _) => {
            let style = if message.key.is_some() { BOLD } else { DIM };
            if message.key.is_some() {
                writer.blank_line();
            }
            headline(event, None, style, &describe::message(message), writer);
            if let Some(panel) = message.screen.filter(|_| writer.options.screens) {
                screen::draw(panel, None, INDENT, writer);
            }
        }
        (EventKind::Exchange(exchange), _) => {
            answer::remarks(exchange).iter().for_each(|remark| writer.paragraph(INDENT, "", remark))
        }
        (EventKind::System(evidence), Some(session)) => {
            writer.flow(INDENT, DIM, &describe::system(session, evidence));
            writer.end_line();
        }
        (EventKind::SessionEnd, Some(session)) => {
            if let Some(mut ending) = describe::ending(session) {
                // It must not seem to follow from the last record that the filter let through.
                if writer.options.has_omissions {
                    writer.blank_line();
                    ending = format!("The session's last record is #{}. {ending}", session.records);
                }
                headline(
                    event,
                    None,
                    if session.is_reset { WARNING } else { DIM },
                    &ending,
                    writer,
                );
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
            writer.labelled(
                if session.is_some() { INDENT } else { 0 },
                WARNING,
                &format!("FINDING {}", finding.code.name()),
                &format!("{}{place}", finding.message),
            );
        }
        (EventKind::Reading(text), _) => {
            writer.blank_line();
            writer.paragraph(0, "", text);
        }
        _ => {}
    }
}

fn shows_bytes(writer: &TextWriter<'_>) -> bool {
    writer.options.verbose || writer.options.dissect
}

fn headline(
    event: &Event<'_>,
    record: Option<u64>,
    style: Style,
    text: &str,
    writer: &mut TextWriter<'_>,
) {
    if let Some(record) = record {
        writer.record(record);
    }
    writer.flow(INDENT, style, text);
    let time = (style != DIM).then(|| writer.options.zone.time_of_day(event.place));
    match time.flatten() {
        Some(time) => writer.end_with(DIM, &format!("{}  {}", time.with_millis(), event.place)),
        None => writer.end_with(DIM, &event.place.to_string()),
    }
}

fn write_output(
    event: &Event<'_>,
    output: &Output<'_>,
    session: &Session,
    writer: &mut TextWriter<'_>,
) {
    if output.answers.is_none() || shows_bytes(writer) || writer.options.screens {
        writer.blank_line();
    }
    headline(
        event,
        Some(output.record),
        DIM,
        &["host: ", &describe::output(output)].concat(),
        writer,
    );
    if let Some(text) = output.text {
        let repeat = if output.is_repeat && output.answers.is_some() { answer::REPEAT } else { "" };
        writer.paragraph(INDENT, "", &["\"", text, "\"", repeat].concat());
    }
    // An abend's meaning is in its finding.
    if let Some(message) = output.message.filter(|message| message.abend.is_none()) {
        message
            .meaning()
            .into_iter()
            .for_each(|meaning| writer.paragraph(INDENT, &message.id, meaning));
    }
    if shows_bytes(writer) {
        write_pieces(dissect::output(output, session.code_page), writer);
    }
    if let Some(read) = output.ims_read {
        let rule = if writer.options.verbose { ": IMS-30" } else { "" };
        writer.paragraph(INDENT, "IMS", &format!("{} [documented{rule}]", read.reason()));
    }
    if let Some(screen) = output.screen.filter(|_| {
        writer.options.screens && !output.command.is_some_and(|command| command.is_read())
    }) {
        screen::draw(screen, None, INDENT, writer);
    }
}

fn write_pieces(pieces: Vec<Piece<'_>>, writer: &mut TextWriter<'_>) {
    /// The frame and the other columns, with two groups of four bytes to a line.
    const BESIDE_MEANING: usize = 43;
    let room = usize::from(writer.options.width).saturating_sub(INDENT + BESIDE_MEANING);
    let (mut grid, mut hex) = (Grid::new(&["Offset", "Bytes", "Order", "Meaning"]), String::new());
    for Piece { offset, bytes, order, meaning, .. } in pieces {
        hex.clear();
        bytes.push_hex(&mut hex);
        let lines = (0..hex.len()).step_by(16).map(|start| {
            let (first, second) =
                hex[start..hex.len().min(start + 16)].split_at(8.min(hex.len() - start));
            [first, if second.is_empty() { "" } else { " " }, second]
        });
        grid.number(offset).lines(lines).cell(order);
        // A field's place and its attributes read best each on a line.
        match Some(&meaning)
            .filter(|_| meaning.len() > room && order != "text")
            .and_then(|long| long.split_once(": "))
        {
            Some((place, attributes)) => grid.lines([[place, ":"], [attributes, ""]]),
            None => grid.cell(&meaning),
        };
    }
    grid.draw(INDENT, writer);
}

fn write_input(
    event: &Event<'_>,
    input: &Input<'_>,
    notes: &mut GivenNotes,
    writer: &mut TextWriter<'_>,
) {
    let cursor = input.cursor.map_or(String::new(), |cursor| {
        format!(", cursor at {}", input.screen.size().describe(cursor))
    });
    let partition = input.partition.map_or(String::new(), |id| format!(" in partition {id}"));
    let assumed = if input.data_offset == 0 { " (not in the data)" } else { "" };
    writer.blank_line();
    headline(
        event,
        Some(input.record),
        BOLD,
        &format!("{}{assumed}{partition}{cursor}", input.aid),
        writer,
    );
    if shows_bytes(writer) {
        write_pieces(dissect::input(input), writer);
    }
    let rows = field_rows(input);
    if writer.options.screens {
        screen::draw(input.screen, Some(&rows), INDENT, writer);
    }
    if let Some(text) = input.text {
        writer.paragraph(
            INDENT,
            "unformatted text",
            &format!("\"{}\"", text.redacted(input.screen.code_page)),
        );
    }
    fields::write(input, &rows, INDENT, writer);
    if let Some(doubt) = doubt(input) {
        writer.paragraph(INDENT, "", doubt);
    }
    let mut outcomes = outcomes(input, writer.options.verbose);
    if !writer.options.verbose {
        outcomes.iter_mut().for_each(|outcome| notes.shorten(outcome, input));
    }
    match &outcomes[..] {
        [] if input.system.is_some_and(|system| system != System::Cics) => {}
        [] if input.partition.is_some() => writer.paragraph(INDENT, "", "What the program gets from a partition depends on its partition set, and is not predicted."),
        [] => writer.paragraph(INDENT, "", "Too little of this input is left to say what the program gets."),
        [edt, edtn] if input.ims.first().is_some_and(|ims| ims.form() == crate::ims::Form::Edt) => side_by_side([edt, edtn], writer),
        outcomes => outcomes.iter().for_each(|outcome| write_outcome(outcome, writer)),
    }
}

fn write_outcome(outcome: &Outcome, writer: &mut TextWriter<'_>) {
    writer.flow(INDENT, PLAIN, &[&outcome.subject, ": "].concat());
    writer.flow(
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
    writer.flow(INDENT + 2, PLAIN, &[". ", outcome.reason, " "].concat());
    writer.flow(INDENT + 2, DIM, &["[", &outcome.grounds(writer.options.verbose), "]"].concat());
    writer.end_line();
    outcome.details.iter().for_each(|(label, text)| writer.paragraph(INDENT, label, text));
    outcome.notes.iter().for_each(|note| writer.labelled(INDENT, WARNING, "note", note));
}

fn side_by_side(outcomes: [&Outcome; 2], writer: &mut TextWriter<'_>) {
    let verbose = writer.options.verbose;
    let header = outcomes.map(|outcome| &outcome.subject[..]);
    let mut grid = Grid::new(&header);
    let mut add_row = |lines: &dyn Fn(&Outcome) -> Vec<String>| {
        let [left, right] = outcomes.map(lines);
        if !(left.is_empty() && right.is_empty()) {
            grid.lines(left.iter().map(|line| [&line[..]]))
                .lines(right.iter().map(|line| [&line[..]]));
        }
    };
    add_row(&|outcome| {
        vec![
            outcome.result.to_uppercase(),
            format!("{} [{}]", outcome.reason, outcome.grounds(verbose)),
        ]
    });
    add_row(&|outcome| {
        outcome.details.iter().map(|(label, text)| format!("{label}: {text}")).collect()
    });
    add_row(&|outcome| outcome.notes.iter().map(|note| format!("note: {note}")).collect());
    grid.draw(INDENT, writer);
}
