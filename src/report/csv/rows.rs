//! The rows of one key.

use std::time::Duration;

use super::{columns, end_row, header};
use crate::base::{Basis, Check};
use crate::report::cell::Cell;
use crate::report::fields::{FieldRow, field_rows};
use crate::report::{Options, answer};
use crate::session::{Event, Exchange, Input, Session};
use crate::system::System;

columns! {
    struct KeyColumns {
        file, session, frame, line, time, record, aid, cursor_row, cursor_column, outcome, reason,
        certainty, transaction, map, screen_known, segment,
    }
}
columns! {
    struct FieldColumns { name, label, address, row, column, state, hidden, text, l, f, i }
}
columns! {
    struct NoteColumns { notes }
}
columns! {
    struct AnswerColumns {
        system, starts_task, answer, response_ms, waited_ms, retransmissions, abend, check,
        answer_text,
    }
}
columns! {
    /// Columns are only ever added at the end, so this one stands apart from those of its field.
    struct BeforeColumns { before }
}

pub(super) fn header_row() -> Vec<u8> {
    header(&[
        KeyColumns::NAMES,
        FieldColumns::NAMES,
        NoteColumns::NAMES,
        AnswerColumns::NAMES,
        BeforeColumns::NAMES,
    ])
}

/// Rows that lack the columns of their answer. What they have in common is kept once.
#[derive(Default)]
pub(super) struct Unfinished {
    key: KeyColumns,
    /// The two groups of columns of each field, a line each. No cell holds a line end.
    fields: Vec<u8>,
    notes: Vec<u8>,
}

impl Unfinished {
    pub(super) fn start(
        &mut self,
        event: &Event<'_>,
        session: &Session,
        input: &Input<'_>,
        options: Options,
    ) {
        [&mut self.fields, &mut self.notes].into_iter().for_each(Vec::clear);
        self.key = key_columns(event, session, input, options);
        let cics_notes = input.cics.into_iter().flat_map(|cics| cics.notes());
        let notes: Vec<_> =
            cics_notes.chain(input.ims.iter().flat_map(|ims| ims.notes())).collect();
        NoteColumns { notes: Cell::text(notes.join(" ")) }.write(&mut self.notes);
        let mut rows = if options.brief { Vec::new() } else { field_rows(input) };
        rows.retain(|row| !row.is_idle);
        if rows.is_empty() || input.text.is_some() {
            let text = Cell::text_if(input.text.map(|text| text.redacted(session.code_page)));
            self.add_field(&FieldColumns { text, ..FieldColumns::default() }, None);
        }
        for row in &rows {
            let before = row.is_changed().then(|| row.before(input)).flatten();
            self.add_field(&field_columns(row, input), before.map(|before| before.text));
        }
    }

    #[inline]
    fn add_field(&mut self, columns: &FieldColumns, before: Option<String>) {
        columns.write(&mut self.fields);
        self.fields.push(b'\n');
        BeforeColumns { before: Cell::text_if(before) }.write(&mut self.fields);
        self.fields.push(b'\n');
    }

    /// Writes the rows. An answer that comes after they were written gets a row with no field.
    pub(super) fn finish(&mut self, exchange: Option<&Exchange<'_>>, out: &mut Vec<u8>) {
        if self.fields.is_empty() && exchange.is_some() {
            self.add_field(&FieldColumns::default(), None);
        }
        if let Some(exchange) = exchange {
            self.key.transaction = Cell::text_if(exchange.transaction);
        }
        let (mut key, mut answer) = (Vec::with_capacity(256), Vec::with_capacity(256));
        self.key.write(&mut key);
        exchange.map(answer_columns).unwrap_or_default().write(&mut answer);
        let (mut start, mut ends) = (0, memchr::memchr_iter(b'\n', &self.fields));
        while let Some((middle, end)) = ends.next().zip(ends.next()) {
            let (field, before) = (&self.fields[start..middle], &self.fields[middle + 1..end]);
            for part in [&key, field, &self.notes, &answer, before] {
                out.extend_from_slice(part);
            }
            end_row(out);
            start = end + 1;
        }
        self.fields.clear();
    }
}

