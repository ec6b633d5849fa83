//! The maps whose attributes and constant text are all on one screen.

use super::footprint::Footprint;
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

/// A map at a place, `shift` positions further on than it is put for input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) map: usize,
    pub(super) shift: usize,
}

/// The maps that fit one screen.
pub(super) struct Fit {
    pub(super) placements: Vec<Placement>,
    /// Together they explain most of the screen's fields.
    pub(super) is_whole: bool,
}

impl Fit {
    pub(super) fn new(
        candidates: &[Placement],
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
        let fitting: Vec<Placement> = candidates.iter().filter(has_its_text).copied().collect();
        let covers = |placement: &Placement, at: usize| {
            at.checked_sub(placement.shift)
                .is_some_and(|at| footprints[placement.map].has_attribute(at))
        };
        // A map that is wholly part of another, or the same with less text, explains less.
        let substance = |placement: &Placement| {
            let footprint = &footprints[placement.map];
            (
                footprint.attributes.len(),
                footprint.constants.iter().map(|text| text.weight()).sum::<usize>(),
            )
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
        let placements: Vec<_> =
            (0..fitting.len()).filter(|&at| !is_outdone(at)).map(|at| fitting[at]).collect();
        let explained = buffer
            .attribute_positions()
            .filter(|&at| placements.iter().any(|placement| covers(placement, at)))
            .count();
        Self { is_whole: 4 * explained >= 3 * buffer.attribute_positions().count(), placements }
    }
}
