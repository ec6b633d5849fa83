//! What a loss does to a buffer.

use super::state::{Knowledge, Known};
use crate::datastream::Address;
use crate::screen::{Buffer, Marks};

/// What may have happened on the terminal that the model did not see.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loss {
    /// Something made no sense, but the screen is as it was.
    Meaning,
    /// An input was lost, or a write passed a place where the screen may end. The cursor may be
    /// elsewhere, so later attributes may not land where they seem to.
    Position,
    /// The terminal may have drawn what the model did not, so no attribute is sure.
    Fields,
}

impl Buffer {
    #[inline]
    pub(crate) fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    #[cold]
    pub(crate) fn lose(&mut self, loss: Loss) {
        let was_complete = self.knowledge.is_complete();
        self.knowledge.has_had_loss = true;
        match loss {
            Loss::Meaning => return,
            Loss::Position if was_complete => {
                self.knowledge.known = Known::Fields;
                self.knowledge.sure_attributes = self.layout().collect();
            }
            Loss::Position => {}
            Loss::Fields => {
                self.knowledge.known = Known::Part;
                self.knowledge.sure_attributes.clear();
            }
        }
        if was_complete {
            self.mark_hidden_fields();
        }
    }

    /// An order that takes `length` positions from `at` acts past the end of the screen. The model
    /// wraps, but a terminal that is larger than it says does not, and keeps the non-display fields
    /// that the model then loses. Returns further marks for the order's text.
    #[cold]
    pub(in crate::screen) fn pass_end(
        &mut self,
        at: usize,
        length: usize,
        has_wrapped: bool,
    ) -> Marks {
        let size = self.cells.len();
        let wrapped =
            if has_wrapped { at..at + length } else { 0..(at + length).saturating_sub(size) };
        let first = self.index.governing(wrapped.start).filter(|_| !wrapped.is_empty());
        let covered =
            first.into_iter().chain(self.attribute_positions().filter(|at| wrapped.contains(at)));
        let hidden: Vec<_> = covered.filter(|&at| self.attribute(at).is_hidden()).collect();
        for field in hidden {
            self.mark_field(field, Marks::ONCE_HIDDEN);
            for range in self.data_of(field) {
                self.knowledge.dark_if_larger.add(range);
            }
        }
        Marks::ONCE_HIDDEN
            .when(!wrapped.is_empty() && self.would_hide_text_at(Address::from_index(at)))
    }

    /// The marks of text that is written or typed at an address, by what [`Self::pass_end`] found.
    #[inline]
    pub(in crate::screen) fn marks_past_end(&self, at: usize) -> Marks {
        Marks::ONCE_HIDDEN.when(self.knowledge.dark_if_larger.contains(at))
    }

    /// Outside [`Known::All`], the marks of text that directly follows a position.
    pub(in crate::screen) fn marks_after(&self, at: usize) -> Marks {
        match self.index.is_start(at) {
            true if self.attribute(at).is_hidden() => Marks::ONCE_HIDDEN,
            _ => Marks::UNKNOWN.when(!self.has_sure_attribute(at)),
        }
    }

    pub(super) fn has_sure_attribute(&self, at: usize) -> bool {
        let word = self.knowledge.sure_attributes.get(at / 64);
        self.index.is_start(at) && word.is_some_and(|word| word >> (at % 64) & 1 != 0)
    }

    /// Marks what is non-display now, so that it stays masked if its attribute changes.
    #[cold]
    pub(super) fn mark_hidden_fields(&mut self) {
        let hidden: Vec<_> =
            self.attribute_positions().filter(|&at| self.attribute(at).is_hidden()).collect();
        hidden.into_iter().for_each(|at| self.mark_field(at, Marks::ONCE_HIDDEN));
    }
}
