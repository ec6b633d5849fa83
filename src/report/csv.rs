//! CSV for spreadsheets: a row for each field.

use std::time::Duration;

use super::encode::csv::{Cell, columns, header, write_rows};
use super::{Draft, Options, Out, Report, Reported, Writer};
use crate::base::Check;
use crate::read::wire::Slot;
use crate::session::{BySlot, Event, EventKind, Exchange, Input, Session};
use crate::step::{Answer, Detail, Field, Step, Verdict};
use crate::system::System;

const MOST_FINDINGS_LISTED: usize = 10;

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

pub(crate) struct Csv {
    options: Options,
    /// What is told apart from the rows.
    remarks: Vec<String>,
}

impl Csv {
    pub(crate) fn new(options: Options) -> Self {
        Self { options, remarks: Vec::new() }
    }
}

impl Report for Csv {
    type Writer = RowWriter;

    fn writer(&self) -> RowWriter {
        RowWriter { options: self.options, waiting: BySlot::default() }
    }

    fn take(&mut self, remark: String, _: Out<'_>) {
        if self.remarks.len() < MOST_FINDINGS_LISTED {
            self.remarks.push(remark);
        }
    }

    fn preamble(&self) -> Vec<u8> {
        header::<(KeyColumns, FieldColumns, NoteColumns, AnswerColumns, BeforeColumns)>()
    }

    fn finish(&mut self, reported: &Reported, _: Out<'_>) -> Vec<String> {
        if reported.findings > MOST_FINDINGS_LISTED as u64 {
            self.remarks.push(format!(
                "{} findings in all; the other formats list them",
                reported.findings
            ));
        }
        self.remarks.drain(..).chain(reported.masking_hint()).collect()
    }
}

pub(crate) struct RowWriter {
    options: Options,
    waiting: BySlot<Waiting>,
}

/// A key whose rows lack the columns of its answer.
#[derive(Default)]
struct Waiting {
    key: KeyColumns,
    notes: NoteColumns,
    /// `None` once its rows are written.
    step: Option<Step>,
    /// By a filter.
    is_held: bool,
}

impl Waiting {
    /// An answer that comes after the rows were written gets a row with no field.
    fn write(&mut self, exchange: Option<&Exchange<'_>>, out: &mut Vec<u8>) {
        let Some(step) = self.step.take().or(exchange.map(|_| Step::default())) else { return };
        if let Some(exchange) = exchange {
            self.key.transaction = Cell::text_if(exchange.transaction);
        }
        let answer = exchange.map(answer_columns).unwrap_or_default();
        let mut fields = step.fields.iter().filter(|field| !field.is_idle()).peekable();
        let has_bare_row = fields.peek().is_none() || step.text.is_some();
        let text = Cell::text_if(step.text.as_ref().map(|text| &text.text));
        let bare = has_bare_row
            .then(|| (FieldColumns { text, ..FieldColumns::default() }, BeforeColumns::default()));
        let rows = bare.into_iter().chain(fields.map(field_columns));
        write_rows(
            rows.map(|(field, before)| (&self.key, field, &self.notes, &answer, before)),
            out,
        );
    }
}

impl Writer for RowWriter {
    type Note = String;

    fn shows_text_before(&self) -> bool {
        !self.options.brief
    }

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<String>) {
        let remark = match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) if !input.is_transfer => {
                let mut step = Step::of(input, Detail::Results);
                step.fields.retain(|_| !self.options.brief);
                let notes = step
                    .verdicts
                    .iter()
                    .flat_map(|verdict| &verdict.notes)
                    .map(ToString::to_string);
                *self.waiting.of(session) = Waiting {
                    key: key_columns(event, session, input, &step, self.options),
                    notes: NoteColumns { notes: Cell::text(Vec::from_iter(notes).join(" ")) },
                    step: Some(step),
                    is_held: out.is_held,
                };
                return;
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                return self.waiting.of(session).write(Some(exchange), &mut out.text);
            }
            (EventKind::Finding(finding), _) => {
                format!(
                    "{}, {}: finding {}: {}",
                    event.file,
                    event.place,
                    finding.code.name(),
                    finding.message
                )
            }
            (EventKind::Reading(text), _) => text.to_owned(),
            _ => return,
        };
        let size = remark.len();
        out.note(remark, size);
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, _: &mut Draft<String>) {
        self.waiting.at(slot).is_held = !is_wanted;
    }

    fn stop_waiting(&mut self, out: &mut Draft<String>) {
        for waiting in self.waiting.all().filter(|waiting| !waiting.is_held) {
            waiting.write(None, &mut out.text);
        }
    }
}

fn key_columns(
    event: &Event<'_>,
    session: &Session,
    input: &Input<'_>,
    step: &Step,
    options: Options,
) -> KeyColumns {
    let (row, column) =
        input.cursor.map(|cursor| input.screen.size().row_and_column(cursor)).unzip();
    let of_each = |part: fn(&Verdict) -> &'static str| {
        let verdicts = step.verdicts.iter().filter(|verdict| verdict.outcome.is_some());
        Cell::own(Vec::from_iter(verdicts.map(part)).join(" / "))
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
        outcome: of_each(|verdict| verdict.outcome.unwrap_or_default()),
        reason: of_each(|verdict| verdict.reason),
        certainty: of_each(|verdict| verdict.basis.certainty().name()),
        transaction: Cell::text_if(session.transaction.as_deref()),
        map: Cell::text_if(input.map_name()),
        screen_known: Cell::own(input.screen.is_known()),
        segment: Cell::own(segments.collect::<Vec<_>>().join(" / ")),
    }
}

fn field_columns(field: &Field) -> (FieldColumns, BeforeColumns) {
    let mapped = field.mapped.as_ref();
    let columns = FieldColumns {
        name: Cell::text_if(field.name.clone()),
        label: Cell::text_if(field.label.as_ref()),
        address: Cell::own(field.address.get()),
        row: Cell::own(field.row),
        column: Cell::own(field.column),
        state: Cell::word(field.state.name()),
        hidden: Cell::own(field.is_hidden),
        text: Cell::text_if(field.sent.as_ref().map(|sent| &sent.text)),
        l: Cell::own_if(mapped.map(|mapped| mapped.l)),
        // Bare hex such as 00 or 12E3 would be read as a number.
        f: Cell::own_if(mapped.map(|mapped| format!("X'{:02X}'", mapped.f))),
        i: Cell::own_if(mapped.map(|mapped| format!("{:?}", mapped.i.view()))),
    };
    (
        columns,
        BeforeColumns { before: Cell::text_if(field.before.as_ref().map(|before| &before.text)) },
    )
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
        answer_text: Cell::text(Answer::of(exchange, false).text),
    }
}
