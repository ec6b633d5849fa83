//! Follows a write, to tell when the terminal may put it elsewhere than the model does.

use std::ops::Range;

use super::{Buffer, Knowledge};
use crate::datastream::{Order, ScreenSize};

/// The sizes that the terminal's screen may have, if there is any doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ends {
    /// It has the model's size.
    Sure,
    /// It is no smaller than the model.
    NoEarlier,
    /// It has the model's size, or one of these.
    AnyOf([ScreenSize; 6]),
}

/// Where a write has got to, as far as the terminal is sure to agree.
pub(crate) struct Course {
    ends: Ends,
    /// The offset in the record at which bytes were dropped.
    garbled_from: Option<usize>,
    /// The highest address that the write has named, and so has proved to exist.
    highest: usize,
    /// The terminal may be at another position than the model.
    is_astray: bool,
}

impl Course {
    /// A write starts at the cursor, which is sure only on a known screen.
    #[inline]
    pub(crate) fn new(ends: Ends, garbled_from: Option<usize>, knowledge: Knowledge) -> Self {
        Self { ends, garbled_from, highest: 0, is_astray: knowledge != Knowledge::Whole }
    }

    /// Whether the terminal agrees on all of the write, whatever it holds.
    #[inline]
    pub(super) fn is_sure(&self) -> bool {
        !self.is_astray && self.ends == Ends::Sure && self.garbled_from.is_none()
    }

    /// Whether some bytes may be another order than they seem. What was dropped may have been
    /// any part of an order, so no later address sets that right.
    pub(super) fn is_garbled(&self, span: &Range<usize>) -> bool {
        self.garbled_from.is_some_and(|from| span.end > from)
    }

    /// Follows an order that acts at `at`. Returns whether it may act at another position on the terminal.
    pub(super) fn strays(&mut self, order: &Order<'_>, at: usize, buffer: &Buffer) -> bool {
        let length = match order {
            Order::SetBufferAddress(to)
            | Order::RepeatToAddress { stop: to, .. }
            | Order::EraseUnprotectedToAddress(to) => {
                self.highest = self.highest.max(to.index());
                let was_astray = std::mem::take(&mut self.is_astray);
                return was_astray && !matches!(order, Order::SetBufferAddress(_));
            }
            Order::ProgramTab => {
                // Tab stops are sure only on a known screen. One in its last position leads past the end.
                let is_sure =
                    buffer.knowledge == Knowledge::Whole && !buffer.is_attribute(buffer.before(0));
                let was_astray = self.is_astray;
                self.is_astray |= !is_sure;
                return was_astray;
            }
            Order::SetAttribute(_) | Order::Unknown(_) => return false,
            Order::InsertCursor => return self.is_astray,
            Order::Text(text) => text.len(),
            _ => 1,
        };
        let strays = self.is_astray || self.may_end_by(at + length - 1, at, buffer);
        // An MF moves on only if it finds an attribute.
        let may_stay = matches!(order, Order::ModifyField(_))
            && buffer.knowledge != Knowledge::Whole
            && !buffer.has_sure_attribute(at);
        self.is_astray = strays || may_stay || self.may_end_by(at + length, at, buffer);
        strays
    }

    /// Whether the terminal's screen or the model may end after `start`, and no later than `stop`.
    fn may_end_by(&self, stop: usize, start: usize, buffer: &Buffer) -> bool {
        let is_passed =
            |size: &ScreenSize| (start.max(self.highest) + 1..=stop).contains(&size.positions());
        match &self.ends {
            Ends::Sure => false,
            Ends::NoEarlier => is_passed(&buffer.size()),
            Ends::AnyOf(sizes) => is_passed(&buffer.size()) || sizes.iter().any(is_passed),
        }
    }
}
