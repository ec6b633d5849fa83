//! What an input says of one field, and the marks that bear on who may read it.

use std::ops::Range;

use crate::datastream::{Address, Attribute, InboundField};

/// What became of a field in one input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldState {
    /// Not sent.
    Untouched,
    /// Its MDT was already on, and it came back unchanged.
    Resent,
    /// Sent with no data.
    Erased,
    /// Sent with data.
    Entered,
    /// Sent by a selector-pen attention, as an address alone.
    Selected,
}

impl FieldState {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Untouched => "untouched",
            Self::Resent => "resent",
            Self::Erased => "erased",
            Self::Entered => "entered",
            Self::Selected => "selected",
        }
    }
}

/// How a sent field disagrees with the modelled screen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mismatch {
    OutOfRange,
    StartsNoField,
    ProtectedChanged,
    TooLong { room: usize },
}

/// A field that an input sent.
#[derive(Debug, Clone)]
pub(crate) struct Sent {
    pub(crate) address: Address,
    /// The data in the record.
    pub(crate) span: Range<usize>,
    pub(crate) state: FieldState,
    /// As it was before the input. `None` if the model has no field here.
    pub(crate) attribute: Option<Attribute>,
    pub(crate) marks: Marks,
    pub(crate) has_orders: bool,
    pub(crate) mismatch: Option<Mismatch>,
}

impl Sent {
    /// A field as its bytes alone describe it.
    #[inline]
    pub(crate) fn new(address: Address, field: &InboundField<'_>, by_pen: bool) -> Self {
        let state = match (field.data.is_empty(), by_pen) {
            (false, _) => FieldState::Entered,
            (true, false) => FieldState::Erased,
            (true, true) => FieldState::Selected,
        };
        let (span, has_orders) = (field.span.clone(), field.has_orders);
        Self {
            address,
            span,
            state,
            attribute: None,
            marks: Marks::empty(),
            has_orders,
            mismatch: None,
        }
    }
}

// What is known of some text that bears on who may read it.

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
