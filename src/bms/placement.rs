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
    let of_map = |&Placement { map, shift }: &Placement| {
        let spans = footprints[map].written.as_slice().iter();
        spans.map(move |span| (span.start + shift, span.end + shift))
    };
    // Copies of one map are common, and spans are quickest to add in order.
    let mut spans: Vec<_> = placements.iter().flat_map(of_map).collect();
    spans.sort_unstable();
    spans.dedup();
    let mut all = Spans::default();
    spans.into_iter().for_each(|(start, end)| all.add(start..end));
    all
}
