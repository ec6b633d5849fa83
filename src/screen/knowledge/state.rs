//! The states, and the one type that holds them.

/// The states of the table in this module.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Known {
    #[default]
    Part,
    Fields,
    All,
}

/// All the doubt about one screen.
#[derive(Clone, Default)]
pub(crate) struct Knowledge {
    pub(super) known: Known,
    /// The size is the alternate one, and nothing announced that.
    pub(super) is_size_guessed: bool,
    /// There has been a loss since the screen was last erased and known.
    pub(super) has_had_loss: bool,
    /// Outside [`Known::All`], the attributes that are surely there, 64 to a word.
    pub(super) sure_attributes: Vec<u64>,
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
        self.is_size_guessed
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
    pub(in crate::screen) fn erase(&mut self, known: Known) {
        self.sure_attributes.clear();
        self.has_had_loss &= known != Known::All;
        self.known = known;
    }

    #[inline]
    pub(in crate::screen) fn resize(&mut self, is_guessed: bool) {
        self.is_size_guessed = is_guessed;
    }
}
