//! A set of byte offsets.

use std::ops::Range;

/// Sorted, disjoint ranges of offsets.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Spans(Vec<Range<usize>>);

impl Spans {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn as_slice(&self) -> &[Range<usize>] {
        &self.0
    }

    pub(crate) fn contains(&self, offset: usize) -> bool {
        self.overlaps(offset..offset + 1)
    }

    pub(crate) fn overlaps(&self, span: Range<usize>) -> bool {
        let next = self.0.get(self.0.partition_point(|known| known.end <= span.start));
        next.is_some_and(|known| known.start < span.end) && !span.is_empty()
    }

    /// Adds `span`, joining it to any that it touches. This is quick when spans come in order.
    pub(crate) fn add(&mut self, mut span: Range<usize>) {
        if span.is_empty() {
            return;
        }
        if self.0.last().is_none_or(|last| last.end < span.start) {
            return self.0.push(span);
        }
        let first = self.0.partition_point(|known| known.end < span.start);
        let last = self.0.partition_point(|known| known.start <= span.end);
        if first < last {
            span = span.start.min(self.0[first].start)..span.end.max(self.0[last - 1].end);
        }
        self.0.splice(first..last, [span]);
    }
}

impl FromIterator<Range<usize>> for Spans {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(spans: I) -> Self {
        let mut all = Self::default();
        spans.into_iter().for_each(|span| all.add(span));
        all
    }
}
