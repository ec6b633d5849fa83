//! Masks a record from the host, as it is drawn.

use std::ops::Range;

use super::orders::Unattributed;
use super::{Mask, Secrets};
use crate::datastream::{Fault, Orders, Request};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Marks, WriteLog};

/// Is told what a record does to the screen, and masks the record's bytes to match.
#[derive(Default)]
pub(crate) struct OutputMask {
    mask: Mask,
    /// By offset, the bytes of the write in hand that repeat a secret.
    echoes: Vec<(usize, Marks)>,
    may_have_echo: bool,
    garbled_from: Option<usize>,
}

impl OutputMask {
    /// Starts on a record, with nothing masked.
    #[inline]
    pub(crate) fn start(
        &mut self,
        record: &[u8],
        integrity: Integrity,
        secrets: &Secrets,
        screen: &Buffer,
    ) {
        self.garbled_from = integrity.garbled_from();
        self.mask.start(record.len(), secrets.withheld(screen));
        self.may_have_echo = secrets.sent.is_concerned(record);
    }

    #[inline]
    fn find_echoes(&mut self, orders: &Orders<'_>, secrets: &mut Secrets) {
        self.echoes.clear();
        if self.may_have_echo {
            secrets
                .sent
                .find_echoes(orders.clone(), |offset, marks| self.echoes.push((offset, marks)));
            self.echoes.sort_by_key(|&(offset, _)| offset);
        }
    }

    /// Masks a write that has been carried out, up to the offset `stopped_at` if it stopped early.
    /// Text that repeats a secret is marked on the screen too.
    #[inline]
    pub(crate) fn write(
        &mut self,
        orders: Orders<'_>,
        log: &WriteLog,
        stopped_at: Option<usize>,
        secrets: &mut Secrets,
        screen: &mut Buffer,
    ) {
        self.find_echoes(&orders, secrets);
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
                self.mask.add(offset..offset + length, run.marks | now);
                offset += length;
            }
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

    /// A write goes to a printer, which has no screen in the model.
    pub(crate) fn printed(&mut self, orders: Orders<'_>, secrets: &mut Secrets) {
        self.find_echoes(&orders, secrets);
        let assumed = Unattributed { garbled_from: self.garbled_from, ..Unattributed::default() };
        self.mask.add_by_attributes(orders, 0, assumed);
        self.mask_echoes();
    }

    fn mask_echoes(&mut self) {
        self.echoes.iter().for_each(|&(offset, marks)| self.mask.add(offset..offset + 1, marks));
    }

    /// The record cannot be read past a fault.
    pub(crate) fn fault(&mut self, fault: Fault) {
        self.mask.add_after(fault);
    }

    /// A structured field stands in what may be the tail of another record, so its data could be anything.
    #[cold]
    pub(crate) fn doubtful_field(&mut self, span: Range<usize>, request: &Request<'_>) {
        let explained = match request {
            Request::Outbound3270(..) => return,
            Request::Other => 3,
            _ => 5,
        };
        self.mask.add_unreadable(span.end.min(span.start + explained)..span.end);
    }

    /// Bytes follow a command that takes none.
    pub(crate) fn surplus(&mut self, span: Range<usize>) {
        self.mask.add_unreadable(span);
    }

    pub(crate) fn mask(&self) -> &Mask {
        &self.mask
    }
}
