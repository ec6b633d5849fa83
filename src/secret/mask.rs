//! The masked bytes of the record in hand.

use std::ops::Range;

use super::{Masked, Secrets};
use crate::base::Spans;
use crate::datastream::{Fault, FaultKind};
use crate::screen::{Buffer, Marks};

/// It is used again for each record, so that a record allocates nothing.
#[derive(Default)]
pub(crate) struct Mask {
    spans: Spans,
    withheld: Marks,
    /// Some of it would show if unknown text did.
    withholds_unknown: bool,
    /// The length of the record.
    length: usize,
}

impl Mask {
    /// Starts on a record of `length` bytes, with only its stand-ins masked.
    #[inline]
    pub(super) fn start(&mut self, length: usize, secrets: &Secrets, screen: &Buffer) {
        self.spans.clear();
        (self.length, self.withheld, self.withholds_unknown) =
            (length, secrets.withheld(screen), false);
        for span in secrets.marked_stand_ins().map_or(&[][..], |(_, spans)| spans.as_slice()) {
            self.spans.add(span.start..span.end.min(length));
        }
    }

    /// The record has changed what is known of the screen.
    pub(super) fn withhold(&mut self, withheld: Marks) {
        self.withheld = withheld;
    }

    /// Masks bytes if their marks call for it.
    #[inline]
    pub(super) fn add(&mut self, span: Range<usize>, marks: Marks) {
        if marks.intersects(self.withheld) {
            self.withholds_unknown |= marks == Marks::UNKNOWN && !span.is_empty();
            self.spans.add(span);
        }
    }

    /// Bytes that cannot be read could be anything, so they count as non-display, and as what any mask is for.
    pub(super) fn add_unreadable(&mut self, span: Range<usize>) {
        self.add(span, Marks::NON_DISPLAY | Marks::REQUESTED);
    }

    /// Masks all that follows the bytes that a fault's message explains.
    pub(super) fn add_after(&mut self, fault: Fault) {
        let explained = match fault.kind {
            FaultKind::UnknownCommand(_) => 1,
            // Its fourth byte is a GE. A stand-in for that would make the order whole.
            FaultKind::CutShort { element: "RA", present: 4, .. } => 4,
            _ => 3,
        };
        self.add_unreadable(self.length.min(fault.offset + explained)..self.length);
    }

    pub(crate) fn withholds_unknown(&self) -> bool {
        self.withholds_unknown
    }

    pub(crate) fn spans(&self) -> &Spans {
        &self.spans
    }

    #[inline]
    pub(crate) fn over<'a>(&'a self, record: &'a [u8]) -> Masked<'a> {
        Masked::new(record, &self.spans)
    }
}
