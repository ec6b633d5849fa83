//! Where a map is on a screen.

use super::footprint::Footprint;
use crate::base::Spans;

/// A map at a place, `shift` positions further on than it is put for input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placement {
    pub(super) map: usize,
    pub(super) shift: usize,
}

/// The positions that sending some maps may have written.
pub(super) fn written(placements: &[Placement], footprints: &[Footprint]) -> Spans {
    let mut all = Spans::default();
    for &Placement { map, shift } in placements {
        for span in footprints[map].written.as_slice() {
            all.add(span.start + shift..span.end + shift);
        }
    }
    all
}
