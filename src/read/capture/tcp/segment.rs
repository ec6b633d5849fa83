//! Segments, their sequence numbers, and the pieces of a stream that they yield.

use crate::base::{Place, Side};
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
