//! How much of the screen is known, and the marks that its text carries.

use std::ops::Range;

use super::Marks;
use super::buffer::{Buffer, Knowledge};
use crate::datastream::Address;

impl Buffer {
    #[inline]
    pub(crate) fn knowledge(&self) -> Knowledge {
        self.knowledge
    }

    /// Whether its size is the alternate one, and nothing announced that.
    #[inline]
    pub(crate) fn is_size_guessed(&self) -> bool {
        self.is_size_guessed
    }

    /// Whether it is wholly known, and has no marks.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.knowledge == Knowledge::Whole && self.marks.is_empty() && !self.is_misread
    }

    /// Whether a position lies in a non-display field.
    pub(crate) fn is_in_hidden_field(&self, address: Address) -> bool {
        self.index.governing(address.index()).is_some_and(|at| self.attribute(at).is_hidden())
    }

    /// Whether text written at a position goes into a non-display field. An attribute that is
    /// there now does not count, since the text replaces it.
    pub(crate) fn would_hide_text_at(&self, address: Address) -> bool {
        self.is_in_hidden_field(Address::from_index(self.before(address.index())))
    }

    /// On a screen that is not wholly known, the marks of text that directly follows a position.
    pub(super) fn marks_after(&self, at: usize) -> Marks {
        match self.index.is_start(at) {
            true if self.attribute(at).is_hidden() => Marks::ONCE_HIDDEN,
            _ => Marks::UNKNOWN.when(!self.has_sure_attribute(at)),
        }
    }

    pub(super) fn has_sure_attribute(&self, at: usize) -> bool {
        self.index.is_start(at)
            && self.sure_attributes.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 != 0)
    }

    /// An attribute goes to a position that is known.
    pub(super) fn make_sure(&mut self, at: usize) {
        self.sure_attributes.resize(self.cells.len().div_ceil(64), 0);
        self.sure_attributes[at / 64] |= 1 << (at % 64);
    }

    #[inline]
    pub(crate) fn is_misread(&self) -> bool {
        self.is_misread
    }

    /// Something that concerns the screen was lost, or made no sense.
    pub(crate) fn note_misreading(&mut self) {
        self.is_misread = true;
    }

    /// All the marks that anything on the screen has.
    pub(crate) fn all_marks(&self) -> Marks {
        let is_hidden = self.index.has_hidden();
        self.marks.iter().fold(Marks::NON_DISPLAY.when(is_hidden), |all, &marks| all | marks)
    }

    /// The marks of each position from `start` on, wrapping without end.
    pub(crate) fn marks_from(&self, start: Address) -> impl Iterator<Item = Marks> {
        let mut is_hidden = self.is_in_hidden_field(start);
        (start.index()..self.cells.len()).chain((0..self.cells.len()).cycle()).map(move |at| {
            if self.index.is_start(at) {
                is_hidden = self.attribute(at).is_hidden();
            }
            Marks::NON_DISPLAY.when(is_hidden) | self.marks_at(at)
        })
    }

    #[inline]
    pub(super) fn marks_at(&self, at: usize) -> Marks {
        self.marks.get(at).copied().unwrap_or_default()
    }

    /// Replaces the marks of some positions.
    #[inline]
    pub(super) fn set_marks(&mut self, range: Range<usize>, marks: Marks) {
        if self.marks.is_empty() {
            if marks.is_empty() {
                return;
            }
            self.marks.resize(self.cells.len(), Marks::NONE);
        }
        self.marks[range].fill(marks);
    }

    /// Adds marks to some positions. They stay until the text there is replaced.
    pub(crate) fn mark(&mut self, range: Range<usize>, marks: Marks) {
        if !marks.is_empty() {
            self.marks.resize(self.cells.len(), Marks::NONE);
            self.marks[range].iter_mut().for_each(|known| *known |= marks);
        }
    }

    /// Adds marks to the data of the field whose attribute is at `at`.
    #[inline]
    pub(super) fn mark_field(&mut self, at: usize, marks: Marks) {
        if !marks.is_empty() {
            self.data_of(at).into_iter().for_each(|range| self.mark(range, marks));
        }
    }

    /// An input was lost, or a write ran past a guessed end. The cursor may be elsewhere, so later
    /// attributes may not land where they seem to.
    pub(crate) fn lose_place(&mut self) {
        self.note_misreading();
        if self.knowledge == Knowledge::Whole {
            self.knowledge = Knowledge::Layout;
            self.sure_attributes = self.layout().collect();
            self.remember_hidden_text();
        }
    }

    /// The terminal may have drawn what the model did not, so no attribute is sure any more.
    #[cold]
    pub(crate) fn lose_track(&mut self) {
        self.note_misreading();
        self.sure_attributes.clear();
        if std::mem::replace(&mut self.knowledge, Knowledge::Partial) == Knowledge::Whole {
            self.remember_hidden_text();
        }
    }

    /// Marks the field that a position is in, if that is non-display.
    pub(super) fn remember_hidden_field(&mut self, position: usize) {
        if let Some(at) =
            self.index.governing(position).filter(|&at| self.attribute(at).is_hidden())
        {
            self.mark_field(at, Marks::ONCE_HIDDEN);
        }
    }

    /// Marks what is non-display now, so that it stays masked if its attribute changes.
    #[cold]
    pub(crate) fn remember_hidden_text(&mut self) {
        let hidden: Vec<_> =
            self.attribute_positions().filter(|&at| self.attribute(at).is_hidden()).collect();
        hidden.into_iter().for_each(|at| self.mark_field(at, Marks::ONCE_HIDDEN));
    }
}
