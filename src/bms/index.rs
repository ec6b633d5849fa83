//! A library's maps on one size of screen, arranged so that a screen is compared with few of them.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::Map;
use super::choice::MOST_TIED;
use super::family::Family;
use super::footprint::Footprint;
use super::matrix::BitMatrix;
use super::trie::Trie;
use crate::base::Spans;
use crate::datastream::ScreenSize;
use crate::screen::Buffer;

/// A map is near a screen if, of the attribute positions that either has, both have this percentage.
const LEAST_LIKENESS: usize = 50;

/// A family whose maps may be on the screen `shift` positions further on than they are put for input.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) family: usize,
    pub(super) shift: usize,
}

pub(super) struct Index {
    pub(super) size: ScreenSize,
    /// One for each map.
    pub(super) footprints: Vec<Footprint>,
    /// The maps that the screen has room for. Those with the fewest attributes come first.
    pub(super) families: Vec<Family>,
    /// The families by their required attributes: those with a fixed line, and the others.
    fixed: Trie<usize>,
    drifting: Trie<usize>,
    most_drift: usize,
    // These serve only screens that no map fits.
    /// Each family's attribute positions, and their number.
    by_attribute: OnceLock<(BitMatrix<usize>, Vec<usize>)>,
    /// Each map's input addresses.
    by_address: OnceLock<BitMatrix<usize>>,
}

impl Index {
    pub(super) fn new(maps: &[Map], size: ScreenSize) -> Self {
        let footprints = Footprint::of_all(maps, size);
        let mut alike = HashMap::<_, Vec<usize>>::default();
        for (map, Footprint { required, attributes, drift, .. }) in footprints.iter().enumerate() {
            if maps[map].fits(size).0 {
                alike.entry((required, attributes, drift)).or_default().push(map);
            }
        }
        let mut families: Vec<_> = alike.into_values().map(Family::new).collect();
        let first = |family: &Family| &footprints[family.maps[0]];
        families.sort_by_cached_key(|family| (first(family).attributes.len(), family.maps[0]));
        let [fixed, drifting] = [false, true].map(|drifts| {
            let wanted = families.iter().map(first).zip(0..).filter(|(footprint, _)| {
                !footprint.required.is_empty() && (footprint.drift > 0) == drifts
            });
            Trie::new(wanted.map(|(footprint, family)| (&footprint.required[..], family)).collect())
        });
        let most_drift = families.iter().map(|family| first(family).drift).max().unwrap_or(0);
        let (by_attribute, by_address) = Default::default();
        Self { size, footprints, families, fixed, drifting, most_drift, by_attribute, by_address }
    }

    /// The footprint of one of a family's maps, which has the attribute positions of all.
    pub(super) fn footprint_of(&self, family: usize) -> &Footprint {
        &self.footprints[self.families[family].maps[0]]
    }

    /// The families whose attributes are all on a screen.
    pub(super) fn candidates(&self, buffer: &Buffer) -> Vec<Candidate> {
        let mut found = Vec::new();
        let lower = (0..=self.most_drift).map(|rows| (&self.drifting, rows));
        for (trie, rows) in lower.chain([(&self.fixed, 0)]) {
            let shift = rows * usize::from(self.size.columns());
            let families = self.with_all(trie, |at| buffer.is_attribute(at + shift));
            let in_reach = families.filter(|&family| rows <= self.footprint_of(family).drift);
            found.extend(in_reach.map(|family| Candidate { family, shift }));
        }
        found
    }

    /// The families that lack attributes on a screen, but only where it was `written` over.
    pub(super) fn covered(&self, buffer: &Buffer, written: &Spans) -> Vec<Candidate> {
        let may_have_been = |at| buffer.is_attribute(at) || written.contains(at);
        let lacks_some = |&family: &usize| {
            !self.footprint_of(family).required.iter().all(|&at| buffer.is_attribute(at))
        };
        let families = [&self.fixed, &self.drifting]
            .into_iter()
            .flat_map(|trie| self.with_all(trie, may_have_been));
        families.filter(lacks_some).map(|family| Candidate { family, shift: 0 }).collect()
    }

    fn with_all(
        &self,
        trie: &Trie<usize>,
        has: impl Fn(usize) -> bool + Copy,
    ) -> impl Iterator<Item = usize> {
        trie.passing(has)
            .filter(move |&family| self.footprint_of(family).required.iter().copied().all(has))
    }

    /// The families whose attribute positions are most like a screen's, if they are much alike.
    pub(super) fn near(&self, buffer: &Buffer) -> Vec<usize> {
        let (matrix, counts) = self.by_attribute.get_or_init(|| {
            let all = (0..self.families.len()).map(|family| &self.footprint_of(family).attributes);
            let positions = all.clone().map(|attributes| attributes.iter().copied());
            (BitMatrix::new(positions), all.map(Vec::len).collect())
        });
        let on_screen = buffer.attribute_positions().count();
        matrix.best(buffer.attribute_positions(), LEAST_LIKENESS, |family, shared| {
            100 * shared / (counts[family] + on_screen - shared).max(1)
        })
    }

    /// The maps that have a named field at each of some addresses, ascending. Of those that give the
    /// same bytes, only as many are kept as a choice names.
    pub(super) fn taking_all(&self, addresses: &[usize]) -> impl Iterator<Item = usize> {
        let matrix = self.by_address.get_or_init(|| {
            let mut is_usable = vec![false; self.footprints.len()];
            let usable = self.families.iter().flat_map(|family| &family.maps);
            usable.for_each(|&map| is_usable[map] = true);
            let mut of_shape = vec![0; self.footprints.len()];
            BitMatrix::new(self.footprints.iter().zip(is_usable).map(|(footprint, is_usable)| {
                of_shape[footprint.shape] += usize::from(is_usable);
                let is_kept = is_usable && of_shape[footprint.shape] <= MOST_TIED;
                footprint.targets.starts().filter(move |_| is_kept)
            }))
        });
        matrix.holding_all(addresses.iter().copied())
    }
}
