//! The maps whose attributes and constant text are all on one screen.

use super::footprint::Footprint;
use super::layout::Layout;
use super::placement::{Placement, is_written};
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

/// Letters and digits of constant text that identify a map even on a screen that holds much else.
pub(super) const TELLING_TEXT: usize = 8;

/// The maps that fit one screen.
pub(super) struct Fit {
    /// The intact ones, and then those that they have partly written over.
    pub(super) placements: Vec<Placement>,
    pub(super) intact: usize,
    /// The map that differs least from the screen.
    pub(super) nearest: Option<usize>,
    /// Together they explain most of the screen's fields.
    pub(super) is_whole: bool,
}

impl Fit {
    pub(super) fn new(
        layout: &Layout,
        footprints: &[Footprint],
        buffer: &Buffer,
        code_page: CodePage,
    ) -> Self {
        let has_its_text = |placement: &&Placement| {
            footprints[placement.map]
                .constants
                .iter()
                .all(|text| text.is_on(buffer, placement.shift, code_page))
        };
        let fitting: Vec<Placement> =
            layout.candidates.iter().filter(has_its_text).copied().collect();
        let covers = |placement: &Placement, at: usize| {
            at.checked_sub(placement.shift)
                .is_some_and(|at| footprints[placement.map].has_attribute(at))
        };
        // A map that is wholly part of another, or the same with less text, explains less.
        let substance = |placement: &Placement| {
            let footprint = &footprints[placement.map];
            (footprint.attributes.len(), footprint.text_weight())
        };
        let substances: Vec<_> = fitting.iter().map(substance).collect();
        let is_outdone = |at: usize| {
            let Placement { map, shift } = fitting[at];
            let holds_all = |other: &Placement| {
                footprints[map].required.iter().all(|own| covers(other, own + shift))
            };
            fitting
                .iter()
                .zip(&substances)
                .any(|(other, substance)| *substance > substances[at] && holds_all(other))
        };
        let mut placements: Vec<_> =
            (0..fitting.len()).filter(|&at| !is_outdone(at)).map(|at| fitting[at]).collect();
        let unexplained = |placements: &[Placement]| -> Vec<usize> {
            let is_explained =
                |&at: &usize| placements.iter().any(|placement| covers(placement, at));
            buffer.attribute_positions().filter(|at| !is_explained(at)).collect()
        };
        let (intact, left_over) = (placements.len(), unexplained(&placements));
        // Such a map accounts for fields that no other does, and differs only under the others.
        let is_beneath = |placement: &&Placement| {
            let (footprint, shift) = (&footprints[placement.map], placement.shift);
            let is_covered = |at: usize| is_written(&placements, footprints, at);
            let in_view = footprint.constants.iter().filter(|text| !is_covered(text.start + shift));
            left_over.iter().filter(|&&at| covers(placement, at)).nth(1).is_some()
                && footprint
                    .required
                    .iter()
                    .all(|&at| buffer.is_attribute(at + shift) || is_covered(at + shift))
                && footprint
                    .constants
                    .iter()
                    .flat_map(|text| text.misses(buffer, shift, code_page))
                    .all(is_covered)
                && in_view.map(|text| text.weight()).sum::<usize>() >= TELLING_TEXT
        };
        let others = layout.candidates.iter().chain(&layout.covered).filter(|_| intact > 0);
        let mut beneath: Vec<_> =
            others.filter(|other| !fitting.contains(other)).filter(is_beneath).copied().collect();
        let share =
            |placement: &Placement| left_over.iter().filter(|&&at| covers(placement, at)).count();
        let most = beneath.iter().map(share).max();
        beneath.retain(|placement| Some(share(placement)) == most);
        placements.append(&mut beneath);

        let misses = |&&map: &&usize| -> usize {
            footprints[map]
                .constants
                .iter()
                .map(|text| text.misses(buffer, 0, code_page).count())
                .sum()
        };
        Self {
            is_whole: 4 * unexplained(&placements).len() <= buffer.attribute_positions().count(),
            nearest: layout.near.iter().min_by_key(misses).copied(),
            placements,
            intact,
        }
    }
}
