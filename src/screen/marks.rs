//! What is known of some text that bears on who may read it.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// A set of facts about text. The `secret` module says which of them mask it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Marks(u16);

impl Marks {
    pub(crate) const NONE: Self = Self(0);
    /// Its field is non-display.
    pub(crate) const NON_DISPLAY: Self = Self(1);
    /// It was non-display on a screen that the terminal may still have.
    pub(crate) const ONCE_HIDDEN: Self = Self(2);
    /// It was found to be a password, although the terminal displays it.
    pub(crate) const PASSWORD: Self = Self(4);
    /// The attribute of its field is not known for sure.
    pub(crate) const UNKNOWN: Self = Self(8);
    /// It is part of a transferred file or of a print job.
    pub(crate) const CONTENTS: Self = Self(16);
    /// The user has asked for it to be masked.
    pub(crate) const REQUESTED: Self = Self(32);
    /// It is from a clean capture, in which it takes the place of a secret.
    pub(crate) const STANDS_FOR_SECRET: Self = Self(64);
    /// The same, or it takes the place of what a user's mask covered.
    pub(crate) const STANDS_FOR_DATA: Self = Self(128);
    /// Either of these. Each record lists its own, so no other text inherits them.
    pub(crate) const STAND_IN: Self = Self(64 | 128);
    /// With `PASSWORD`: it may be ordinary data after all, so `diff` compares it without showing it.
    pub(crate) const MAY_BE_DATA: Self = Self(256);

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// Whether it has any of `others`.
    #[inline]
    pub(crate) fn has(self, others: Self) -> bool {
        !(self & others).is_empty()
    }

    #[inline]
    pub(crate) fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    #[inline]
    pub(crate) fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }
}

impl BitOr for Marks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Marks {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Marks {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
