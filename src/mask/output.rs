//! Masks a record from the host, as it is drawn.

use std::ops::Range;

use super::bytes::Unattributed;
use super::command_line::{Line, may_repeat_command};
use super::stand_in::STAND_INS;
use super::{Mask, Secrets};
use crate::base::{Side, Spans};
use crate::bms::MapLibrary;
use crate::datastream::{CutFrame, Dft, Fault, Orders, Outbound, StructuredField};
use crate::ebcdic::CodePage;
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Marks, Screen, WriteLog};

/// A write that has been carried out.
pub(crate) struct DrawnWrite<'a> {
    /// The whole record that it is in.
    pub(crate) record: &'a [u8],
    pub(crate) orders: Orders<'a>,
    pub(crate) log: &'a WriteLog,
    /// The offset at which it had to stop, if it did.
    pub(crate) stopped_at: Option<usize>,
    pub(crate) libraries: [&'a MapLibrary; 2],
}

/// Is told what a record does to the screen, and masks the record's bytes to match.
#[derive(Default)]
pub(crate) struct OutputMask {
    mask: Mask,
    /// By offset, the bytes of the write in hand that repeat a secret.
    echoes: Vec<(usize, Marks)>,
    may_have_echo: bool,
    garbled_from: Option<usize>,
    is_whole: bool,
    /// The record may show a command line.
    may_have_command: bool,
    code_page: CodePage,
    line: Line,
    passwords: Spans,
    scratch: Vec<u8>,
}

impl OutputMask {
    /// Starts on a record, with nothing masked.
    #[inline]
    pub(crate) fn start(
        &mut self,
        record: &[u8],
        integrity: Integrity,
        code_page: CodePage,
        secrets: &Secrets,
        screen: &Buffer,
    ) {
        (self.garbled_from, self.code_page) = (integrity.garbled_from(), code_page);
        self.mask.start(record.len(), secrets, screen);
        self.is_whole = integrity.is_whole;
        self.may_have_echo = secrets.known.may_echo_input(record);
        self.may_have_command = may_repeat_command(record);
    }

    #[inline]
    fn find_echoes(&mut self, write: &DrawnWrite<'_>, secrets: &mut Secrets, screen: &Buffer) {
        let DrawnWrite { record, orders, log, stopped_at, libraries } = write;
        self.echoes.clear();

        if self.may_have_command {
            self.passwords.clear();
            self.line.find_repeated(
                orders.clone(),
                self.code_page,
                secrets.known.lacks_input,
                &mut self.passwords,
            );
            let offsets = self.passwords.as_slice().iter().cloned().flatten();
            self.echoes.extend(offsets.map(|offset| (offset, Marks::PASSWORD)));
        }
        let written = log.characters().iter().map(|run| &record[run.span.clone()]);
        if stopped_at.is_some() || secrets.known.may_be_in(written, &mut self.scratch) {
            let screen =
                Screen { buffer: screen, code_page: self.code_page, withheld: Marks::empty() };
            let is_label = |offset: usize| {
                let run = log.characters().iter().find(|run| run.span.contains(&offset));
                let at = run.map(|run| {
                    (run.start.index() + offset - run.span.start) % screen.size().positions()
                });
                at.and_then(|at| screen.constant_at(at)).is_some_and(|(text, is_label)| {
                    is_label || libraries.iter().any(|library| library.has_constant(&text))
                })
            };
            let repeats = secrets.known.find_written(record, orders.clone(), is_label);
            let offsets = repeats.all.as_slice().iter().cloned().flatten();
            self.echoes.extend(offsets.map(|offset| (offset, repeats.marks(offset))));
        }
        if !self.is_whole {
            secrets.known.find_cut_password(orders.clone(), |offset| {
                self.echoes.push((offset, Marks::PASSWORD))
            });
        }
        if self.may_have_echo {
            secrets.known.find_in_echoed_input(orders.clone(), |offset, marks| {
                self.echoes.push((offset, marks))
            });
        }
        self.echoes.sort_by_key(|&(offset, _)| offset);
    }

