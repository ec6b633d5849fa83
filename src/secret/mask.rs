//! The masked bytes of the record in hand.

use std::ops::Range;

use super::Masked;
use crate::base::Spans;
use crate::datastream::{Fault, FaultKind};
use crate::screen::Marks;

/// It is used again for each record, so that a record allocates nothing.
#[derive(Default)]
pub(crate) struct Mask {
    spans: Spans,
    withheld: Marks,
    /// The length of the record.
    length: usize,
}

impl Mask {
    /// Starts on a record of `length` bytes, with nothing masked.
    #[inline]
    pub(super) fn start(&mut self, length: usize, withheld: Marks) {
        self.spans.clear();
        (self.length, self.withheld) = (length, withheld);
    }

    /// Masks bytes if their marks call for it.
    #[inline]
    pub(super) fn add(&mut self, span: Range<usize>, marks: Marks) {
        if marks.has(self.withheld) {
            self.spans.add(span);
        }
    }

    /// Bytes that cannot be read could be anything, so they count as non-display.
    pub(super) fn add_unreadable(&mut self, span: Range<usize>) {
        self.add(span, Marks::NON_DISPLAY);
    }

    /// Masks all that follows the bytes that a fault's message explains.
    pub(super) fn add_after(&mut self, fault: Fault) {
        let explained = if matches!(fault.kind, FaultKind::UnknownCommand(_)) { 1 } else { 3 };
        self.add_unreadable(self.length.min(fault.offset + explained)..self.length);
    }

    pub(crate) fn spans(&self) -> &Spans {
        &self.spans
    }

    #[inline]
    pub(crate) fn over<'a>(&'a self, record: &'a [u8]) -> Masked<'a> {
        Masked::new(record, &self.spans)
    }
}
