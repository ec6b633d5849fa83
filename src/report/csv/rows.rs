//! The rows of one key.

use std::time::Duration;

use super::Cells;
use crate::base::Basis;
use crate::report::fields::{FieldRow, field_rows};
use crate::report::{Options, answer};
use crate::session::{Event, Exchange, Input, Session};

#[rustfmt::skip]
pub(super) const HEADER: [&str; 37] = [
    "file", "session", "frame", "line", "time", "record", "aid", "cursor_row", "cursor_column",
    "outcome", "reason", "certainty", "transaction", "map", "screen_known", "segment", "name",
    "label", "address", "row", "column", "state", "hidden", "text", "l", "f", "i",
    "notes", "system", "starts_task", "answer", "response_ms", "waited_ms", "retransmissions", "abend",
    "check", "answer_text",
];

/// From `name` to `i`.
const FIELD_COLUMNS: usize = 11;
/// From `system` on.
const ANSWER_COLUMNS: usize = 9;

/// Rows that lack the columns of their answer. What they have in common is kept once.
#[derive(Default)]
pub(super) struct Unfinished {
    /// The columns before those of a field.
    lead: Vec<u8>,
    /// The columns of each field, a line each. No cell holds a line end.
    fields: Vec<u8>,
    /// The columns after those.
    tail: Vec<u8>,
}

impl Unfinished {
    pub(super) fn start(
        &mut self,
        event: &Event<'_>,
        session: &Session,
        input: &Input<'_>,
        options: Options,
    ) {
        [&mut self.lead, &mut self.fields, &mut self.tail].into_iter().for_each(Vec::clear);
        key_cells(event, session, input, options, &mut Cells(&mut self.lead));
        let cics_notes = input.cics.into_iter().flat_map(|cics| cics.notes());
        let notes: Vec<_> =
            cics_notes.chain(input.ims.iter().flat_map(|ims| ims.notes())).collect();
        Cells(&mut self.tail).text(&notes.join(" "));
        let mut rows = if options.brief { Vec::new() } else { field_rows(input) };
        rows.retain(|row| !row.is_idle);
        if rows.is_empty() || input.text.is_some() {
            let text = input.text.map(|text| text.redacted(session.code_page));
            Cells(&mut self.fields).empty(7).text(&text.unwrap_or_default()).empty(3).0.push(b'\n');
        }
        for row in &rows {
            field_cells(row, input, &mut Cells(&mut self.fields));
            self.fields.push(b'\n');
        }
    }

    /// Writes the rows. An answer that comes after they were written gets a row with no field.
    pub(super) fn finish(&mut self, exchange: Option<&Exchange<'_>>, out: &mut Vec<u8>) {
        let notes = self.tail.len();
        let tail = &mut Cells(&mut self.tail);
        match exchange {
            Some(exchange) => answer_cells(exchange, tail),
            None => _ = tail.empty(ANSWER_COLUMNS),
        }
        tail.end_row();
        if self.fields.is_empty() && exchange.is_some() {
            Cells(&mut self.fields).empty(FIELD_COLUMNS).0.push(b'\n');
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &self.fields) {
            [&self.lead, &self.fields[start..end], &self.tail]
                .into_iter()
                .for_each(|part| out.extend_from_slice(part));
            start = end + 1;
        }
        self.fields.clear();
        self.tail.truncate(notes);
    }
}

fn key_cells(
    event: &Event<'_>,
    session: &Session,
    input: &Input<'_>,
    options: Options,
    cells: &mut Cells<'_>,
) {
    let (row, column) =
        input.cursor.map(|cursor| input.screen.size().row_and_column(cursor)).unzip();
    cells
        .text(event.file)
        .number(Some(session.number))
        .number(event.place.frame())
        .number(event.place.line());
    cells.word(&options.zone.stamp(event.place).unwrap_or_default());
    cells.number(Some(input.record)).display(input.aid).number(row).number(column);
    let cics = input
        .cics
        .map(|cics| (cics.receipt.resp().name(), cics.receipt.cause.reason(), cics.receipt.basis));
    let ims = input.ims.iter().map(|ims| (ims.action().name(), ims.reason(), ims.basis()));
    let words = |(name, reason, basis): (&'static str, &'static str, Basis)| {
        [name, reason, basis.certainty().name()]
    };
    let verdicts: Vec<_> = cics.into_iter().chain(ims).map(words).collect();
    for at in 0..3 {
        match verdicts[..] {
            [only] => cells.text(only[at]),
            _ => cells
                .text(&verdicts.iter().map(|verdict| verdict[at]).collect::<Vec<_>>().join(" / ")),
        };
    }
    cells
        .text(session.transaction.as_deref().unwrap_or_default())
        .text(input.map_name().unwrap_or_default());
    let segments = input
        .ims
        .iter()
        .map(|ims| ims.segments().map(|data| format!("{data:?}")).collect::<Vec<_>>().join(" "));
    cells.flag(input.screen.is_known()).word(&segments.collect::<Vec<_>>().join(" / "));
}

fn field_cells(field: &FieldRow<'_>, input: &Input<'_>, cells: &mut Cells<'_>) {
    let (row, column) = input.screen.size().row_and_column(field.address);
    cells.text(field.name.unwrap_or_default()).text(&field.label().unwrap_or_default());
    cells.number(Some(field.address.get())).number(Some(row)).number(Some(column));
    cells
        .word(field.state.name())
        .flag(field.is_hidden)
        .text(field.text.as_deref().unwrap_or_default());
    match field.mapped {
        // Bare hex such as 00 or 12E3 would be read as a number.
        Some(mapped) => cells
            .number(Some(mapped.l))
            .display(format_args!("X'{:02X}'", mapped.f))
            .display(format_args!("{:?}", mapped.i)),
        None => cells.empty(3),
    };
}

fn answer_cells(exchange: &Exchange<'_>, cells: &mut Cells<'_>) {
    cells.word(exchange.system.map_or("", |system| system.name()));
    if exchange.cause.is_some() {
        cells.flag(exchange.starts_task)
    } else {
        cells.empty(1)
    };
    cells.word(exchange.answer.name());
    for time in [exchange.response_time, exchange.waited] {
        match time.map(|time| (time + Duration::from_nanos(500)).as_micros() as u64) {
            Some(micros) => cells.bare(&format!("{}.{:03}", micros / 1000, micros % 1000)),
            None => cells.empty(1),
        };
    }
    cells.number(Some(exchange.retransmissions)).text(exchange.abend().unwrap_or_default());
    cells.word(exchange.check.map_or("", |check| check.name())).text(answer::text(exchange));
}