fn key_columns(
    event: &Event<'_>,
    session: &Session,
    input: &Input<'_>,
    options: Options,
) -> KeyColumns {
    let (row, column) =
        input.cursor.map(|cursor| input.screen.size().row_and_column(cursor)).unzip();
    let cics = input
        .cics
        .map(|cics| (cics.receipt.resp().name(), cics.receipt.cause.reason(), cics.receipt.basis));
    let ims = input.ims.iter().map(|ims| (ims.action().name(), ims.reason(), ims.basis()));
    let verdicts: Vec<_> = cics.into_iter().chain(ims).collect();
    let of_each = |part: fn(&(&'static str, &'static str, Basis)) -> &'static str| match &verdicts[..]
    {
        [only] => Cell::word(part(only)),
        _ => Cell::text(verdicts.iter().map(part).collect::<Vec<_>>().join(" / ")),
    };
    let segments = input
        .ims
        .iter()
        .map(|ims| ims.segments().map(|data| format!("{data:?}")).collect::<Vec<_>>().join(" "));
    KeyColumns {
        file: Cell::text(event.file),
        session: Cell::own(session.number),
        frame: Cell::own_if(event.place.frame()),
        line: Cell::own_if(event.place.line()),
        time: Cell::own_if(options.zone.stamp(event.place)),
        record: Cell::own(input.record),
        aid: Cell::own(input.aid),
        cursor_row: Cell::own_if(row),
        cursor_column: Cell::own_if(column),
        outcome: of_each(|(name, _, _)| name),
        reason: of_each(|(_, reason, _)| reason),
        certainty: of_each(|(_, _, basis)| basis.certainty().name()),
        transaction: Cell::text_if(session.transaction.as_deref()),
        map: Cell::text_if(input.map_name()),
        screen_known: Cell::own(input.screen.is_known()),
        segment: Cell::own(segments.collect::<Vec<_>>().join(" / ")),
    }
}

#[inline]
fn field_columns(field: &FieldRow<'_>, input: &Input<'_>) -> FieldColumns {
    let (row, column) = input.screen.size().row_and_column(field.address);
    FieldColumns {
        name: Cell::text_if(field.name),
        label: Cell::text_if(field.label()),
        address: Cell::own(field.address.get()),
        row: Cell::own(row),
        column: Cell::own(column),
        state: Cell::word(field.state.name()),
        hidden: Cell::own(field.is_hidden),
        text: Cell::text_if(field.text.as_deref()),
        l: Cell::own_if(field.mapped.map(|mapped| mapped.l)),
        // Bare hex such as 00 or 12E3 would be read as a number.
        f: Cell::own_if(field.mapped.map(|mapped| format!("X'{:02X}'", mapped.f))),
        i: Cell::own_if(field.mapped.map(|mapped| format!("{:?}", mapped.i))),
    }
}

fn answer_columns(exchange: &Exchange<'_>) -> AnswerColumns {
    let milliseconds = |time: Duration| {
        let micros = (time + Duration::from_nanos(500)).as_micros() as u64;
        format!("{}.{:03}", micros / 1000, micros % 1000)
    };
    AnswerColumns {
        system: Cell::word(exchange.system.map_or("", System::name)),
        starts_task: Cell::own_if(exchange.cause.map(|_| exchange.starts_task)),
        answer: Cell::word(exchange.answer.name()),
        response_ms: Cell::own_if(exchange.response_time.map(milliseconds)),
        waited_ms: Cell::own_if(exchange.waited.map(milliseconds)),
        retransmissions: Cell::own(exchange.retransmissions),
        abend: Cell::text_if(exchange.abend()),
        check: Cell::word(exchange.check.map_or("", Check::name)),
        answer_text: Cell::text(answer::text(exchange)),
    }
}
