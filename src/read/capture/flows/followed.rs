//! A connection that is followed, and which segments belong to it.

use crate::base::Place;
use crate::read::capture::plain::Farewell;
use crate::read::capture::stream::Stream;
use crate::read::capture::tcp::{End, Handshake, Reassembler, Reset, Segment};
use crate::read::wire::Wire;

pub(super) struct Followed {
    pub(super) tcp: Reassembler,
    pub(super) stream: Stream,
    pub(super) last_place: Place,
    pub(super) farewell: Option<Farewell>,
    /// SYNs that are not its own, and that nothing has yet shown to start another connection.
    rival: Option<Box<Handshake>>,
    /// What it last added to the totals, as (all bytes, bytes as a probe).
    pub(super) charged: (usize, usize),
    pub(super) is_listed_as_waiting: bool,
}

/// What a segment is to a connection between the same ports.
pub(super) enum Standing {
    Own,
    /// An RST that ends it.
    Reset,
    /// The ends take no notice of it.
    Stray,
    /// It is part of a new connection.
    Successor(Option<Handshake>),
}

impl Followed {
    pub(super) fn new(tcp: Reassembler, stream: Stream, place: Place) -> Self {
        Self {
            tcp,
            stream,
            last_place: place,
            farewell: None,
            rival: None,
            charged: (0, 0),
            is_listed_as_waiting: false,
        }
    }

    /// Whether a whole segment with no SYN, FIN or RST simply goes on where its sender left off.
    #[inline(always)]
    pub(super) fn expects(&self, from: End, segment: &Segment<'_>) -> bool {
        self.rival.is_none() && self.farewell.is_none() && self.tcp.expects(from, segment)
    }

    /// Takes note of a segment of its own that is about to be accepted.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        from: End,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        self.last_place = place;
        if let Some(transport) = self.tcp.observe(from, segment, place) {
            self.stream.signal(from, transport, segment, place, wire);
        }
    }

    /// Says what a segment is, and takes note of what it says of the connection's end.
    pub(super) fn weigh(&mut self, from: End, segment: &Segment<'_>, place: Place) -> Standing {
        let (sequence, rival) = (segment.first_data_sequence(), self.rival.as_deref().copied());
        let farewell = Farewell { from: Some(from), is_reset: segment.rst, time: place.time() };
        if segment.rst {
            let reset = self.tcp.weigh_reset(from, sequence);
            if reset != Reset::Stray {
                self.farewell.get_or_insert(farewell);
            }
            return if reset == Reset::Exact { Standing::Reset } else { Standing::Stray };
        }
        if segment.syn {
            if self.tcp.first_sequence(from).is_none_or(|first| first == sequence) {
                return Standing::Own;
            }
            let handshake = Handshake::with(rival, from, segment);
            if handshake.is_complete() || segment.has_data() || self.farewell.is_some() {
                return Standing::Successor(rival);
            }
            self.rival = Some(Box::new(handshake));
            return Standing::Stray;
        }
        let is_far = self.tcp.is_far(from, sequence);
        let is_next = self.tcp.next_sequence(from) == Some(sequence);
        if (is_far && segment.has_data())
            || (!is_next && rival.is_some_and(|rival| rival.starts_at(from, sequence)))
        {
            return Standing::Successor(rival);
        }
        if is_far {
            return Standing::Stray;
        }
        if is_next && segment.has_data() {
            // An end that goes on has not reset the connection.
            self.farewell.take_if(|earlier| earlier.is_reset && earlier.from == Some(from));
        }
        if segment.fin {
            self.farewell.get_or_insert(farewell);
        }
        Standing::Own
    }

    #[inline(always)]
    pub(super) fn charge(&self) -> (usize, usize) {
        let footprint = self.tcp.footprint() + self.stream.footprint();
        (footprint, if self.stream.slot().is_some() { 0 } else { footprint + size_of::<Self>() })
    }
}