    /// Text that repeats a secret is marked on the screen too.
    #[inline]
    pub(crate) fn write(
        &mut self,
        write: DrawnWrite<'_>,
        secrets: &mut Secrets,
        screen: &mut Buffer,
    ) {
        self.find_echoes(&write, secrets, screen);
        let DrawnWrite { orders, log, stopped_at, .. } = write;
        if log.characters().is_empty() && stopped_at.is_none() {
            return;
        }
        self.mask.withhold(secrets.withheld(screen));
        let mut echoes = self.echoes.iter().peekable();
        for run in log.characters().iter().take_while(|_| !self.echoes.is_empty()) {
            while let Some(&(offset, marks)) = echoes.next_if(|(offset, _)| *offset < run.span.end)
            {
                let at = (run.start.index() + offset - run.span.start) % screen.size().positions();
                screen.mark(at..at + 1, marks);
            }
        }
        // An attribute may come before or after its data, so the field counts both then and now.
        for run in log.characters().iter().take_while(|_| screen.may_have_marks()) {
            let mut offset = run.span.start;
            for (length, now) in screen.marked_runs(run.start, run.span.len()) {
                self.mask
                    .add(offset..offset + length, (run.marks | now).difference(Marks::STAND_IN));
                offset += length;
            }
        }
        if let Some((mark, stand_ins)) = secrets.marked_stand_ins() {
            mark_stand_ins(mark, stand_ins, log, screen);
        }
        if let Some(offset) = stopped_at {
            let assumed = Unattributed {
                at_start: Marks::NON_DISPLAY,
                after_move: Marks::NON_DISPLAY,
                garbled_from: self.garbled_from,
            };
            self.mask.add_by_attributes(orders, offset, assumed);
            self.mask_echoes();
        }
    }

    /// The host has erased the screen and written to it. That may be a frame of a file transfer.
    #[inline]
    pub(crate) fn transfer_frame(
        &mut self,
        outbound: &Outbound<'_>,
        log: &WriteLog,
        secrets: &mut Secrets,
        screen: &mut Buffer,
    ) {
        let frame = CutFrame::parse(outbound, screen.size());
        secrets.awaits_upload = frame == Some(CutFrame::DataRequest);
        if frame == Some(CutFrame::Data) {
            let positions = screen.size().positions();
            for run in log.characters() {
                let start = run.start.index();
                screen.mark(start..positions.min(start + run.span.len()), Marks::CONTENTS);
            }
        }
    }

    /// A write is a print job, or part of one.
    pub(crate) fn printed(&mut self, orders: Orders<'_>) {
        for item in orders {
            match item {
                Ok((span, order)) => self.mask.add(order.characters(&span), Marks::CONTENTS),
                Err(fault) => self.mask.add_after(fault),
            }
        }
    }

    fn mask_echoes(&mut self) {
        self.echoes.iter().for_each(|&(offset, marks)| self.mask.add(offset..offset + 1, marks));
    }

    /// The record cannot be read past a fault.
    pub(crate) fn fault(&mut self, fault: Fault) {
        self.mask.add_after(fault);
    }

    /// Masks any structured field but a write.
    pub(crate) fn structured(
        &mut self,
        field: &StructuredField<'_>,
        is_doubtful: bool,
        secrets: &mut Secrets,
    ) {
        if let Some(Dft::Open { is_for_message }) = Dft::parse(field.body()) {
            secrets.awaits_transfer_message = is_for_message;
        }
        self.mask.add_structured(field, Side::Host, is_doubtful, secrets.awaits_transfer_message);
    }

    /// Bytes follow a command that takes none.
    pub(crate) fn surplus(&mut self, span: Range<usize>) {
        self.mask.add_unreadable(span);
    }

    pub(crate) fn mask(&self) -> &Mask {
        &self.mask
    }

    pub(crate) fn mask_mut(&mut self) -> &mut Mask {
        &mut self.mask
    }
}

/// Marks the positions that still hold the stand-ins of a write.
#[cold]
fn mark_stand_ins(mark: Marks, stand_ins: &Spans, log: &WriteLog, screen: &mut Buffer) {
    let size = screen.size().positions();
    for run in log.characters().iter().filter(|run| stand_ins.overlaps(run.span.clone())) {
        let offsets = run.span.clone().cycle().take(run.positions);
        for (at, offset) in (run.start.index()..).map(|at| at % size).zip(offsets) {
            let is_there = stand_ins.contains(offset) && STAND_INS.contains(&screen.cells()[at]);
            screen.mark(at..at + 1, mark.when(is_there));
        }
    }
}
