//! A lane, and which messages it gets.

use crate::read::wire::{Control, Slot};
use crate::report::Reporter;
use crate::session::Interpreter;

/// Batches and chunks that may wait between two threads.
pub(super) const IN_FLIGHT: usize = 6;

pub(super) type Lane<'a> = Interpreter<'a, Reporter>;

/// What belongs to no session goes to the last lane.
#[inline]
pub(super) fn lane_of(slot: Slot, lanes: usize) -> usize {
    slot.0 as usize & (lanes - 1)
}

/// Whether every lane must hear of it.
pub(super) fn is_for_all(control: &Control) -> bool {
    matches!(control, Control::File(_) | Control::Waiting | Control::Quiet)
}
