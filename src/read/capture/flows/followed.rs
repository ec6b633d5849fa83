//! A connection that is followed, and which segments belong to it.

use crate::base::Place;
use crate::read::capture::cleartext::Close;
use crate::read::capture::stream::Stream;
use crate::read::capture::tcp::{End, Handshake, Reassembler, Reset, Segment};
use crate::read::wire::Wire;

pub(super) struct Followed {
    pub(super) tcp: Reassembler,
    pub(super) stream: Stream,
    pub(super) last_place: Place,
    pub(super) close: Option<Close>,
    /// SYNs that are not its own, and that nothing has yet shown to start another connection.
    other_handshake: Option<Box<Handshake>>,
    /// What it last added to the totals, as (all bytes, bytes as a probe).
    pub(super) counted_memory: (usize, usize),
    pub(super) is_listed_as_waiting: bool,
}

/// What a segment is to a connection between the same ports.
pub(super) enum Membership {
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
            close: None,
            other_handshake: None,
            counted_memory: (0, 0),
            is_listed_as_waiting: false,
        }
    }

    /// Whether a segment is whole, and simply goes on where its sender left off.
    #[inline(always)]
    pub(super) fn expects(&self, from: End, segment: &Segment<'_>) -> bool {
        !segment.opens_or_closes()
            && segment.missing == 0
            && self.other_handshake.is_none()
            && self.close.is_none()
            && self.tcp.expects(from, segment)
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
    pub(super) fn classify(
        &mut self,
        from: End,
        segment: &Segment<'_>,
        place: Place,
    ) -> Membership {
        let (sequence, other_handshake) =
            (segment.first_data_sequence(), self.other_handshake.as_deref().copied());
        let close = Close { from: Some(from), is_reset: segment.rst, time: place.time() };
        if segment.rst {
            let reset = self.tcp.classify_reset(from, sequence);
            if reset != Reset::Stray {
                self.close.get_or_insert(close);
                self.tcp.note_acknowledgement(from, segment);
            }
            return if reset == Reset::Exact { Membership::Reset } else { Membership::Stray };
        }
        if segment.syn {
            if self.tcp.first_sequence(from).is_none_or(|first| first == sequence) {
                return Membership::Own;
            }
            let handshake = Handshake::with(other_handshake, from, segment);
            if handshake.is_complete() || segment.has_data() || self.close.is_some() {
                return Membership::Successor(other_handshake);
            }
            self.other_handshake = Some(Box::new(handshake));
            return Membership::Stray;
        }
        let is_far = self.tcp.is_far(from, sequence) || self.tcp.contradicts(from, segment);
        let is_next = self.tcp.next_sequence(from) == Some(sequence);
        if (is_far && segment.has_data())
            || (!is_next
                && other_handshake
                    .is_some_and(|other_handshake| other_handshake.starts_at(from, sequence)))
        {
            return Membership::Successor(other_handshake);
        }
        if is_far {
            return Membership::Stray;
        }
        if is_next && segment.has_data() {
            // An end that goes on has not reset the connection.
            self.close.take_if(|earlier| earlier.is_reset && earlier.from == Some(from));
        }
        if segment.fin {
            self.close.get_or_insert(close);
        }
        Membership::Own
    }

    #[inline(always)]
    pub(super) fn memory(&self) -> (usize, usize) {
        let footprint = self.tcp.footprint() + self.stream.footprint();
        (footprint, if self.stream.slot().is_some() { 0 } else { footprint + size_of::<Self>() })
    }
}
