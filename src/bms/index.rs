//! A library's maps on one size of screen, in families that are each compared with a screen once.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::Map;
use super::choice::MOST_TIED;
use super::footprint::Footprint;
use crate::base::Spans;
use crate::datastream::{Address, ScreenSize};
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
    /// The maps that the screen has room for.
    pub(super) families: Vec<Family>,
    /// The same maps, by each address at which they take input. Of those that give the same bytes,
    /// only as many are listed as a choice names.
    by_address: HashMap<Address, Vec<usize>>,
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
        families.sort_by_key(|family| family.maps[0]);
        let mut of_shape = vec![0; maps.len()];
        let is_distinct = |&map: &usize| {
            let count = &mut of_shape[footprints[map].shape];
            *count += 1;
            *count <= MOST_TIED
        };
        let mut by_address = HashMap::<_, Vec<_>>::default();
        for map in (0..maps.len()).filter(|&map| maps[map].fits(size).0).filter(is_distinct) {
            footprints[map]
                .targets
                .starts()
                .for_each(|at| by_address.entry(at).or_default().push(map));
        }
        by_address.values_mut().for_each(Vec::dedup);
        Self { size, footprints, families, by_address }
    }

    /// The footprint of one of a family's maps, which has the attribute positions of all.
    pub(super) fn footprint_of(&self, family: usize) -> &Footprint {
        &self.footprints[self.families[family].maps[0]]
    }

    /// Each family that has attributes to go by, with the footprint of one of its maps.
    fn each_family(&self) -> impl Iterator<Item = (usize, &Footprint)> {
        let all = (0..self.families.len()).map(|family| (family, self.footprint_of(family)));
        all.filter(|(_, footprint)| !footprint.required.is_empty())
    }

    /// The families whose attributes are all on a screen.
    pub(super) fn candidates(&self, buffer: &Buffer) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (family, Footprint { required, drift, .. }) in self.each_family() {
            let shifts = (0..=*drift).map(|rows| rows * usize::from(self.size.columns()));
            let fitting = shifts
                .filter(|shift| required.iter().rev().all(|at| buffer.is_attribute(at + shift)));
            found.extend(fitting.map(|shift| Candidate { family, shift }));
        }
        found
    }

    /// The families that lack attributes on a screen, but only where it was `written` over.
    pub(super) fn covered(&self, buffer: &Buffer, written: &Spans) -> Vec<Candidate> {
        let is_covered = |(_, footprint): &(usize, &Footprint)| {
            let mut lacking =
                footprint.required.iter().filter(|&&at| !buffer.is_attribute(at)).peekable();
            lacking.peek().is_some() && lacking.all(|&at| written.contains(at))
        };
        self.each_family()
            .filter(is_covered)
            .map(|(family, _)| Candidate { family, shift: 0 })
            .collect()
    }

    /// The families whose attribute positions are most like a screen's, if they are much alike.
    pub(super) fn near(&self, buffer: &Buffer) -> Vec<usize> {
        let on_screen = buffer.attribute_positions().count();
        let likeness = |family: usize| {
            let own = &self.footprint_of(family).attributes;
            let shared = own.iter().filter(|&&at| buffer.is_attribute(at)).count();
            100 * shared / (own.len() + on_screen - shared).max(1)
        };
        let scores: Vec<_> = (0..self.families.len()).map(likeness).collect();
        let best = scores.iter().copied().fold(LEAST_LIKENESS, usize::max);
        (0..scores.len()).filter(|&family| scores[family] == best).collect()
    }

    /// The maps that have a named field at each of some addresses, ascending.
    pub(super) fn taking_all(&self, addresses: &[usize]) -> impl Iterator<Item = usize> {
        let takers = |&at: &usize| {
            self.by_address.get(&Address::from_index(at)).map_or(&[][..], Vec::as_slice)
        };
        let mut lists: Vec<_> = addresses.iter().map(takers).collect();
        lists.sort_by_key(|list| list.len());
        let fewest = lists.first().copied().unwrap_or_default();
        fewest
            .iter()
            .copied()
            .filter(move |map| lists[1..].iter().all(|list| list.binary_search(map).is_ok()))
    }
}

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
