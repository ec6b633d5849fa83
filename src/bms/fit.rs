//! The maps whose attributes and constant text are all on one screen.

use std::cell::LazyCell;
use std::cmp::Reverse;

use super::footprint::{Placement, written};
use super::index::{Candidate, Index};
use crate::base::Spans;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

/// Letters and digits of constant text that identify a map even on a screen that holds much else.
pub(super) const TELLING_TEXT: usize = 8;

/// Small maps fit by chance in many places, so only the first count as pop-ups.
pub(super) const MOST_POP_UPS: usize = 64;

/// The maps that fit one screen.
pub(super) struct Fit {
    /// The intact ones, and then those that they have partly written over.
    pub(super) placements: Vec<Placement>,
    pub(super) intact: usize,
    /// Together they explain most of the screen's fields.
    pub(super) is_whole: bool,
}

impl Fit {
    /// `tried` comes with the families whose attributes are all there, and gains the others whose
    /// text is compared.
    pub(super) fn new(
        index: &Index,
        tried: &mut Vec<Candidate>,
        buffer: &Buffer,
        code_page: CodePage,
    ) -> Self {
        let search = Search { index, buffer, code_page };
        let fitting = search.with_their_text(tried.iter().copied(), &Spans::default());
        let mut placements = search.without_lesser(&fitting);
        let (intact, mut left_over) = (placements.len(), search.unexplained(&placements));
        if intact > 0 && left_over.len() >= 2 {
            placements.extend(search.beneath(&placements, &fitting, &left_over, tried));
            left_over = search.unexplained(&placements);
        }
        let is_whole = 4 * left_over.len() <= buffer.attribute_positions().count();
        Self { placements, intact, is_whole }
    }
}

struct Search<'a> {
    index: &'a Index,
    buffer: &'a Buffer,
    code_page: CodePage,
}

impl Search<'_> {
    /// The maps of some families whose constants are on the screen, except where it was `written`
    /// over. They are in the library's order.
    fn with_their_text(
        &self,
        candidates: impl Iterator<Item = Candidate>,
        written: &Spans,
    ) -> Vec<Placement> {
        let Self { index: Index { families, footprints, .. }, buffer, code_page } = *self;
        let mut found = Vec::new();
        for Candidate { family, shift } in candidates {
            let has_its_text = |&map: &usize| {
                footprints[map].constants.iter().all(|text| {
                    text.misses(buffer, shift, code_page).all(|at| written.contains(at))
                })
            };
            let maps = families[family]
                .without_spare_copies(footprints)
                .iter()
                .copied()
                .filter(has_its_text);
            found.extend(maps.map(|map| Placement { map, shift }));
        }
        found.sort_unstable();
        found
    }

    fn covers(&self, Placement { map, shift }: Placement, at: usize) -> bool {
        at.checked_sub(shift).is_some_and(|at| self.index.footprints[map].has_attribute(at))
    }

    /// A map that is wholly part of another, or the same with less text, explains less.
    fn without_lesser(&self, fitting: &[Placement]) -> Vec<Placement> {
        if fitting.len() < 2 {
            return fitting.to_vec();
        }
        let footprints = &self.index.footprints;
        let substance = |&placement: &Placement| {
            let footprint = &footprints[placement.map];
            ((footprint.attributes.len(), footprint.text_weight()), placement)
        };
        let mut ranked: Vec<_> = fitting.iter().map(substance).collect();
        ranked.sort_unstable_by_key(|&(substance, _)| Reverse(substance));
        let is_outdone = |own_substance, Placement { map, shift }| {
            let mut greater = ranked.iter().take_while(|(substance, _)| *substance > own_substance);
            greater.any(|&(_, other)| {
                footprints[map].required.iter().all(|own| self.covers(other, own + shift))
            })
        };
        let kept = ranked.iter().filter(|&&(substance, at)| !is_outdone(substance, at));
        let mut kept: Vec<_> = kept.map(|&(_, placement)| placement).collect();
        kept.sort_unstable();
        kept
    }

    /// The screen's attributes that none of some maps has.
    fn unexplained(&self, placements: &[Placement]) -> Vec<usize> {
        let is_explained = |at| placements.iter().any(|&placement| self.covers(placement, at));
        self.buffer.attribute_positions().filter(|&at| !is_explained(at)).collect()
    }

    /// The maps that account for most of the attributes that are `left_over`, and that differ from
    /// the screen only under the `intact` ones.
    fn beneath(
        &self,
        intact: &[Placement],
        fitting: &[Placement],
        left_over: &[usize],
        tried: &mut Vec<Candidate>,
    ) -> Vec<Placement> {
        let Self { index, buffer, .. } = *self;
        let over = written(intact, &index.footprints);
        let share = |placement| left_over.iter().filter(|&&at| self.covers(placement, at)).count();
        let explains_some = |&Candidate { family, shift }: &Candidate| {
            share(Placement { map: index.families[family].maps[0], shift }) >= 2
        };
        let mut covered = index.covered(buffer, &over);
        {
            let pop_ups = LazyCell::new(|| written(&self.pop_ups(tried), &index.footprints));
            covered.retain(|candidate| {
                let mut required = index.footprint_of(candidate.family).required.iter();
                explains_some(candidate)
                    && required.all(|&at| buffer.is_attribute(at) || pop_ups.contains(at))
            });
        }
        let mut beneath = self.with_their_text(tried.iter().copied().filter(explains_some), &over);
        beneath.extend(self.with_their_text(covered.iter().copied(), &over));
        tried.append(&mut covered);

        beneath.retain(|placement| {
            let constants = index.footprints[placement.map].constants.iter();
            let in_view = constants.filter(|text| !over.contains(text.start + placement.shift));
            fitting.binary_search(placement).is_err()
                && in_view.map(|text| text.weight()).sum::<usize>() >= TELLING_TEXT
        });
        let most = beneath.iter().copied().map(share).max();
        beneath.retain(|&placement| Some(share(placement)) == most);
        beneath
    }

    /// The candidates that have fewer attributes than the screen.
    fn pop_ups(&self, candidates: &[Candidate]) -> Vec<Placement> {
        let on_screen = self.buffer.attribute_positions().count();
        let mut pop_ups = Vec::new();
        for &Candidate { family, shift } in candidates {
            if self.index.footprint_of(family).attributes.len() < on_screen {
                let maps = self.index.families[family].maps.iter().take(MOST_POP_UPS);
                pop_ups.extend(maps.map(|&map| Placement { map, shift }));
            }
        }
        pop_ups.sort_unstable();
        pop_ups.truncate(MOST_POP_UPS);
        pop_ups
    }
}
