//! Which maps may be on a screen, going only by where its attributes are.

use super::Map;
use super::footprint::Footprint;
use super::placement::{Placement, is_written};
use crate::base::Spans;
use crate::screen::Buffer;

/// Small maps fit by chance in many places, and each costs time for every map.
const MOST_POP_UPS: usize = 64;

#[derive(Default)]
pub(super) struct Layout {
    /// All their attributes are there.
    pub(super) candidates: Vec<Placement>,
    /// They lack attributes only where a candidate may have written over them.
    pub(super) covered: Vec<Placement>,
    /// The maps whose attributes are most like the screen's, if they are much alike.
    pub(super) near: Vec<usize>,
    /// Where all of these have constants.
    pub(super) probes: Spans,
    /// The maps that have a field at every one of the screen's attributes, and more.
    pub(super) supersets: Vec<usize>,
}

impl Layout {
    /// `words` are the screen's attribute positions, 64 to a word.
    pub(super) fn new(
        maps: &[Map],
        footprints: &[Footprint],
        buffer: &Buffer,
        words: &[u64],
    ) -> Self {
        let (size, count) =
            (buffer.size(), words.iter().map(|word| word.count_ones() as usize).sum::<usize>());
        let (mut layout, mut likeness) = (Self::default(), 50);
        let usable = || footprints.iter().enumerate().filter(|(map, _)| maps[*map].fits(size).0);
        for (map, footprint) in usable() {
            let shifts = (0..=footprint.drift).map(|rows| rows * usize::from(size.columns()));
            for shift in shifts.filter(|_| !footprint.required.is_empty()) {
                if footprint.required.iter().all(|at| buffer.is_attribute(at + shift)) {
                    layout.candidates.push(Placement { map, shift });
                }
            }
            let shared: usize = footprint
                .layout
                .iter()
                .zip(words)
                .map(|(own, word)| (own & word).count_ones() as usize)
                .sum();
            if shared == count {
                layout.supersets.push(map);
            }
            let percent = 100 * shared / (footprint.attributes.len() + count - shared).max(1);
            if percent > likeness {
                likeness = percent;
                layout.near.clear();
            }
            layout.near.extend((percent == likeness).then_some(map));
        }

        let is_small = |candidate: &&Placement| footprints[candidate.map].attributes.len() < count;
        let pop_ups: Vec<_> =
            layout.candidates.iter().filter(is_small).take(MOST_POP_UPS).copied().collect();
        for (map, footprint) in usable().filter(|_| !pop_ups.is_empty()) {
            let mut missing =
                footprint.required.iter().filter(|&&at| !buffer.is_attribute(at)).peekable();
            if missing.peek().is_some() && missing.all(|&at| is_written(&pop_ups, footprints, at)) {
                layout.covered.push(Placement { map, shift: 0 });
            }
        }

        let near = layout.near.iter().map(|&map| Placement { map, shift: 0 });
        for Placement { map, shift } in
            layout.candidates.iter().chain(&layout.covered).copied().chain(near)
        {
            for text in &footprints[map].constants {
                layout.probes.add(
                    text.start + shift
                        ..size.positions().min(text.start + shift + text.expected.len()),
                );
            }
        }
        layout
    }

    pub(super) fn bytes(&self) -> usize {
        256 + 8
            * (2 * (self.candidates.len() + self.covered.len())
                + self.near.len()
                + self.supersets.len())
    }
}
