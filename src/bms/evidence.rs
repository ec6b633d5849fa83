//! Chooses among the maps that fit a screen, by what the operator did with it.

use super::fit::{Fit, Placement};
use super::footprint::Footprint;
use super::{Map, MapId, MapMatch};
use crate::datastream::Address;
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Knowledge, Sent};

/// Letters and digits of constant text that identify a map even on a screen that holds much else.
const TELLING_TEXT: usize = 8;

/// One input with its screen, against which maps are weighed.
pub(super) struct Evidence<'a> {
    pub(super) maps: &'a [Map],
    pub(super) footprints: &'a [Footprint],
    pub(super) buffer: &'a Buffer,
    pub(super) code_page: CodePage,
    pub(super) sent: &'a [Sent],
    pub(super) cursor: Option<Address>,
}

impl Evidence<'_> {
    fn fields_taken(&self, placement: Placement) -> usize {
        self.sent
            .iter()
            .filter(|field| self.footprints[placement.map].takes(field.address, placement.shift))
            .count()
    }

    /// Greater for the map that the program more likely receives.
    fn rank(&self, placement: Placement) -> impl Ord + use<> {
        let (map, footprint) = (&self.maps[placement.map], &self.footprints[placement.map]);
        let cursor = self
            .cursor
            .and_then(|cursor| cursor.index().checked_sub(placement.shift))
            .map(Address::from_index);
        let defaults = footprint
            .defaults
            .iter()
            .filter(|text| text.is_on(self.buffer, placement.shift, self.code_page));
        (
            self.fields_taken(placement),
            map.fields.iter().any(|field| !field.attribute.is_protected()),
            cursor.is_some_and(|cursor| {
                footprint.targets.around(map, cursor, self.buffer.size()).is_some()
            }),
            defaults.map(|text| text.weight()).sum::<usize>(),
            map.mode != super::Mode::Out,
        )
    }

    pub(super) fn judge(
        &self,
        fit: &Fit,
        others: &mut Vec<MapId>,
    ) -> (MapMatch, Option<Placement>) {
        let best = match fit.placements[..] {
            [only] => only,
            ref several => {
                let ranks: Vec<_> = several.iter().map(|&placement| self.rank(placement)).collect();
                let top = ranks.iter().max();
                let leaders = several
                    .iter()
                    .zip(&ranks)
                    .filter(|(_, rank)| Some(*rank) == top)
                    .map(|(placement, _)| *placement);
                let leaders: Vec<_> = leaders.collect();
                let Some(&first) = leaders.first() else { return (MapMatch::Unmatched, None) };
                let is_tied = leaders.iter().any(|leader| leader.map != first.map);
                let is_beside = |other: &Placement| {
                    let first_attribute = self.footprints[other.map].required[0] + other.shift;
                    other.map != first.map
                        && !first_attribute
                            .checked_sub(first.shift)
                            .is_some_and(|at| self.footprints[first.map].has_attribute(at))
                };
                let listed = if is_tied {
                    leaders
                } else {
                    several.iter().copied().filter(is_beside).collect()
                };
                others.extend(listed.iter().map(|placement| MapId(placement.map)));
                others.dedup();
                if is_tied && fit.is_whole {
                    return (MapMatch::Ambiguous, None);
                }
                first
            }
        };
        if fit.is_whole {
            return (MapMatch::Recognised, Some(best));
        }
        // The rest of the screen is from elsewhere, so the input must be for this part of it.
        let text: usize =
            self.footprints[best.map].constants.iter().map(|text| text.weight()).sum();
        let has_inputs =
            self.maps[best.map].fields.iter().any(|field| !field.attribute.is_protected());
        match others.contains(&MapId(best.map)) {
            _ if text < TELLING_TEXT
                || !has_inputs
                || self.fields_taken(best) < self.sent.len() =>
            {
                others.clear();
                (MapMatch::Unmatched, None)
            }
            true => (MapMatch::Ambiguous, None),
            false => (MapMatch::Recognised, Some(best)),
        }
    }

    /// For a screen that holds only what SEND MAP DATAONLY puts there: named fields.
    pub(super) fn judge_part(
        &self,
        supersets: &[usize],
        others: &mut Vec<MapId>,
    ) -> (MapMatch, Option<Placement>) {
        let (buffer, cells) = (self.buffer, self.buffer.cells());
        let is_partial = buffer.knowledge() == Knowledge::Partial;
        let mut starts: Vec<usize> =
            buffer.attribute_positions().map(|at| (at + 1) % cells.len()).collect();
        if is_partial {
            let is_adrift = |&at: &usize| {
                cells[at - 1] == 0
                    && cells[at] != 0
                    && !buffer.is_attribute(at - 1)
                    && !buffer.is_attribute(at)
            };
            starts.extend((1..cells.len()).filter(is_adrift));
        }
        let seen_from_host = starts.len();
        starts.extend(self.sent.iter().map(|field| field.address.index()));
        starts.sort_unstable();
        starts.dedup();
        if seen_from_host == 0 || starts.len() < 2 {
            return (MapMatch::Unmatched, None);
        }
        let agrees = |&&map: &&usize| {
            starts.iter().all(|&start| self.footprints[map].takes(Address::from_index(start), 0))
        };
        others.extend(supersets.iter().filter(agrees).map(|&map| MapId(map)));
        match others[..] {
            [] => (MapMatch::Unmatched, None),
            [MapId(map)] => {
                others.clear();
                (MapMatch::Partial, Some(Placement { map, shift: 0 }))
            }
            _ => (MapMatch::Ambiguous, None),
        }
    }
}
