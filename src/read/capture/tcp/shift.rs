//! A capture on both sides of a firewall has each segment twice, with other sequence numbers.

use std::hash::BuildHasher;

use super::segment::{End, Segment, distance, is_near};
use crate::base::{NANOS_PER_SECOND, Timestamp};

/// Copies show from the first segment on, so only this many are remembered.
const MOST_REMEMBERED: usize = 16;
const LATEST_COPY: u64 = NANOS_PER_SECOND as u64;

#[derive(Default)]
pub(crate) struct Shifts {
    /// What the firewall adds to each end's numbers.
    pub(super) by: [Option<u32>; 2],
    /// The first segments of a connection whose SYNs were not seen: the sender, the sequence
    /// number, a digest of the payload, and the time.
    first_segments: Vec<(End, u32, u64, Timestamp)>,
}

fn digest(segment: &Segment<'_>) -> u64 {
    foldhash::quality::FixedState::default().hash_one(segment.payload)
}

impl Shifts {
    pub(super) fn is_empty(&self) -> bool {
        self.by == [None; 2] && self.first_segments.is_empty()
    }

    /// A segment that comes after the close, with its own number as on the side whose stream ended
    /// at `next`. The close may have overtaken the very first copy.
    pub(crate) fn undo_late<'a>(
        &mut self,
        from: End,
        next: Option<u32>,
        segment: &Segment<'a>,
        now: Option<Timestamp>,
    ) -> Segment<'a> {
        if let Some((next, now)) = next.zip(now)
            && self.by[from as usize].is_none()
            && !is_near(next, segment.sequence)
        {
            self.learn(from, segment, now);
        }
        Segment { sequence: self.undo(from, next, segment.sequence), ..*segment }
    }

    #[inline]
    pub(super) fn has_enough(&self) -> bool {
        self.first_segments.len() == MOST_REMEMBERED
    }

    #[inline]
    pub(super) fn remember(&mut self, from: End, segment: &Segment<'_>, now: Timestamp) {
        if !self.has_enough() && !segment.payload.is_empty() {
            self.first_segments.push((from, segment.sequence, digest(segment), now));
        }
    }

    /// Takes the shift from a segment that lies far from its stream, if it repeats a recent one.
    pub(super) fn learn(&mut self, from: End, segment: &Segment<'_>, now: Timestamp) {
        let wanted = (from, digest(segment));
        let original = self.first_segments.iter().find(|&&(end, _, digest, then)| {
            (end, digest) == wanted && now.nanos_since(then) < LATEST_COPY
        });
        if let Some((_, sequence, ..)) = original {
            self.by[from as usize] = Some(segment.sequence.wrapping_sub(*sequence));
        }
    }

    /// A number from either side of the firewall, as on the side whose stream stands at `next`.
    pub(super) fn undo(&self, end: End, next: Option<u32>, number: u32) -> u32 {
        let (Some(by), Some(next)) = (self.by[end as usize], next) else { return number };
        std::cmp::min_by_key(number, number.wrapping_sub(by), |&number| {
            distance(next, number).abs()
        })
    }
}
