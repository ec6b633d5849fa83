//! How much of a screen is known. This module alone decides that, and which text it puts in doubt.
//!
//! | State | What the model has | Text that is written or typed |
//! |---|---|---|
//! | [`Known::All`] | What the terminal has | Has no marks |
//! | [`Known::Fields`] | The terminal's fields, but perhaps not its cursor, text or MDTs | Is `UNKNOWN` unless it directly follows a sure attribute |
//! | [`Known::Part`] | Only what was written since it lost track | The same |
//!
//! | Event | From `All` | From `Fields` | From `Part` |
//! |---|---|---|---|
//! | The host erases the screen, or sends a BIND or UNBIND | `All` | `All` | `All` |
//! | CLEAR | `All` | `All` | `Part` |
//! | [`Loss::Meaning`] | `All` | `Fields` | `Part` |
//! | [`Loss::Position`] | `Fields` | `Fields` | `Part` |
//! | [`Loss::Fields`] | `Part` | `Part` | `Part` |
//! | Bytes from the host are lost, an erase may be a record's tail, or there is no memory for its size | `Part` | `Part` | `Part` |
//!
//! A session that is joined late starts in `Part`. On leaving `All`, non-display text is marked
//! `ONCE_HIDDEN`, so that it stays masked if its attribute seems to change.

use crate::base::Spans;

/// The states of the table in this module.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Known {
    #[default]
    Part,
    Fields,
    All,
}

/// What says how large a screen is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SizeSource {
    /// It is the default size, or the user, a BIND or a query reply gave it.
    #[default]
    Sure,
    /// Only the terminal's type gave it, and an emulator can be set to more than its type says.
    TerminalType,
    Guess,
}

/// All the doubt about one screen.
#[derive(Clone, Default)]
pub(crate) struct Knowledge {
    pub(super) known: Known,
    pub(super) size_source: SizeSource,
    /// There has been a loss since the screen was last erased and known.
    pub(super) has_had_loss: bool,
    /// Outside [`Known::All`], the attributes that are surely there, 64 to a word.
    pub(super) sure_attributes: Vec<u64>,
    /// Positions that are still non-display if the terminal is larger than it says.
    pub(super) dark_if_larger: Spans,
}

impl Knowledge {
    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.known == Known::All
    }

    #[inline]
    pub(crate) fn has_fields(&self) -> bool {
        self.known != Known::Part
    }

    #[inline]
    pub(crate) fn is_size_guessed(&self) -> bool {
        self.size_source == SizeSource::Guess
    }

    #[inline]
    pub(crate) fn has_had_loss(&self) -> bool {
        self.has_had_loss
    }

    /// The state that an erase leaves if it tells nothing new, as when VTAM takes the screen.
    pub(crate) fn state(&self) -> Known {
        self.known
    }

    /// If the host has not been heard, what it draws after CLEAR will not be seen either.
    #[inline]
    pub(crate) fn after_clear(&self) -> Known {
        if self.has_fields() { Known::All } else { Known::Part }
    }

    #[inline]
    pub(super) fn erase(&mut self, known: Known) {
        self.sure_attributes.clear();
        self.dark_if_larger.clear();
        self.has_had_loss &= known != Known::All;
        self.known = known;
    }
}
