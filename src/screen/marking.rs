//! The marks on a buffer's positions.

use std::ops::Range;

use super::buffer::same_run;
use super::{Buffer, Marks};
use crate::datastream::{Address, code};

impl Buffer {
    /// Whether a position lies in a non-display field.
    #[inline]
    pub(crate) fn is_in_hidden_field(&self, address: Address) -> bool {
        self.index.may_have_hidden()
            && self
                .index
                .governing(address.index())
                .is_some_and(|at| self.attribute(at).is_hidden())
    }

    /// Whether text written at a position goes into a non-display field. An attribute that is
    /// there now does not count, since the text replaces it.
    #[inline]
    pub(super) fn would_hide_text_at(&self, address: Address) -> bool {
        self.is_in_hidden_field(Address::from_index(self.before(address.index())))
    }

    /// False only if nothing that was written since the last erase has had a mark.
    #[inline]
    pub(crate) fn may_have_marks(&self) -> bool {
        !self.marks.is_empty() || self.index.may_have_hidden()
    }

    /// All the marks that anything on the screen has.
    pub(crate) fn all_marks(&self) -> Marks {
        let is_hidden = self.index.has_hidden();
        self.marks.iter().fold(Marks::NON_DISPLAY.when(is_hidden), |all, &marks| all | marks)
    }

    /// The marks of `count` positions from `start` on, wrapping, as runs with their lengths.
    #[inline]
    pub(crate) fn marked_runs(
        &self,
        start: Address,
        mut count: usize,
    ) -> impl Iterator<Item = (usize, Marks)> {
        let (mut at, mut is_hidden) = (start.index(), self.is_in_hidden_field(start));
        let mut field_end = at;
        std::iter::from_fn(move || {
            if count == 0 {
                return None;
            }
            if at == field_end || at == 0 {
                if self.index.is_start(at) {
                    is_hidden = self.attribute(at).is_hidden();
                }
                field_end = self.index.next(at + 1).unwrap_or(self.cells.len());
            }
            let length = same_run(&self.marks, at, count.min(field_end - at));
            let marks = Marks::NON_DISPLAY.when(is_hidden) | self.marks_at(at);
            (at, count) = (self.advance(at, length), count - length);
            Some((length, marks))
        })
    }

    #[inline]
    pub(crate) fn marks_at(&self, at: usize) -> Marks {
        self.marks.get(at).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn is_stand_in(&self, at: usize) -> bool {
        self.marks_at(at).intersects(Marks::STAND_IN)
    }

    /// Whether a position is in a protected field that is displayed, and has no mark.
    pub(crate) fn is_open_constant(&self, at: usize) -> bool {
        let attribute = self.index.governing(at).map(|at| self.attribute(at));
        attribute.is_some_and(|found| found.is_protected() && !found.is_hidden())
            && self.marks_at(at).difference(Marks::REQUESTED).is_empty()
    }

    /// Appends the cells of some positions, with SBA's code, which no text has, for each stand-in.
    #[inline]
    pub(crate) fn push_text(&self, range: Range<usize>, text: &mut Vec<u8>) {
        let start = text.len();
        text.extend_from_slice(&self.cells[range.clone()]);
        let marked = text[start..].iter_mut().zip(self.marks.get(range).unwrap_or_default());
        marked
            .filter(|(_, marks)| marks.intersects(Marks::STAND_IN))
            .for_each(|(cell, _)| *cell = code::SBA);
    }

    /// Replaces the marks of some positions.
    #[inline]
    pub(super) fn set_marks(&mut self, range: Range<usize>, marks: Marks) {
        if self.marks.is_empty() {
            if marks.is_empty() {
                return;
            }
            self.marks.resize(self.cells.len(), Marks::empty());
        }
        self.marks[range].fill(marks);
    }

    /// Adds marks to some positions. They stay until the text there is replaced.
    pub(crate) fn mark(&mut self, range: Range<usize>, marks: Marks) {
        if !marks.is_empty() {
            self.marks.resize(self.cells.len(), Marks::empty());
            self.marks[range].iter_mut().for_each(|known| *known |= marks);
        }
    }

    /// Takes marks off the field whose data starts at `address`.
    pub(crate) fn unmark_field(&mut self, address: Address, marks: Marks) {
        for at in self.data_of(self.before(address.index())).into_iter().flatten() {
            self.set_marks(at..at + 1, self.marks_at(at).difference(marks));
        }
    }

    /// Adds marks to the whole screen.
    pub(crate) fn mark_all(&mut self, marks: Marks) {
        self.mark(0..self.cells.len(), marks);
    }

    /// Adds marks to the data of the field whose attribute is at `at`.
    #[inline]
    pub(super) fn mark_field(&mut self, at: usize, marks: Marks) {
        if !marks.is_empty() {
            self.data_of(at).into_iter().for_each(|range| self.mark(range, marks));
        }
    }
}
