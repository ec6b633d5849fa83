//! Counts for one group of inputs, and groups by name.

use std::time::Duration;

use foldhash::HashMap;

use super::times::Times;
use crate::cics::Cause;

/// The causes of MAPFAIL.
pub(super) const CAUSES: [Cause; 4] =
    [Cause::ShortRead, Cause::NoModifiedField, Cause::Unformatted, Cause::NoFieldOfMap];
/// Typing mistakes make transaction ids without end, so later names share one group.
const MOST_NAMES: usize = 2000;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Counts {
    pub(super) inputs: u64,
    /// In the order of [`CAUSES`].
    pub(super) causes: [u64; 4],
    pub(super) findings: u64,
}

impl Counts {
    pub(super) fn mapfail(&self) -> u64 {
        self.causes.iter().sum()
    }

    /// The causes that occurred, with their counts.
    pub(super) fn causes(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        CAUSES.map(Cause::name).into_iter().zip(self.causes).filter(|(_, count)| *count > 0)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    /// `None` for the inputs that have no transaction or map.
    pub(super) name: Option<String>,
    pub(super) counts: Counts,
    pub(super) times: Times,
}

impl Tally {
    /// `cause` is the place in [`CAUSES`] of a MAPFAIL's.
    #[inline(always)]
    pub(super) fn add_key(&mut self, cause: Option<usize>, response_time: Option<Duration>) {
        self.counts.inputs += 1;
        if let Some(cause) = cause {
            self.counts.causes[cause] += 1;
        }
        if let Some(time) = response_time {
            self.times.add(time.as_secs() * 1_000_000 + u64::from(time.subsec_micros()));
        }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        let (Counts { inputs, causes, findings }, own) = (other.counts, &mut self.counts);
        (own.inputs, own.findings) = (own.inputs + inputs, own.findings + findings);
        own.causes.iter_mut().zip(causes).for_each(|(own, count)| *own += count);
        self.times.absorb(&other.times);
    }
}

/// Tallies by name. The first is the one with no name.
pub(super) struct Groups {
    pub(super) tallies: Vec<Tally>,
    by_name: HashMap<String, usize>,
}

impl Default for Groups {
    fn default() -> Self {
        Self { tallies: vec![Tally::default()], by_name: HashMap::default() }
    }
}

impl Groups {
    /// The place of a name's tally. `on_new` is told of a name that gets one of its own now.
    #[inline]
    pub(super) fn index(&mut self, name: &str, on_new: impl FnOnce(&str)) -> usize {
        if let Some(&index) = self.by_name.get(name) {
            return index;
        }
        let name = if self.tallies.len() <= MOST_NAMES { name } else { "(others)" };
        *self.by_name.entry(name.to_owned()).or_insert_with(|| {
            on_new(name);
            self.tallies.push(Tally { name: Some(name.to_owned()), ..Tally::default() });
            self.tallies.len() - 1
        })
    }

    pub(super) fn absorb(&mut self, other: Self) {
        for tally in other.tallies {
            let index = tally.name.as_ref().map_or(0, |name| self.index(name, |_| {}));
            self.tallies[index].absorb(&tally);
        }
    }

    /// The groups that have inputs, the busiest first.
    pub(super) fn ranked(&self) -> Vec<&Tally> {
        let mut used: Vec<_> = self
            .tallies
            .iter()
            .filter(|tally| tally.counts.inputs + tally.counts.findings > 0)
            .collect();
        used.sort_by_key(|tally| (std::cmp::Reverse(tally.counts.inputs), &tally.name));
        used
    }
}
