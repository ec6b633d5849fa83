//! Response times in bounded memory.

/// Up to this many times are kept exactly. After that they are counted in buckets.
const EXACT: usize = 1024;
/// Buckets for each doubling, so that the middle of one is within 1% of all that it holds.
const STEPS: u64 = 64;

#[derive(Debug, Clone, Default)]
pub(super) struct Times {
    exact: Vec<u64>,
    buckets: Vec<u32>,
    count: u64,
    longest: u64,
}

#[inline]
fn bucket_of(micros: u64) -> usize {
    let shift = (micros | STEPS).ilog2() - STEPS.ilog2();
    (u64::from(shift) * STEPS + (micros >> shift)) as usize
}

fn middle_of(bucket: usize) -> u64 {
    let shift = (bucket as u64 / STEPS).saturating_sub(1);
    ((bucket as u64 - shift * STEPS) << shift) + (1 << shift) / 2
}

impl Times {
    #[inline(always)]
    pub(super) fn add(&mut self, micros: u64) {
        self.count += 1;
        self.longest = self.longest.max(micros);
        if self.count <= EXACT as u64 {
            return self.exact.push(micros);
        }
        self.leave_exact();
        self.count_in(bucket_of(micros));
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.exact.iter().for_each(|&micros| self.add(micros));
        if !other.buckets.is_empty() {
            self.leave_exact();
            (self.count, self.longest) =
                (self.count + other.count, self.longest.max(other.longest));
            self.buckets.resize(self.buckets.len().max(other.buckets.len()), 0);
            for (own, &count) in self.buckets.iter_mut().zip(&other.buckets) {
                *own = own.saturating_add(count);
            }
        }
    }

    pub(super) fn clear(&mut self) {
        self.exact.clear();
        (self.buckets, self.count, self.longest) = (Vec::new(), 0, 0);
    }

    #[inline]
    fn leave_exact(&mut self) {
        if !self.exact.is_empty() {
            std::mem::take(&mut self.exact)
                .into_iter()
                .for_each(|micros| self.count_in(bucket_of(micros)));
        }
    }

    #[inline]
    fn count_in(&mut self, bucket: usize) {
        if self.buckets.len() <= bucket {
            self.buckets.resize(bucket + 1, 0);
        }
        self.buckets[bucket] = self.buckets[bucket].saturating_add(1);
    }

    /// The median, 95th percentile and maximum in microseconds, by nearest rank.
    pub(super) fn summary(&self) -> Option<[u64; 3]> {
        let mut sorted = self.exact.clone();
        sorted.sort_unstable();
        let percentile = |percent: u64| {
            let rank = (self.count * percent).div_ceil(100);
            let mut reported = 0;
            let reaches_rank = |&count: &u32| {
                reported += u64::from(count);
                reported >= rank
            };
            let estimate = self
                .buckets
                .iter()
                .position(reaches_rank)
                .map(|bucket| middle_of(bucket).min(self.longest));
            sorted.get((rank as usize).checked_sub(1)?).copied().or(estimate)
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
