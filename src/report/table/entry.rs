//! The lines for one event.

use std::hash::BuildHasher;

use std::mem::take;

use anstyle::{AnsiColor, Effects, Style};
use comfy_table::{CellAlignment, Color};
use compact_str::ToCompactString;
use foldhash::fast::FixedState;

use crate::base::Note;
use crate::report::encode::terminal::{
    BAD, BOLD, DIM, GOOD, PLAIN, TextWriter, WARNING, cell, table, wrapping,
};
use crate::screen::{FieldState, Screen};
use crate::session::{Event, EventKind, Input, Output, Session};
use crate::step::dissect::Piece;
use crate::step::{
    Answer, Appearance, Detail, Field, REPEAT, Step, Tone, Verdict, compact_hex, describe, dissect,
};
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
                writer.end_line();
            }
            headline(event, None, style, &describe::message(message), writer);
            if let Some(panel) = message.screen.filter(|_| writer.options.screens) {
                draw(panel, &[], INDENT, writer);
            }
        }
        (EventKind::Exchange(exchange), _) => Answer::of(exchange, false)
            .remarks
            .iter()
            .for_each(|remark| writer.paragraph(INDENT, remark)),
        (EventKind::System(evidence), Some(session)) => {
            writer
                .move_to(INDENT)
                .put(DIM, &describe::system(session, evidence))
                .end_wrapped(INDENT);
        }
        (EventKind::SessionEnd, Some(session)) => {
            if let Some(mut ending) = describe::ending(session) {
                // It must not seem to follow from the last record that the filter let through.
                if writer.options.has_omissions {
                    writer.end_line();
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
            writer.end_line();
            writer.paragraph(0, text);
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
        writer.put_column(DIM, &format!("#{record}"), 0);
    }
    let place = match writer.options.zone.time_of_day(event.place).filter(|_| style != DIM) {
        Some(time) => format!("{time:.3}  {}", event.place),
        None => event.place.to_string(),
    };
    writer.move_to(INDENT).put(style, text).end_with_margin(INDENT, &place);
}

fn write_output(
    event: &Event<'_>,
    output: &Output<'_>,
    session: &Session,
    writer: &mut TextWriter<'_>,
) {
    if output.answers.is_none() || shows_bytes(writer) || writer.options.screens {
        writer.end_line();
    }
    headline(
        event,
        Some(output.record),
        DIM,
        &["host: ", &describe::output(output)].concat(),
        writer,
    );
    if let Some(text) = output.text {
        let repeat = if output.is_repeat && output.answers.is_some() { REPEAT } else { "" };
        writer.paragraph(INDENT, &["\"", text, "\"", repeat].concat());
    }
    // An abend's meaning is in its finding.
    if let Some(message) = output.message.filter(|message| message.abend.is_none()) {
        message
            .meaning()
            .into_iter()
            .for_each(|meaning| writer.labelled(INDENT, PLAIN, &message.id, meaning));
    }
    if shows_bytes(writer) {
        write_pieces(dissect::output(output, session.code_page), writer);
    }
    if let Some(read) = output.ims_read {
        let rule = if writer.options.verbose { ": IMS-30" } else { "" };
        writer.labelled(INDENT, PLAIN, "IMS", &format!("{} [documented{rule}]", read.reason()));
    }
    if let Some(screen) = output.screen.filter(|_| {
        writer.options.screens && !output.command.is_some_and(|command| command.is_read())
    }) {
        draw(screen, &[], INDENT, writer);
    }
}

/// A listing in the manner of a hex dump, with eight bytes to a line.
fn write_pieces(pieces: Vec<Piece<'_>>, writer: &mut TextWriter<'_>) {
    const BEFORE_MEANING: usize = INDENT + 39;
    let layout = wrapping(usize::from(writer.options.width).saturating_sub(BEFORE_MEANING));
    let mut line = |style, [offset, bytes, order, meaning]: [&str; 4]| {
        writer.move_to(INDENT + 6_usize.saturating_sub(offset.len())).put_column(
            style,
            offset,
            offset.len() + 1,
        );
        writer
            .put_column(style, bytes, 18)
            .put_column(style, order, 11)
            .put(style, meaning)
            .end_line();
    };
    line(BOLD, ["Offset", "Bytes", "Order", "Meaning"]);
    let mut hex = String::new();
    for Piece { offset, bytes, mut order, meaning, .. } in pieces {
        let (mut offset, meaning) = (offset.to_compact_string(), textwrap::wrap(&meaning, &layout));
        for at in 0..meaning.len().max(bytes.len().div_ceil(8)) {
            hex.clear();
            bytes.skip(8 * at).take(4).push_hex(&mut hex);
            hex.push(' ');
            bytes.skip(8 * at + 4).take(4).push_hex(&mut hex);
            line(
                PLAIN,
                [
                    &take(&mut offset),
                    &hex,
                    take(&mut order),
                    meaning.get(at).map_or("", |part| part),
                ],
            );
        }
    }
}

fn write_input(
    event: &Event<'_>,
    input: &Input<'_>,
    notes: &mut GivenNotes,
    writer: &mut TextWriter<'_>,
) {
    let verbose = writer.options.verbose;
    let mut step = Step::of(input, if verbose { Detail::Bytes } else { Detail::Reasons });
    writer.end_line();
    headline(event, Some(input.record), BOLD, &step.heading, writer);
    if shows_bytes(writer) {
        write_pieces(dissect::input(input), writer);
    }
    if writer.options.screens {
        draw(input.screen, &step.fields, INDENT, writer);
    }
    if let Some(text) = step.quoted_text() {
        writer.labelled(INDENT, PLAIN, "unformatted text", &text);
    }
    write_fields(&step, writer);
    if let Some(doubt) = step.doubt {
        writer.paragraph(INDENT, doubt);
    }
    if !verbose {
        step.verdicts.iter_mut().for_each(|verdict| notes.shorten(&mut verdict.notes, input));
    }
    match &step.verdicts[..] {
        [] if input.system.is_some_and(|system| system != System::Cics) => {}
        [] if input.partition.is_some() => writer.paragraph(INDENT, "What the program gets from a partition depends on its partition set, and is not predicted."),
        [] => writer.paragraph(INDENT, "Too little of this input is left to say what the program gets."),
        [edt, edtn] if input.ims.first().is_some_and(|ims| ims.form() == crate::ims::Form::Edt) => side_by_side([edt, edtn], writer),
        verdicts => verdicts.iter().for_each(|verdict| write_verdict(verdict, writer)),
    }
}

fn write_fields(step: &Step, writer: &mut TextWriter<'_>) {
    let (verbose, shows_all) =
        (writer.options.verbose, writer.options.verbose || writer.options.all_fields);
    let shown: Vec<_> =
        step.fields.iter().filter(|field| shows_all || field.is_notable()).collect();
    let any = |has: fn(&Field) -> bool| shown.iter().copied().any(has);
    let (has_place, has_before) =
        (shows_all || any(|field| field.name.is_none()), any(|field| field.before.is_some()));
    let has_area = any(|field| field.mapped.is_some());
    let columns = [
        ("Field", true),
        ("Row,col", has_place),
        ("State", true),
        ("Before", has_before),
        (if has_before { "After" } else { "Sent" }, true),
        ("L", has_area),
        ("F", has_area),
        ("I", has_area),
    ];
    let mut table = table(columns.iter().filter(|(_, is_there)| *is_there).map(|&(name, _)| name));
    for field in shown {
        let [l, f, i] = field.mapped.as_ref().map(|mapped| mapped.in_words()).unwrap_or_default();
        let hex =
            field.mapped.as_ref().filter(|_| verbose).map(|mapped| compact_hex(mapped.i.view()));
        let cells = [
            cell([field.called()]),
            cell([format!("{},{}", field.row, field.column)]),
            cell([field.state.name()]).fg(match field.state {
                FieldState::Entered | FieldState::Selected => Color::Green,
                FieldState::Erased => Color::Red,
                FieldState::Resent => Color::Yellow,
                FieldState::Untouched => Color::DarkGrey,
            }),
            cell([field.before_in_words()]),
            cell([field.after_in_words()]),
            cell([l]).set_alignment(CellAlignment::Right),
            cell([f]),
            cell([&i].into_iter().chain(hex.as_ref().filter(|&hex| !i.contains(hex)))),
        ];
        table.add_row(
            cells
                .into_iter()
                .zip(columns)
                .filter(|(_, (_, is_there))| *is_there)
                .map(|(cell, _)| cell),
        );
    }
    writer.table(INDENT, table);
    if let Some(others) =
        Some(step.other_fields()).filter(|others| !shows_all && !others.is_empty())
    {
        writer.paragraph(INDENT, &others);
    }
}

fn write_verdict(verdict: &Verdict, writer: &mut TextWriter<'_>) {
    let verbose = writer.options.verbose;
    let style = match verdict.tone {
        Tone::Good => GOOD,
        Tone::Routine => PLAIN,
        Tone::Bad => BAD,
    };
    writer
        .move_to(INDENT)
        .put(PLAIN, &[&verdict.subject, ": "].concat())
        .put(style, &verdict.result)
        .put(PLAIN, &[". ", verdict.reason, " "].concat())
        .put(DIM, &["[", &verdict.grounds(verbose), "]"].concat())
        .end_wrapped(INDENT + 2);
    verdict.details.iter().for_each(|(label, text)| writer.labelled(INDENT, PLAIN, label, text));
    verdict
        .notes_in_words(verbose)
        .for_each(|note| writer.labelled(INDENT, WARNING, "note", &note));
}

fn side_by_side(verdicts: [&Verdict; 2], writer: &mut TextWriter<'_>) {
    let verbose = writer.options.verbose;
    let mut table = table(verdicts.map(|verdict| &verdict.subject[..]));
    let mut add_row = |lines: &dyn Fn(&Verdict) -> Vec<String>| {
        let both = verdicts.map(lines);
        table.add_row_if(|_, _| !both.iter().all(Vec::is_empty), both.each_ref().map(cell));
    };
    add_row(&|verdict| {
        vec![
            verdict.result.to_uppercase(),
            format!("{} [{}]", verdict.reason, verdict.grounds(verbose)),
        ]
    });
    add_row(&|verdict| {
        verdict.details.iter().map(|(label, text)| format!("{label}: {text}")).collect()
    });
    add_row(&|verdict| {
        verdict.notes_in_words(verbose).map(|note| format!("note: {note}")).collect()
    });
    writer.table(INDENT, table);
}

/// Past this, notes are repeated rather than remembered.
const MOST_REMEMBERED: usize = 256;
/// It names other fields from key to key, and the line under the table counts them each time.
const EMPTY_FIELDS_RULE: &str = "BMS-23";

/// The notes that one session has had.
#[derive(Default)]
pub(super) struct GivenNotes {
    /// A hash of each, with the record that it was given at.
    given: Vec<(u64, u64)>,
    /// How many of them are sure to be in the report. A filter may yet drop the rest.
    published: usize,
}

impl GivenNotes {
    /// Puts a pointer in place of the notes that were given.
    pub(super) fn shorten(&mut self, notes: &mut Vec<Note>, input: &Input<'_>) {
        let mut earlier = Vec::new();
        notes.retain(|note| {
            let is_counted = note.rule == Some(EMPTY_FIELDS_RULE);
            let gist = if is_counted { "" } else { note.gist.as_deref().unwrap_or(&note.text) };
            let hash = FixedState::default().hash_one((input.map_name(), note.rule, gist));
            match self.given.iter().find(|(known, _)| *known == hash) {
                Some(&(_, record)) if record != input.record => {
                    earlier.extend((!is_counted).then_some(record));
                    return false;
                }
                None if self.given.len() < MOST_REMEMBERED => self.given.push((hash, input.record)),
                _ => {}
            }

            true
        });
        earlier.sort_unstable();
        earlier.dedup();
        if !earlier.is_empty() {
            let records: Vec<_> = earlier.iter().map(|record| format!("#{record}")).collect();
            notes.push(Note::new(format!("see also {}.", records.join(" and "))));
        }
    }

    /// What was written since the last call is in the report, or is dropped.
    pub(super) fn settle(&mut self, is_published: bool) {
        if is_published {
            self.published = self.given.len();
        }
        self.given.truncate(self.published);
    }
}

// Draws a screen, with marks that read without colour too.

fn style(appearance: &Appearance) -> Style {
    use AnsiColor::*;
    let colours = [Blue, Red, Magenta, Green, Cyan, Yellow, White];
    let effects = Effects::new()
        .set(Effects::INVERT, appearance.is_reverse != appearance.is_cursor)
        .set(Effects::UNDERLINE, appearance.is_underscored)
        .set(Effects::BOLD, appearance.is_mark);
    colours[usize::from(appearance.colour - 1)].bright(true).on(Black).effects(effects)
}

/// `fields` are those of the input that was made on the screen.
pub(super) fn draw(
    screen: Screen<'_>,
    fields: &[Field],
    indent: usize,
    writer: &mut TextWriter<'_>,
) {
    let columns = usize::from(screen.size().columns());
    let (cursor_row, cursor_column) =
        (screen.cursor().index() / columns, screen.cursor().index() % columns);
    let rule = |left: char, mark: char, right: char, writer: &mut TextWriter<'_>| {
        writer.move_to(indent);
        writer.put(
            DIM,
            &format!(
                "{left}{}{mark}{}{right}",
                "─".repeat(cursor_column),
                "─".repeat(columns - cursor_column - 1)
            ),
        );
        writer.end_line();
    };
    rule('┌', '▼', '┐', writer);
    let edge = |row: usize, pointer, writer: &mut TextWriter<'_>| {
        writer.put(DIM, if row == cursor_row { pointer } else { "│" });
    };
    let mut rows = 0;
    Appearance::each_run(screen, fields, |row, appearance, text| {
        if row == rows {
            if row > 0 {
                edge(row - 1, "◀", writer);
                writer.end_line();
            }
            writer.move_to(indent);
            edge(row, "▶", writer);
            rows += 1;
        }
        let is_bare_cursor =
            appearance.is_cursor && !writer.options.colour && matches!(text, " " | "_");
        writer.put(style(&appearance), if is_bare_cursor { "█" } else { text });
    });
    edge(rows - 1, "◀", writer);
    writer.end_line();
    rule('└', '▲', '┘', writer);
    let states =
        [FieldState::Entered, FieldState::Erased, FieldState::Resent, FieldState::Selected];
    let is_used = |state: &FieldState| fields.iter().any(|field| field.state == *state);
    let legend: Vec<_> = states
        .into_iter()
        .filter(is_used)
        .map(|state| format!("{} {}", Appearance::mark(state), state.name()))
        .collect();
    if !legend.is_empty() {
        writer.paragraph(indent + 1, &format!("{}   ▶▼ cursor", legend.join("   ")));
    }
}
