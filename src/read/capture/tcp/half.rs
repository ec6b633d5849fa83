//! One direction of a connection, with the segments that came too early.

use std::collections::BTreeMap;

use super::segment::{Origin, Piece, Segment, WINDOW, distance, is_near};
use crate::base::Place;
use crate::read::wire::{SequenceNumber, TcpPosition};

/// What a held segment costs beyond its payload.
const HELD_OVERHEAD: usize = 128;

/// A segment's place in the capture. Frame numbers start again in each file, so they give no order.
#[derive(Clone, Copy, Default)]
pub(super) struct Arrival {
    pub(super) order: u64,
    pub(super) place: Place,
}

pub(super) struct Held {
    payload: Vec<u8>,
    missing: u32,
    fin: bool,
    pub(super) acknowledged: Option<u32>,
    pub(super) arrival: Arrival,
}

#[derive(Default)]
pub(super) struct Half {
    /// The sequence number of the next byte to deliver.
    pub(super) next: Option<u32>,
    /// The same position, counted from the first byte seen.
    pub(super) position: i64,
    /// The furthest that the other end has acknowledged.
    pub(super) acknowledged: Option<u32>,
    pub(super) finished: bool,
    pub(super) held: BTreeMap<i64, Held>,
    pub(super) held_bytes: usize,
    /// The latest segment that delivered bytes came from.
    latest: Arrival,
}

impl Half {
    /// How many bytes are missing before `sequence`.
    #[inline]
    pub(super) fn lacks(&self, sequence: Option<u32>) -> i64 {
        match (self.next, sequence) {
            (Some(next), Some(sequence)) if !self.finished => match distance(next, sequence) {
                ahead @ 1..WINDOW => ahead,
                _ => 0,
            },
            _ => 0,
        }
    }

    /// Takes note of what the other end acknowledges.
    #[inline(always)]
    pub(super) fn note_acknowledgement(&mut self, acknowledged: Option<u32>) {
        if let Some(acknowledged) = acknowledged
            && self.next.is_none_or(|next| is_near(next, acknowledged))
            && self.acknowledged.is_none_or(|known| {
                distance(known, acknowledged) > 0 || !is_near(known, acknowledged)
            })
        {
            self.acknowledged = Some(acknowledged);
        }
    }

    #[inline]
    fn advance(&mut self, count: i64) {
        self.position += count;
        self.next = self.next.map(|next| next.wrapping_add(count as u32));
    }

    /// Moves past the newest segment, which is whole and starts at the current position.
    #[inline(always)]
    pub(super) fn take_next(&mut self, segment: &Segment<'_>, arrival: Arrival) -> Origin {
        self.latest = arrival;
        self.advance(segment.payload.len() as i64);
        Origin { place: arrival.place, tcp: segment.tcp() }
    }

    /// Delivers what is new in a segment that starts at or before the current position.
    pub(super) fn take(
        &mut self,
        start: i64,
        segment: &Segment<'_>,
        arrival: Arrival,
        mut deliver: impl FnMut(Piece<'_>, Origin),
    ) {
        if arrival.order > self.latest.order {
            self.latest = arrival;
        }
        let seen = (self.position - start) as usize;
        let length = segment.payload.len() + segment.missing as usize;
        if seen < segment.payload.len() {
            let data = &segment.payload[seen..];
            let tcp = TcpPosition {
                end: self.next.map(|next| SequenceNumber(next.wrapping_add(data.len() as u32))),
                acknowledged: segment.acknowledged.map(SequenceNumber),
            };
            deliver(Piece::Data(data), Origin { place: self.latest.place, tcp });
        }
        if seen < length {
            if segment.missing > 0 {
                deliver(Piece::Cut, self.latest.place.into());
            }
            self.advance((length - seen) as i64);
        }
        self.finished |= segment.fin;
    }

    pub(super) fn take_first_held(&mut self, deliver: impl FnMut(Piece<'_>, Origin)) {
        if let Some((start, held)) = self.held.pop_first() {
            self.held_bytes -= held.payload.len() + HELD_OVERHEAD;
            let segment = Segment {
                payload: &held.payload,
                missing: held.missing,
                fin: held.fin,
                acknowledged: held.acknowledged,
                ..Segment::default()
            };
            self.take(start, &segment, held.arrival, deliver);
        }
    }

    pub(super) fn hold(&mut self, start: i64, segment: &Segment<'_>, arrival: Arrival) {
        let is_no_worse =
            |held: &Held| (held.payload.len(), held.fin) >= (segment.payload.len(), segment.fin);
        if self.held.get(&start).is_some_and(is_no_worse) {
            return;
        }
        let Segment { missing, fin, acknowledged, .. } = *segment;
        let held = Held { payload: segment.payload.to_vec(), missing, fin, acknowledged, arrival };
        self.held_bytes += held.payload.len() + HELD_OVERHEAD;
        if let Some(replaced) = self.held.insert(start, held) {
            self.held_bytes -= replaced.payload.len() + HELD_OVERHEAD;
        }
    }

    pub(super) fn skip(
        &mut self,
        count: i64,
        place: Place,
        mut deliver: impl FnMut(Piece<'_>, Origin),
    ) {
        if count > 0 {
            self.advance(count);
            deliver(Piece::Lost(count as u64), place.into());
        }
    }
}
