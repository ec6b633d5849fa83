//! What is known of some text that bears on who may read it.

bitflags::bitflags! {
    /// A set of facts about text. The `mask` module says which of them mask it.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Marks: u16 {
        /// Its field is non-display.
        const NON_DISPLAY = 1;
        /// It was non-display on a screen that the terminal may still have.
        const ONCE_HIDDEN = 2;
        /// It was found to be a password, although the terminal displays it.
        const PASSWORD = 4;
        /// The attribute of its field is not known for sure.
        const UNKNOWN = 8;
        /// It is part of a transferred file or of a print job.
        const CONTENTS = 16;
        /// The user has asked for it to be masked.
        const REQUESTED = 32;
        /// It is from a clean capture, in which it takes the place of a secret.
        const STANDS_FOR_SECRET = 64;
        /// The same, or it takes the place of what a user's mask covered.
        const STANDS_FOR_DATA = 128;
        /// Either of these. Each record lists its own, so no other text inherits them.
        const STAND_IN = 64 | 128;
        /// With `PASSWORD`: it may be ordinary data after all, so `diff` compares it without showing it.
        const MAY_BE_DATA = 256;
    }
}

impl Marks {
    #[inline]
    pub(crate) fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::empty() }
    }
}
