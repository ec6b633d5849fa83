//! Finds, for each field of one screen, the field of another that it has become.

use std::hash::Hash;

use foldhash::HashMap;

use crate::compare::digest::digest;
use crate::compare::recording::Screen;

pub(super) struct Counterparts<'a> {
    screens: [&'a Screen; 2],
    /// For each field of each side, its index on the other.
    pub(super) of: [Vec<Option<usize>>; 2],
}

fn has_same_fields([old, new]: [&Screen; 2]) -> bool {
    old.size.columns() == new.size.columns()
        && old.fields.len() == new.fields.len()
        && old.fields.iter().zip(new.fields.iter()).all(|(old, new)| {
            old.start == new.start && old.name().zip(new.name()).is_none_or(|(old, new)| old == new)
        })
}

impl<'a> Counterparts<'a> {
    /// The surest evidence is used first.
    pub(super) fn find(screens: [&'a Screen; 2]) -> Self {
        if screens[0].is_formatted() != screens[1].is_formatted() {
            return Self { screens, of: screens.map(|screen| vec![None; screen.fields.len()]) };
        }
        if has_same_fields(screens) {
            return Self {
                screens,
                of: screens.map(|screen| (0..screen.fields.len()).map(Some).collect()),
            };
        }
        let mut all = Self { screens, of: screens.map(|screen| vec![None; screen.fields.len()]) };
        if screens[0].is_formatted() {
            let constant = |screen: &Screen, at: usize| {
                let text = screen.text(at);
                (!text.is_empty() && !screen.fields[at].takes_input())
                    .then(|| digest(text.compared()))
            };
            all.pair_by(|screen, at| screen.fields[at].name());
            all.pair_by(|screen, at| Some((screen.position(at), constant(screen, at)?)));
            all.pair_by(constant);
            all.pair_followers();
        }
        all.pair_by(|screen, at| Some(screen.position(at)));
        all.pair_by(|screen, at| {
            Some((
                screen.position(at).row,
                screen.fields[at].takes_input(),
                screen.text(at).is_empty(),
            ))
        });
        all
    }

    /// Fields of two names are two fields, unless they have the same place and length.
    fn may_pair(&self, [old, new]: [usize; 2]) -> bool {
        let (one, other) = (&self.screens[0].fields[old], &self.screens[1].fields[new]);
        self.of[0][old].is_none()
            && self.of[1][new].is_none()
            && (one.name().zip(other.name()).is_none_or(|(one, other)| one == other)
                || (one.start, one.length) == (other.start, other.length))
    }

    fn pair(&mut self, [old, new]: [usize; 2]) {
        if self.may_pair([old, new]) {
            (self.of[0][old], self.of[1][new]) = (Some(new), Some(old));
        }
    }

    /// Pairs the fields that are left wherever just one of each side has some key.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&'a Screen, usize) -> Option<K>) {
        let mut found = HashMap::<K, [(usize, usize); 2]>::default();
        for (side, screen) in self.screens.into_iter().enumerate() {
            for at in (0..screen.fields.len()).filter(|&at| self.of[side][at].is_none()) {
                if let Some(key) = key(screen, at) {
                    let (index, count) = &mut found.entry(key).or_default()[side];
                    (*index, *count) = (at, *count + 1);
                }
            }
        }
        for fields in found.into_values() {
            if let [(old, 1), (new, 1)] = fields {
                self.pair([old, new]);
            }
        }
    }

    /// A field goes with the one before it on its row, as an input field does with its label.
    fn pair_followers(&mut self) {
        let [old_screen, new_screen] = self.screens;
        let follows = |screen: &Screen, at: usize| {
            at < screen.fields.len() && screen.position(at).row == screen.position(at - 1).row
        };
        for old in 1..old_screen.fields.len() {
            if let Some(new) = self.of[0][old - 1].map(|before| before + 1)
                && follows(old_screen, old)
                && follows(new_screen, new)
                && old_screen.fields[old].takes_input() == new_screen.fields[new].takes_input()
            {
                self.pair([old, new]);
            }
        }
    }

    /// Both fields of each pair, and each field that has no counterpart, from the top of the screen.
    pub(super) fn rows(&self) -> Vec<[Option<usize>; 2]> {
        let old = self.of[0].iter().enumerate().map(|(old, &new)| [Some(old), new]);
        let new = self.of[1].iter().enumerate().filter(|(_, old)| old.is_none());
        let mut rows: Vec<_> = old.chain(new.map(|(new, _)| [None, Some(new)])).collect();
        rows.sort_by_key(|row| {
            (0..2).find_map(|side| Some(self.screens[side].position(row[side]?)))
        });
        rows
    }

    /// Whether these are two screens, and not two versions of one. To list each field would then
    /// say less than that does.
    pub(super) fn are_of_other_screens(&self) -> bool {
        const FEWEST_UNPAIRED: usize = 8;
        let [old, new] = self.screens;
        let is_used = |screen: &Screen, at: usize| {
            screen.fields[at].takes_input() || !screen.text(at).is_empty()
        };
        let (mut used, mut unpaired) = (0, 0);
        for (screen, counterparts) in self.screens.into_iter().zip(&self.of) {
            for at in (0..counterparts.len()).filter(|&at| is_used(screen, at)) {
                (used, unpaired) = (used + 1, unpaired + usize::from(counterparts[at].is_none()));
            }
        }
        let maps = old.map.as_ref().zip(new.map.as_ref());
        old.is_formatted() != new.is_formatted()
            || (maps.is_some_and(|(old, new)| old.as_str() != new.as_str()) && unpaired > 0)
            || (unpaired >= FEWEST_UNPAIRED && 2 * unpaired > used)
    }
}
