//! What an input says of one field.

use std::ops::Range;

use super::Marks;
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
