//! Where a map is on a screen.

use super::footprint::Footprint;

/// A map at a place, `shift` positions further on than it is put for input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) map: usize,
    pub(super) shift: usize,
}

/// Whether sending one of some maps may have written a position.
pub(super) fn is_written(placements: &[Placement], footprints: &[Footprint], at: usize) -> bool {
    placements.iter().any(|over| {
        at.checked_sub(over.shift).is_some_and(|at| footprints[over.map].written.contains(at))
    })
}
