//! Masks a record from the host, as it is drawn.

use std::ops::Range;

use super::orders::{Unattributed, characters};
use super::{Keeper, Mask};
use crate::datastream::{Address, Fault, Order, Orders};
use crate::screen::{Buffer, Marks};

/// Characters of the write in hand.
struct Written {
    span: Range<usize>,
    start: Address,
    /// Of the field that they went into, at that moment.
    marks: Marks,
}

/// Is told what a record does to the screen, and masks the record's bytes to match.
#[derive(Default)]
pub(crate) struct OutputMask {
    mask: Mask,
    written: Vec<Written>,
}

impl OutputMask {
    /// Starts on a record. Unless the mask must be `exact`, all of the record is masked, which
    /// costs nothing to work out.
    #[inline]
    pub(crate) fn start(&mut self, record: &[u8], keeper: &Keeper, screen: &Buffer, exact: bool) {
        self.mask.start(record.len(), keeper.withheld(screen));
        if !exact {
            self.mask.add_unreadable(0..record.len());
        }
    }

    /// An order is about to act at `start`.
    pub(crate) fn order(
        &mut self,
        screen: &Buffer,
        span: &Range<usize>,
        order: &Order<'_>,
        start: Address,
    ) {
        let span = characters(span, order);
        if !span.is_empty() {
            let marks = Marks::NON_DISPLAY.when(screen.would_hide_text_at(start));
            self.written.push(Written { span, start, marks });
        }
    }

    /// A write has been carried out, up to the offset `stopped_at` if it stopped early.
    #[inline]
    pub(crate) fn end_write(
        &mut self,
        screen: &Buffer,
        orders: Orders<'_>,
        stopped_at: Option<usize>,
    ) {
        // An attribute may come before or after its data, so the field counts both then and now.
        for Written { span, start, marks } in self.written.drain(..) {
            for (offset, now) in span.zip(screen.marks_from(start)) {
                self.mask.add(offset..offset + 1, marks | now);
            }
        }
        if let Some(offset) = stopped_at {
            let unplaced = Marks::NON_DISPLAY;
            let assumed = Unattributed { at_start: unplaced, after_move: unplaced };
            self.mask.add_by_attributes(orders, offset, assumed);
        }
    }

    /// A write goes to a printer, which has no screen in the model.
    pub(crate) fn printed(&mut self, orders: Orders<'_>) {
        self.mask.add_by_attributes(orders, 0, Unattributed::default());
    }

    /// The record cannot be read past a fault.
    pub(crate) fn fault(&mut self, fault: Fault) {
        self.mask.add_after(fault);
    }

    /// Bytes follow a command that takes none.
    pub(crate) fn surplus(&mut self, span: Range<usize>) {
        self.mask.add_unreadable(span);
    }

    pub(crate) fn mask(&self) -> &Mask {
        &self.mask
    }
}
