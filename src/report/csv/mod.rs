//! CSV for spreadsheets: a row for each field.

mod cells;
mod rows;

pub(super) use cells::{columns, end_row, header, write_cell};
use rows::Unfinished;

use super::{Draft, Options, Out, Report, Reported, Writer};
use crate::read::wire::Slot;
use crate::session::{BySlot, Event, EventKind};

const MOST_FINDINGS_LISTED: usize = 10;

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
        RowWriter { options: self.options, unfinished: BySlot::default() }
    }

    fn take(&mut self, remark: String, _: Out<'_>) {
        if self.remarks.len() < MOST_FINDINGS_LISTED {
            self.remarks.push(remark);
        }
    }

    fn preamble(&self) -> Vec<u8> {
        rows::header_row()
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
    /// With whether a filter holds them.
    unfinished: BySlot<(Unfinished, bool)>,
}

impl Writer for RowWriter {
    type Note = String;

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<String>) {
        let remark = match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) if !input.is_transfer => {
                let (rows, is_held) = self.unfinished.of(session);
                *is_held = out.is_held;
                return rows.start(event, session, input, self.options);
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                return self.unfinished.of(session).0.finish(Some(exchange), &mut out.text);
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
        self.unfinished.at(slot).1 = !is_wanted;
    }

    fn stop_waiting(&mut self, out: &mut Draft<String>) {
        for (rows, _) in self.unfinished.all().filter(|(_, is_held)| !is_held) {
            rows.finish(None, &mut out.text);
        }
    }
}
