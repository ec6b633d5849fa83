//! Masks a record from the host, as it is drawn.

use std::ops::Range;

use super::orders::{Unattributed, characters};
use super::{Keeper, Mask};
use crate::datastream::{Address, Fault, Order, Orders, Request};
use crate::read::wire::Condition;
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
    /// By offset, the bytes of the write in hand that repeat a secret.
    echoes: Vec<(usize, Marks)>,
    may_have_echo: bool,
    garbled_from: Option<usize>,
}

impl OutputMask {
    /// Starts on a record. Unless the mask must be `exact`, all of the record is masked, which
    /// costs nothing to work out.
    #[inline]
    pub(crate) fn start(
        &mut self,
        (record, condition): (&[u8], Condition),
        keeper: &Keeper,
        screen: &Buffer,
        exact: bool,
    ) {
        self.garbled_from = condition.garbled_from();
        self.mask.start(record.len(), keeper.withheld(screen));
        self.may_have_echo = keeper.memory.is_concerned(record);
        if !exact {
            self.mask.add_unreadable(0..record.len());
        }
    }

    /// A write begins. Returns whether [`order`](Self::order) must be called even if the mask
    /// need not be exact, because some of the text must be marked on the screen.
    #[inline]
    pub(crate) fn start_write(&mut self, orders: &Orders<'_>, keeper: &mut Keeper) -> bool {
        self.echoes.clear();
        if self.may_have_echo {
            keeper
                .memory
                .find_echoes(orders.clone(), |offset, marks| self.echoes.push((offset, marks)));
            self.echoes.sort_by_key(|&(offset, _)| offset);
        }
        !self.echoes.is_empty()
    }

    /// An order is about to act at `start`, where its text gets `marks`. The same write may replace that text.
    pub(crate) fn order(
        &mut self,
        screen: &Buffer,
        span: &Range<usize>,
        order: &Order<'_>,
        start: Address,
        marks: Marks,
    ) {
        let span = characters(span, order);
        if !span.is_empty() {
            let marks = marks | Marks::NON_DISPLAY.when(screen.would_hide_text_at(start));
            self.written.push(Written { span, start, marks });
        }
    }

    /// The write is cut short. What it uncovered, its lost end may have hidden or replaced.
    #[cold]
    pub(crate) fn keep_hidden(&self, screen: &mut Buffer) {
        let positions = screen.size().positions();
        for written in self.written.iter().filter(|written| written.marks.has(Marks::NON_DISPLAY)) {
            for at in (written.start.index()..).take(written.span.len().min(positions)) {
                screen.mark(at % positions..at % positions + 1, Marks::ONCE_HIDDEN);
            }
        }
    }

    /// A write has been carried out, up to the offset `stopped_at` if it stopped early.
    #[inline]
    pub(crate) fn end_write(
        &mut self,
        orders: Orders<'_>,
        stopped_at: Option<usize>,
        keeper: &Keeper,
        screen: &mut Buffer,
    ) {
        if self.written.is_empty() && stopped_at.is_none() {
            return;
        }
        self.mask.withhold(keeper.withheld(screen));
        let mut echoes = self.echoes.iter().peekable();
        for Written { span, start, .. } in &self.written {
            while let Some(&(offset, marks)) = echoes.next_if(|(offset, _)| *offset < span.end) {
                let at = (start.index() + offset - span.start) % screen.size().positions();
                screen.mark(at..at + 1, marks);
            }
        }
        // An attribute may come before or after its data, so the field counts both then and now.
        for Written { span, start, marks } in self.written.drain(..) {
            for (offset, now) in span.zip(screen.marks_from(start)) {
                self.mask.add(offset..offset + 1, marks | now);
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
    pub(crate) fn printed(&mut self, orders: Orders<'_>, keeper: &mut Keeper) {
        self.start_write(&orders, keeper);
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
