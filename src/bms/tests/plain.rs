//! Recognition with no index and no cache: each map is tried in turn.

use super::Outcome;
use super::generate::{SIZE, Scene};
use crate::bms::choice::Others;
use crate::bms::evidence::Evidence;
use crate::bms::fit::{Fit, MOST_POP_UPS, TELLING_TEXT};
use crate::bms::footprint::Footprint;
use crate::bms::placement::Placement;
use crate::bms::{Map, MapId, MapLibrary, MapMatch};
use crate::datastream::Address;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

pub(super) struct Scan<'a> {
    maps: &'a [Map],
    footprints: Vec<Footprint>,
}

impl<'a> Scan<'a> {
    pub(super) fn new(library: &'a MapLibrary) -> Self {
        Self { maps: library.maps(), footprints: Footprint::of_all(library.maps(), SIZE) }
    }

    /// Also says whether a map was found under another.
    pub(super) fn choose(&self, Scene { buffer, sent, cursor }: &Scene) -> (Outcome, bool) {
        let (Self { maps, footprints }, code_page) = (self, CodePage::default());
        let evidence = Evidence { maps, footprints, buffer, code_page, sent, cursor: *cursor };
        let (fit, mut others) = (self.fit(buffer), Others::default());
        let (mut how, mut best) = evidence.judge(&fit, &mut others);
        if let Some(part) = evidence.part().filter(|_| how == MapMatch::Unmatched) {
            let takers = self.usable().filter(|(_, footprint)| {
                buffer.attribute_positions().all(|at| footprint.has_attribute(at))
                    && part.starts.iter().all(|&at| footprint.takes(Address::from_index(at), 0))
            });
            (how, best) = evidence.judge_part(&part, takers.map(|(map, _)| map), &mut others);
        }
        let wants_hint = how == MapMatch::Unmatched && buffer.knowledge().has_fields();
        let nearest = wants_hint.then(|| self.nearest(buffer)).flatten();
        let Others { all, tied, beside } = others;
        let outcome = Outcome { how, best, others: all, tied, beside, nearest };
        (outcome, fit.placements.len() > fit.intact)
    }

    fn usable(&self) -> impl Iterator<Item = (usize, &Footprint)> {
        self.footprints.iter().enumerate().filter(|(map, _)| self.maps[*map].fits(SIZE).0)
    }

    fn nearest(&self, buffer: &Buffer) -> Option<MapId> {
        let count = buffer.attribute_positions().count();
        let percent = |Footprint { attributes, .. }: &Footprint| {
            let shared = attributes.iter().filter(|&&at| buffer.is_attribute(at)).count();
            100 * shared / (attributes.len() + count - shared).max(1)
        };
        let most = self.usable().map(|(_, footprint)| percent(footprint)).max()?;
        self.usable()
            .filter(|(_, footprint)| most >= 50 && percent(footprint) == most)
            .min_by_key(|(_, footprint)| footprint.misses(buffer, CodePage::default(), usize::MAX))
            .map(|(map, _)| MapId(map))
    }

    fn is_written(&self, placements: &[Placement], at: usize) -> bool {
        placements.iter().any(|over| {
            let written = &self.footprints[over.map].written;
            at.checked_sub(over.shift).is_some_and(|at| written.contains(at))
        })
    }

    /// The maps whose attributes are all there, and those that lack some only under a smaller one.
    fn by_attributes(&self, buffer: &Buffer) -> (Vec<Placement>, Vec<Placement>) {
        let (mut candidates, mut covered) = (Vec::new(), Vec::new());
        for (map, Footprint { required, drift, .. }) in self.usable() {
            for shift in (0..=*drift).map(|rows| rows * usize::from(SIZE.columns())) {
                if !required.is_empty() && required.iter().all(|at| buffer.is_attribute(at + shift))
                {
                    candidates.push(Placement { map, shift });
                }
            }
        }
        let count = buffer.attribute_positions().count();
        let is_small = |at: &Placement| self.footprints[at.map].attributes.len() < count;
        let pop_ups: Vec<_> =
            candidates.iter().copied().filter(is_small).take(MOST_POP_UPS).collect();
        for (map, footprint) in self.usable() {
            let mut missing =
                footprint.required.iter().filter(|&&at| !buffer.is_attribute(at)).peekable();
            if missing.peek().is_some() && missing.all(|&at| self.is_written(&pop_ups, at)) {
                covered.push(Placement { map, shift: 0 });
            }
        }
        (candidates, covered)
    }

    fn fit(&self, buffer: &Buffer) -> Fit {
        let (footprints, code_page) = (&self.footprints, CodePage::default());
        let (candidates, covered) = self.by_attributes(buffer);
        let has_its_text = |at: &Placement| {
            footprints[at.map].constants.iter().all(|text| text.is_on(buffer, at.shift, code_page))
        };
        let fitting: Vec<_> = candidates.iter().copied().filter(has_its_text).collect();
        let covers = |placement: &Placement, at: usize| {
            at.checked_sub(placement.shift)
                .is_some_and(|at| footprints[placement.map].has_attribute(at))
        };
        let substance = |at: &Placement| {
            (footprints[at.map].attributes.len(), footprints[at.map].text_weight())
        };
        let substances: Vec<_> = fitting.iter().map(substance).collect();
        let is_outdone = |own: &Placement| {
            let (required, own_substance) = (&footprints[own.map].required, substance(own));
            fitting.iter().zip(&substances).any(|(other, substance)| {
                *substance > own_substance
                    && required.iter().all(|at| covers(other, at + own.shift))
            })
        };
        let mut placements: Vec<_> = fitting.iter().copied().filter(|at| !is_outdone(at)).collect();
        let unexplained = |placements: &[Placement]| -> Vec<usize> {
            let is_explained = |at| placements.iter().any(|placement| covers(placement, at));
            buffer.attribute_positions().filter(|&at| !is_explained(at)).collect()
        };
        let (intact, left_over) = (placements.len(), unexplained(&placements));
        let share =
            |placement: &Placement| left_over.iter().filter(|&&at| covers(placement, at)).count();
        let is_beneath = |placement: &Placement| {
            let (Footprint { required, constants, .. }, shift) =
                (&footprints[placement.map], placement.shift);
            let is_covered = |at: usize| self.is_written(&placements, at);
            let mut misses =
                constants.iter().flat_map(|text| text.misses(buffer, shift, code_page));
            let in_view = constants.iter().filter(|text| !is_covered(text.start + shift));
            share(placement) >= 2
                && required
                    .iter()
                    .all(|at| buffer.is_attribute(at + shift) || is_covered(at + shift))
                && misses.all(is_covered)
                && in_view.map(|text| text.weight()).sum::<usize>() >= TELLING_TEXT
                && !fitting.contains(placement)
        };
        let others = candidates.into_iter().chain(covered).filter(|_| intact > 0);
        let mut beneath: Vec<_> = others.filter(is_beneath).collect();
        let most = beneath.iter().map(share).max();
        beneath.retain(|placement| Some(share(placement)) == most);
        placements.append(&mut beneath);
        let is_whole = 4 * unexplained(&placements).len() <= buffer.attribute_positions().count();
        Fit { placements, intact, is_whole }
    }
}
