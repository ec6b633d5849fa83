//! Segments and their sequence numbers, which a SYN starts and a firewall may shift.

use std::hash::BuildHasher;

use crate::base::{NANOS_PER_SECOND, Place, Side, Timestamp};
use crate::read::wire::{SequenceNumber, TcpPosition};

/// Sequence numbers further apart than any window are from different connections.
pub(super) const WINDOW: i64 = 1 << 26;

/// One end of a connection, before it is known which is the host.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    A,
    B,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    #[inline]
    pub fn other(self) -> Self {
        if self == Self::A { Self::B } else { Self::A }
    }

    #[inline]
    pub(crate) fn side(self, host: Self) -> Side {
        if self == host { Side::Host } else { Side::Terminal }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Segment<'a> {
    pub sequence: u32,
    pub acknowledged: Option<u32>,
    pub syn: bool,
    pub fin: bool,
    pub rst: bool,
    pub push: bool,
    /// Its window is 0.
    pub is_full: bool,
    pub payload: &'a [u8],
    /// Payload bytes that the capture cut off.
    pub missing: u32,
}

impl Segment<'_> {
    pub(crate) fn first_data_sequence(&self) -> u32 {
        self.sequence.wrapping_add(self.syn.into())
    }

    /// The sequence number after its data.
    #[inline]
    pub(crate) fn end_sequence(&self) -> u32 {
        let length = (self.payload.len() as u32).wrapping_add(self.missing);
        self.first_data_sequence().wrapping_add(length)
    }

    #[inline(always)]
    pub(crate) fn tcp(&self) -> TcpPosition {
        let end = Some(SequenceNumber(self.end_sequence()));
        TcpPosition { end, acknowledged: self.acknowledged.map(SequenceNumber) }
    }

    /// Whether it has SYN, FIN or RST.
    #[inline]
    pub(crate) fn opens_or_closes(&self) -> bool {
        self.syn || self.fin || self.rst
    }

    pub(crate) fn has_data(&self) -> bool {
        !self.payload.is_empty() || self.missing > 0
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    Data(&'a [u8]),
    /// This many bytes never appeared.
    Lost(u64),
    /// A snap length took the rest of a segment.
    Cut,
}

/// Where a [`Piece`] stands in the capture and in its connection.
#[derive(Debug, Clone, Copy, Default)]
pub struct Origin {
    pub(crate) place: Place,
    pub(crate) tcp: TcpPosition,
}

impl From<Place> for Origin {
    fn from(place: Place) -> Self {
        Self { place, tcp: TcpPosition::default() }
    }
}

/// How far `sequence` lies beyond `base`, with wrap-around.
#[inline]
pub(crate) fn distance(base: u32, sequence: u32) -> i64 {
    (sequence.wrapping_sub(base) as i32).into()
}

pub(crate) fn is_near(base: u32, sequence: u32) -> bool {
    distance(base, sequence).abs() < WINDOW
}

// The SYNs that were seen between two ports.

#[derive(Clone, Copy)]
pub(crate) struct Handshake {
    /// Each end's first sequence number, the latest first. There are two if the capture has both
    /// sides of a firewall that shifts them.
    firsts: [[Option<u32>; 2]; 2],
    pub(crate) server: End,
}

impl Handshake {
    /// Adds a SYN to any that came before it.
    pub(crate) fn with(earlier: Option<Self>, from: End, syn: &Segment<'_>) -> Self {
        let server = if syn.acknowledged.is_some() { from } else { from.other() };
        let mut firsts = earlier
            .filter(|earlier| earlier.server == server)
            .map(|earlier| earlier.firsts)
            .unwrap_or_default();
        let (own, first) = (&mut firsts[from as usize], Some(syn.first_data_sequence()));
        if !own.contains(&first) {
            *own = [first, own[0]];
            if from != server {
                firsts[server as usize] = [None; 2];
            }
        }
        Self { firsts, server }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.firsts.iter().all(|firsts| firsts[0].is_some())
    }

    pub(crate) fn starts_at(&self, from: End, sequence: u32) -> bool {
        self.firsts[from as usize].contains(&Some(sequence))
    }

    /// Whether a segment may belong to this connection.
    pub(crate) fn admits(&self, from: End, sequence: u32) -> bool {
        self.firsts(from, Some(sequence))[0].is_none_or(|first| is_near(first, sequence))
    }

    /// An end's first sequence numbers, starting with the one that is nearer to `seen`.
    pub(crate) fn firsts(&self, end: End, seen: Option<u32>) -> [Option<u32>; 2] {
        let mut firsts = self.firsts[end as usize];
        if let Some(seen) = seen {
            firsts.sort_by_key(|first| first.map_or(i64::MAX, |first| distance(first, seen).abs()));
        }
        firsts
    }
}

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
