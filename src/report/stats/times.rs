//! Response times in bounded memory.

use hdrhistogram::Histogram;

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
