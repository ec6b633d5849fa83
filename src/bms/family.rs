//! Maps that have the same attribute positions.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::choice::MOST_TIED;
use super::footprint::Footprint;
use crate::base::Spans;

/// The parts are built on first use, since a capture shows only some of a library.
pub(super) struct Family {
    /// Ascending, and never empty.
    pub(super) maps: Vec<usize>,
    probes: OnceCell<Spans>,
    without_spare_copies: OnceCell<Vec<usize>>,
}

impl Family {
    pub(super) fn new(maps: Vec<usize>) -> Self {
        Self { maps, probes: OnceCell::new(), without_spare_copies: OnceCell::new() }
    }

    /// Where any of its maps has a constant.
    pub(super) fn probes(&self, footprints: &[Footprint]) -> &Spans {
        self.probes.get_or_init(|| {
            let mut probes = Spans::default();
            for text in self.maps.iter().flat_map(|&map| &footprints[map].constants) {
                probes.add(text.start..text.start + text.expected.len());
            }
            probes
        })
    }

    /// Maps that leave the same footprint are judged alike, as when each mapset has its own copy of
    /// a header. A choice takes one of them, names at most [`MOST_TIED`], and goes by the last when
    /// several were typed in. The others cannot change it.
    pub(super) fn without_spare_copies(&self, footprints: &[Footprint]) -> &[usize] {
        self.without_spare_copies.get_or_init(|| {
            let mut copies = HashMap::<_, Vec<usize>>::default();
            for &map in &self.maps {
                let Footprint { shape, has_inputs, written, constants, defaults, .. } =
                    &footprints[map];
                let kept = copies
                    .entry((shape, has_inputs, written.as_slice(), constants, defaults))
                    .or_default();
                kept.truncate(MOST_TIED + 1);
                kept.push(map);
            }
            copies.into_values().flatten().collect()
        })
    }
}
