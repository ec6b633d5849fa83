//! All that is counted over sessions. Each worker has its own, and the report adds them up.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::problems::Problems;
use super::tally::{Groups, Tally};
use crate::report::encode::csv::Cell;

/// How bad a session is: its abends, its stuck keys, its longest slow wait in milliseconds, its
/// other findings and its MAPFAILs, in that order.
pub(super) type Severity = [u64; 5];
/// The worst sessions come first, and among equals the earliest.
type Rank = (Reverse<Severity>, u64);

#[derive(Default)]
pub(super) struct Sums {
    /// By transaction, by map and by key.
    pub(super) groups: [Groups; 3],
    pub(super) sessions: u64,
    pub(super) problems: Problems,
    /// Rows of sessions, for formats that cannot stream.
    pub(super) listed: BTreeMap<Rank, Vec<Cell>>,
    most_listed: usize,
}

impl Sums {
    pub(super) fn new(most_listed: usize) -> Self {
        Self { most_listed, ..Self::default() }
    }

    pub(super) fn list(&mut self, rank: Rank, cells: impl FnOnce() -> Vec<Cell>) {
        if self.listed.len() < self.most_listed
            || self.listed.last_key_value().is_some_and(|(&last, _)| rank < last)
        {
            self.listed.insert(rank, cells());
            if self.listed.len() > self.most_listed {
                self.listed.pop_last();
            }
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.groups.iter_mut().zip(other.groups).for_each(|(own, other)| own.absorb(other));
        self.sessions += other.sessions;
        self.problems.absorb(other.problems);
        other.listed.into_iter().for_each(|(rank, cells)| self.list(rank, || cells));
    }

    /// Every input is in one group by key, but a finding may be in none.
    pub(super) fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.groups[2].tallies.iter().for_each(|tally| total.absorb(tally));
        total.counts.findings = self.problems.finding_counts().values().sum();
        total
    }
}
