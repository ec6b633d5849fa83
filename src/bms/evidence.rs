//! Chooses among the maps that fit a screen, by what the operator did with it.

use super::choice::{MOST_TIED, Others};
use super::fit::{Fit, TELLING_TEXT};
use super::footprint::{Footprint, Placement};
use super::{Map, MapId, MapMatch};
use crate::datastream::Address;
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, FieldState, Sent};

type Verdict = (MapMatch, Option<Placement>);

/// Where a map must have named fields, and how it counts as chosen then.
pub(super) struct Part {
    how: MapMatch,
    pub(super) starts: Vec<usize>,
}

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
    fn rank(&self, placement: Placement, is_pop_up: bool) -> impl Ord + use<> {
        let (map, footprint) = (&self.maps[placement.map], &self.footprints[placement.map]);
        let in_map = |at: usize| at.checked_sub(placement.shift);
        let cursor = self.cursor.and_then(|cursor| in_map(cursor.index())).map(Address::from_index);
        let defaults = footprint
            .defaults
            .iter()
            .filter(|text| text.is_on(self.buffer, placement.shift, self.code_page));
        let typed = self.sent.iter().filter(|field| {
            field.state != FieldState::Resent && footprint.takes(field.address, placement.shift)
        });
        let taken = self.fields_taken(placement);
        let is_latest = self
            .buffer
            .latest_field()
            .and_then(in_map)
            .is_some_and(|at| footprint.has_attribute(at));
        (
            typed.count(),
            // A line of PF keys that is sent last is not what the program receives.
            is_latest && (taken > 0 || footprint.has_inputs || is_pop_up),
            taken,
            footprint.has_inputs,
            cursor.is_some_and(|cursor| {
                footprint.targets.around(map, cursor, self.buffer.size()).is_some()
            }),
            defaults.map(|text| text.weight()).sum::<usize>(),
            map.mode != super::Mode::Out,
        )
    }

    /// Whether two maps are each other's alternatives, and not parts of one screen.
    fn compete(&self, one: Placement, other: Placement) -> bool {
        let starts_in = |one: Placement, other: Placement| {
            let first = self.footprints[one.map].required[0] + one.shift;
            first
                .checked_sub(other.shift)
                .is_some_and(|at| self.footprints[other.map].has_attribute(at))
        };
        one.map == other.map || starts_in(one, other)
    }

    fn give_same_bytes(&self, one: Placement, other: Placement) -> bool {
        (self.footprints[one.map].shape, one.shift)
            == (self.footprints[other.map].shape, other.shift)
    }

    /// Chooses the first of some maps that are equally likely, unless the choice matters.
    fn settle(
        &self,
        how: MapMatch,
        mut leaders: impl Iterator<Item = Placement>,
        others: &mut Others,
    ) -> Verdict {
        let Some(first) = leaders.next() else { return (MapMatch::Unmatched, None) };
        let mut are_alike = true;
        for leader in leaders.filter(|leader| leader.map != first.map) {
            are_alike &= self.give_same_bytes(first, leader);
            if others.all.is_empty() {
                others.all.push(MapId(first.map));
            }
            if others.all.len() < MOST_TIED && !others.all.contains(&MapId(leader.map)) {
                others.all.push(MapId(leader.map));
            } else if !are_alike {
                break;
            }
        }
        others.tied = others.all.len();
        if are_alike { (how, Some(first)) } else { (MapMatch::Ambiguous, None) }
    }

    pub(super) fn judge(&self, fit: &Fit, others: &mut Others) -> Verdict {
        let verdict = match fit.placements[..] {
            [] => return (MapMatch::Unmatched, None),
            [only] => (MapMatch::Recognised, Some(only)),
            _ => self.judge_several(fit, others),
        };
        // If the rest of the screen is from elsewhere, the input must be for this part of it.
        let is_enough = |map: MapId| {
            let placement = fit.placements.iter().find(|placement| placement.map == map.0);
            let (footprint, taken) = (
                &self.footprints[map.0],
                verdict.1.or(placement.copied()).map_or(0, |best| self.fields_taken(best)),
            );
            let all_taken = || {
                self.sent.iter().all(|field| {
                    fit.placements
                        .iter()
                        .any(|at| self.footprints[at.map].takes(field.address, at.shift))
                })
            };
            footprint.text_weight() >= TELLING_TEXT
                && (footprint.has_inputs || taken > 0)
                && all_taken()
        };
        if fit.is_whole
            || verdict
                .1
                .map(|best| MapId(best.map))
                .or(others.all.first().copied())
                .is_some_and(is_enough)
        {
            return verdict;
        }
        others.clear();
        (MapMatch::Unmatched, None)
    }

    fn judge_several(&self, fit: &Fit, others: &mut Others) -> Verdict {
        let (intact, beneath) = fit.placements.split_at(fit.intact);
        let rank = |(at, &placement)| self.rank(placement, at < fit.intact && !beneath.is_empty());
        let ranks: Vec<_> = fit.placements.iter().enumerate().map(rank).collect();
        let top = ranks.iter().max();
        let leaders = fit.placements.iter().zip(&ranks).filter(|(_, rank)| Some(*rank) == top);
        let mut leaders: Vec<_> = leaders.map(|(placement, _)| *placement).collect();
        let is_rival = |one: Placement, other: Placement| {
            beneath.contains(&one) == beneath.contains(&other) && self.compete(one, other)
        };
        // Of parts of one screen that were all typed in, the one sent last is furthest down.
        if let Some(&last) =
            leaders.iter().max_by_key(|at| self.footprints[at.map].required[0] + at.shift)
            && self.fields_taken(last) > 0
        {
            leaders.retain(|&leader| is_rival(leader, last) || is_rival(last, leader));
        }
        let verdict = self.settle(MapMatch::Recognised, leaders.iter().copied(), others);
        let Some(best) = verdict.1 else { return verdict };
        let is_beside = |other: &&Placement| !is_rival(**other, best) && !leaders.contains(other);
        for &other in intact.iter().chain(beneath).filter(is_beside).take(MOST_TIED) {
            if !others.all.contains(&MapId(other.map)) {
                others.all.push(MapId(other.map));
            }
            let mut rivals = fit.placements.iter().filter(|&&rival| is_rival(rival, other));
            if rivals.clone().next() == Some(&other)
                && rivals.all(|&rival| self.give_same_bytes(rival, other))
            {
                others.beside.push(other);
            }
        }
        verdict
    }

    /// What is left to go by on a screen that holds only what SEND MAP DATAONLY puts there, which is
    /// named fields, or that was not seen at all. `None` if that is too little.
    pub(super) fn part(&self) -> Option<Part> {
        let (buffer, cells) = (self.buffer, self.buffer.cells());
        let is_partial = !buffer.knowledge().has_fields();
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
        let how = match seen_from_host {
            0 if is_partial && !starts.is_empty() => MapMatch::Addresses,
            1.. if starts.len() >= 2 => MapMatch::Partial,
            _ => return None,
        };
        Some(Part { how, starts })
    }

    /// Chooses among the maps that have a named field at each of the part's starts.
    pub(super) fn judge_part(
        &self,
        part: &Part,
        maps: impl Iterator<Item = usize>,
        others: &mut Others,
    ) -> Verdict {
        let agrees = |&map: &usize| {
            let (targets, fields) = (&self.footprints[map].targets, self.maps[map].fields());
            let has_room = |sent: &Sent| {
                sent.has_orders
                    || targets.at(sent.address).any(|index| sent.span.len() <= fields[index].extent)
            };
            part.how == MapMatch::Partial || self.sent.iter().all(has_room)
        };
        self.settle(part.how, maps.filter(agrees).map(|map| Placement { map, shift: 0 }), others)
    }
}
