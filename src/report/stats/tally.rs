//! Counts for one group of inputs, and groups by name.

use std::time::Duration;

use foldhash::HashMap;
use hdrhistogram::Histogram;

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

/// Up to this many times are kept exactly. After that they are counted in buckets, to within 1%.
const EXACT: usize = 1024;

#[derive(Debug, Clone, Default)]
pub(super) struct Times {
    exact: Vec<u64>,
    buckets: Option<Box<Histogram<u32>>>,
    longest: u64,
}

impl Times {
    #[inline]
    pub(super) fn add(&mut self, micros: u64) {
        self.longest = self.longest.max(micros);
        if self.buckets.is_none() && self.exact.len() < EXACT {
            self.exact.push(micros);
        } else {
            // It grows to take any value.
            _ = self.buckets().record(micros);
        }
    }

    fn buckets(&mut self) -> &mut Histogram<u32> {
        self.buckets.get_or_insert_with(|| {
            let mut buckets = Box::new(Histogram::new(2).expect("two digits are allowed"));
            std::mem::take(&mut self.exact)
                .into_iter()
                .for_each(|micros| _ = buckets.record(micros));
            buckets
        })
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.exact.iter().for_each(|&micros| self.add(micros));
        if let Some(buckets) = &other.buckets {
            self.longest = self.longest.max(other.longest);
            _ = self.buckets().add(&**buckets);
        }
    }

    /// The median, 95th percentile and maximum in microseconds, by nearest rank.
    pub(super) fn summary(&self) -> Option<[u64; 3]> {
        let mut sorted = self.exact.clone();
        sorted.sort_unstable();
        let percentile = |percent: usize| match &self.buckets {
            Some(buckets) => Some(
                buckets
                    .median_equivalent(buckets.value_at_percentile(percent as f64))
                    .min(self.longest),
            ),
            None => sorted.get((sorted.len() * percent).div_ceil(100).checked_sub(1)?).copied(),
        };
        Some([percentile(50)?, percentile(95)?, self.longest])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(values: impl Iterator<Item = u64>) -> Option<[u64; 3]> {
        let mut times = Times::default();
        values.for_each(|value| times.add(value));
        times.summary()
    }

    #[test]
    fn few_times_are_exact() {
        assert_eq!(
            summary((1..=100).rev().map(|value| value * 1001)),
            Some([50_050, 95_095, 100_100])
        );
        assert_eq!(summary(0..0), None);
    }

    #[test]
    fn times_that_were_counted_apart_add_up() {
        for (split, count) in [(40, 100), (600, 1200), (10, 3000), (2990, 3000), (1500, 3000)] {
            let [mut first, mut second] = [Times::default(), Times::default()];
            (1..=split).for_each(|value| first.add(value * 37));
            (split + 1..=count).for_each(|value| second.add(value * 37));
            first.absorb(&second);
            let [median, p95, longest] = first.summary().unwrap();
            let leeway = |time| if count <= 1024 { 0 } else { time / 100 };
            for (found, exact) in [(median, count / 2 * 37), (p95, count * 95 / 100 * 37)] {
                assert!(found.abs_diff(exact) <= leeway(exact), "{split} of {count}: {found}");
            }
            assert_eq!(longest, count * 37);
        }
    }

    #[test]
    fn many_times_are_within_one_percent() {
        let [median, p95, longest] = summary((1..=100_000).map(|value| value * 37)).unwrap();
        assert!(
            median.abs_diff(1_850_000) < 18_500 && p95.abs_diff(3_515_000) < 35_150,
            "{median} {p95}"
        );
        assert_eq!(longest, 3_700_000);
    }
}
