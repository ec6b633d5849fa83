//! The table of TCP connections, and which of them to follow.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::net::SocketAddr;

use foldhash::HashMap;

use super::cleartext::{Close, Shared, TELNET_TLS_PORT};
use super::packet::Ip;
use super::probe::{could_be_tn3270, shows_tn3270};
use super::stream::{Stream, client_hello};
use super::tcp::{End, Handshake, Piece, Reassembler, Reset, Segment, Shifts, distance, is_near};
use super::tls::Tls;
use crate::base::{Finding, FindingCode, Place, Side, Timestamp, limits};
use crate::read::wire::{Control, SessionWire, Slot, Wire};

/// Closed connections are remembered, so that a late retransmission is not a new session.
const REMEMBERED_CLOSED: usize = 1024;
/// After an RST, this long a silence shows that new data was not already on its way.
const IN_FLIGHT_SECONDS: i64 = 3;

enum State {
    /// A handshake was seen, but no data yet.
    Opening(Handshake),
    Followed(Box<Followed>),
    /// Something else, for now.
    Ignored {
        is_tls: bool,
    },
    Closed {
        next: [Option<u32>; 2],
        /// The sender and the second of the RST that ended it.
        reset: Option<(End, i64)>,
        shifts: Option<Box<Shifts>>,
    },
}

struct Flow {
    state: State,
    last_second: i64,
}

pub(super) struct Flows<'a> {
    table: HashMap<Key, Flow>,
    pub(super) shared: Shared<'a>,
    closed: VecDeque<Key>,
    waiting: Vec<Key>,
    buffered_bytes: usize,
    probe_bytes: usize,
    now: i64,
    /// The time of the latest packet of any kind.
    pub(super) captured_until: Option<Timestamp>,
    /// Where files ended that the next did not follow closely.
    pub(super) breaks: Vec<Timestamp>,
    last_tick: i64,
    last_sweep: i64,
    segments_since_tick: usize,
    segments_since_sweep: usize,
}

impl<'a> Flows<'a> {
    pub(super) fn new(shared: Shared<'a>) -> Self {
        Self {
            table: HashMap::default(),
            shared,
            closed: VecDeque::new(),
            waiting: Vec::new(),
            buffered_bytes: 0,
            probe_bytes: 0,
            now: 0,
            captured_until: None,
            breaks: Vec::new(),
            last_tick: 0,
            last_sweep: 0,
            segments_since_tick: 0,
            segments_since_sweep: 0,
        }
    }

    /// Takes one segment. Returns whether its connection is being followed.
    #[inline(always)]
    pub(super) fn segment(
        &mut self,
        key: Key,
        from: End,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) -> bool {
        self.now = place.time().map_or(self.now, Timestamp::unix_seconds);
        self.segments_since_tick += 1;
        if self.now != self.last_tick {
            self.tick(place, wire);
        }
        let Some(flow) = self.table.get_mut(&key) else {
            return self.unfollowed(key, from, segment, place, wire);
        };
        flow.last_second = self.now;
        match &mut flow.state {
            // Nearly every segment is simply the next one, and needs none of the tests for the others.
            State::Followed(followed) if followed.expects(from, segment) => {
                followed.observe(from, segment, place, wire);
                if let Some(origin) = followed.tcp.accept_expected(from, segment, place) {
                    followed.stream.feed(
                        from,
                        Piece::Data(segment.payload),
                        origin,
                        &mut self.shared,
                        wire,
                    );
                    if followed.counted_memory != followed.memory() || followed.stream.is_other() {
                        self.review(key, false, wire);
                    }
                }
                true
            }
            State::Followed(_) => self.followed(key, from, segment, place, wire),
            State::Ignored { is_tls }
                if !segment.opens_or_closes() && !reopens(*is_tls, segment.payload) =>
            {
                false
            }
            _ => self.unfollowed(key, from, segment, place, wire),
        }
    }

    /// Any segment of a connection that is followed.
    #[inline(never)]
    fn followed(
        &mut self,
        key: Key,
        from: End,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) -> bool {
        let Some(Flow { state: State::Followed(followed), .. }) = self.table.get_mut(&key) else {
            return false;
        };
        let unshifted = &followed.tcp.unshift(from, segment, place);
        let is_reset = match followed.classify(from, unshifted, place) {
            Membership::Own => false,
            Membership::Reset => true,
            Membership::Stray => return false,
            Membership::Successor(handshake) => {
                self.release(key, wire);
                if let Some(handshake) = handshake {
                    self.set(key, State::Opening(handshake), wire);
                }
                return self.unfollowed(key, from, segment, place, wire);
            }
        };
        if is_reset {
            followed.last_place = place;
        } else {
            followed.observe(from, unshifted, place, wire);
        }
        let Followed { tcp, stream, .. } = &mut **followed;
        let shared = &mut self.shared;
        if !is_reset {
            tcp.accept(from, unshifted, place, &mut |from, piece: Piece<'_>, origin| {
                stream.feed(from, piece, origin, shared, wire)
            });
        }
        let is_over = is_reset || tcp.is_finished();
        let is_other = stream.is_other();
        if tcp.is_waiting() && !std::mem::replace(&mut followed.is_listed_as_waiting, true) {
            self.waiting.push(key);
        }
        if followed.counted_memory != followed.memory() || is_over || is_other {
            self.review(key, is_over, wire);
        }
        !is_other
    }

    /// Charges a connection for its memory. Lets go of it if it has ended, has proved to be
    /// something else, or takes too much.
    #[inline(never)]
    fn review(&mut self, key: Key, is_over: bool, wire: &mut dyn Wire) {
        let Some(Flow { state: State::Followed(followed), .. }) = self.table.get_mut(&key) else {
            return;
        };
        let (footprint, as_probe) = followed.memory();
        let before = std::mem::replace(&mut followed.counted_memory, (footprint, as_probe));
        self.buffered_bytes = self.buffered_bytes + footprint - before.0;
        self.probe_bytes = self.probe_bytes + as_probe - before.1;
        if is_over {
            let reset = followed.close.filter(|close| close.is_reset);
            let reset = reset.and_then(|reset| Some((reset.from?, self.now)));
            let shifts = followed.tcp.take_shifts();
            let next = self.release(key, wire);
            self.remember_closed(key, State::Closed { next, reset, shifts }, wire);
        } else if followed.stream.is_other() {
            let is_tls = followed.stream.is_encrypted();
            self.release(key, wire);
            self.set(key, State::Ignored { is_tls }, wire);
        } else if self.buffered_bytes > limits::BUFFERED_BYTES && footprint > 8192 {
            let message = format!(
                "sessions hold over {} bytes of unfinished data; this one is ended here, and picked up anew if it goes on",
                limits::BUFFERED_BYTES
            );
            let slot = followed.stream.slot().unwrap_or(Slot::NONE);
            SessionWire::of_session(wire, followed.last_place, slot)
                .finding(Finding::new(FindingCode::Limit, message));
            self.release(key, wire);
        } else if self.probe_bytes > limits::ALL_PROBES_BYTES {
            self.shed_older_half(
                |flow| matches!(flow.state, State::Followed(_)) && !flow.is_session(),
                wire,
            );
        }
    }

    fn remember_closed(&mut self, key: Key, closed: State, wire: &mut dyn Wire) {
        self.set(key, closed, wire);
        self.closed.push_back(key);
        if self.closed.len() > REMEMBERED_CLOSED
            && let Some(oldest) = self.closed.pop_front()
            && matches!(self.table.get(&oldest), Some(Flow { state: State::Closed { .. }, .. }))
        {
            self.table.remove(&oldest);
        }
    }

    /// A segment of a connection that is not followed, which may be reason to start.
    #[inline(never)]
    fn unfollowed(
        &mut self,
        key: Key,
        from: End,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) -> bool {
        if !segment.opens_or_closes() && !segment.has_data() {
            return false;
        }
        let sequence = segment.first_data_sequence();
        let mut handshake = None;
        match self.table.get_mut(&key).map(|flow| &mut flow.state) {
            Some(State::Closed { next, reset, shifts }) if !segment.syn => {
                let next = next[from as usize];
                let segment = shifts
                    .as_mut()
                    .map_or(*segment, |shifts| shifts.undo_late(from, next, segment, place.time()));
                // An RST that a third party sent may not have ended the connection.
                let goes_on = !segment.rst
                    && segment.has_data()
                    && next.is_some_and(|next| distance(next, segment.end_sequence()) > 0)
                    && reset.is_some_and(|(by, second)| {
                        by == from || self.now - second > IN_FLIGHT_SECONDS
                    });
                if !goes_on
                    && (!segment.has_data()
                        || next.is_none_or(|next| is_near(next, segment.sequence)))
                {
                    return false;
                }
            }
            Some(State::Ignored { .. }) if segment.fin || segment.rst => {
                self.remember_closed(
                    key,
                    State::Closed { next: [None; 2], reset: None, shifts: None },
                    wire,
                );
                return false;
            }
            Some(State::Opening(known)) if segment.syn || known.admits(from, sequence) => {
                handshake = Some(*known)
            }
            _ => {}
        }
        if segment.syn {
            handshake = Some(Handshake::with(handshake, from, segment));
        }
        let first = handshake.and_then(|handshake| handshake.firsts(from, Some(sequence))[0]);
        let is_out_of_order = first.is_some_and(|first| first != sequence);
        if segment.rst || (!segment.has_data() && segment.fin && !is_out_of_order) {
            self.table.remove(&key);
            return false;
        }
        if let Some(handshake) = handshake.filter(|_| segment.syn && !segment.has_data()) {
            self.set(key, State::Opening(handshake), wire);
            return false;
        }
        let payload = client_hello(segment.payload).unwrap_or(segment.payload);
        if !is_out_of_order && !self.is_promising(key, payload, place, wire) {
            self.set(key, State::Ignored { is_tls: Tls::starts_record(payload) }, wire);
            return false;
        }
        let tcp = handshake.map_or_else(Reassembler::default, |handshake| {
            Reassembler::after(&handshake, from, segment)
        });
        let given = self
            .shared
            .first_sender
            .map(|side| if side == Side::Host { from } else { from.other() });
        let server = handshake.map(|handshake| handshake.server);
        let stream = Stream::new(
            key.addresses(),
            server.or(given),
            server.is_some(),
            self.shared.has_made_up_tcp,
        );
        self.set(key, State::Followed(Box::new(Followed::new(tcp, stream, place))), wire);
        self.segments_since_tick += 1;
        self.followed(key, from, segment, place, wire)
    }

    fn is_promising(&self, key: Key, payload: &[u8], place: Place, wire: &mut dyn Wire) -> bool {
        let is_telnet_tls = key.ports().contains(&TELNET_TLS_PORT);
        if payload.len() < 3 || !Tls::starts_record(payload) {
            return self.shared.pasted || could_be_tn3270(payload);
        }
        let may_decrypt = Tls::starts_hello(payload)
            && (!self.shared.keys.is_empty() || self.shared.keys.may_grow());
        if !is_telnet_tls && !may_decrypt {
            wire.control(place, Slot::NONE, Control::OtherTls);
        }
        is_telnet_tls || may_decrypt
    }

    fn set(&mut self, key: Key, state: State, wire: &mut dyn Wire) {
        if self.table.len() >= self.shared.slots.in_use() + limits::OTHER_CONNECTIONS {
            self.shed_older_half(|flow| !flow.is_session(), wire);
        }
        self.table.insert(key, Flow { state, last_second: self.now });
    }
}

/// Whether a payload is reason to look again at an ignored connection.
#[inline]
fn reopens(is_tls: bool, payload: &[u8]) -> bool {
    shows_tn3270(payload) || (!is_tls && client_hello(payload).is_some())
}

impl Flow {
    fn is_session(&self) -> bool {
        matches!(&self.state, State::Followed(followed) if followed.stream.slot().is_some())
    }
}

// A connection that is followed, and which segments belong to it.

struct Followed {
    tcp: Reassembler,
    stream: Stream,
    last_place: Place,
    close: Option<Close>,
    /// SYNs that are not its own, and that nothing has yet shown to start another connection.
    other_handshake: Option<Box<Handshake>>,
    /// What it last added to the totals, as (all bytes, bytes as a probe).
    counted_memory: (usize, usize),
    is_listed_as_waiting: bool,
}

/// What a segment is to a connection between the same ports.
enum Membership {
    Own,
    /// An RST that ends it.
    Reset,
    /// The ends take no notice of it.
    Stray,
    /// It is part of a new connection.
    Successor(Option<Handshake>),
}

impl Followed {
    fn new(tcp: Reassembler, stream: Stream, place: Place) -> Self {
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
    fn expects(&self, from: End, segment: &Segment<'_>) -> bool {
        !segment.opens_or_closes()
            && segment.missing == 0
            && self.other_handshake.is_none()
            && self.close.is_none()
            && self.tcp.expects(from, segment)
    }

    /// Takes note of a segment of its own that is about to be accepted.
    #[inline(always)]
    fn observe(&mut self, from: End, segment: &Segment<'_>, place: Place, wire: &mut dyn Wire) {
        self.last_place = place;
        if let Some(transport) = self.tcp.observe(from, segment, place) {
            self.stream.signal(from, transport, segment, place, wire);
        }
    }

    /// Says what a segment is, and takes note of what it says of the connection's end.
    fn classify(&mut self, from: End, segment: &Segment<'_>, place: Place) -> Membership {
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
    fn memory(&self) -> (usize, usize) {
        let footprint = self.tcp.footprint() + self.stream.footprint();
        (footprint, if self.stream.slot().is_some() { 0 } else { footprint + size_of::<Self>() })
    }
}

// What names a connection, whichever way a packet goes.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    ips: [Ip; 2],
    /// That of end A in the high half. One word is quicker to build and compare than two.
    ports: u32,
}

impl Key {
    /// The key of a connection, and which of its ends `source` is.
    #[inline]
    pub(super) fn new(source: (Ip, u16), destination: (Ip, u16)) -> (Self, End) {
        let forward = (source.1, source.0) <= (destination.1, destination.0);
        let (a, b) = if forward { (source, destination) } else { (destination, source) };
        (
            Self { ips: [a.0, b.0], ports: u32::from(a.1) << 16 | u32::from(b.1) },
            if forward { End::A } else { End::B },
        )
    }

    fn ports(&self) -> [u16; 2] {
        [(self.ports >> 16) as u16, self.ports as u16]
    }

    fn addresses(&self) -> [SocketAddr; 2] {
        [0, 1].map(|end| SocketAddr::new(self.ips[end].to_std(), self.ports()[end]))
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ips[0].hash(state);
        self.ips[1].hash(state);
        state.write_u32(self.ports);
    }
}

// Letting go of connections: when they end, go idle, or are too many.

const OTHER_IDLE_SECONDS: u64 = 120;
const SESSION_IDLE_SECONDS: u64 = 24 * 3600;
/// Operators go to lunch, so the shorter wait applies only when memory is worth saving.
const CROWDED_SESSIONS: usize = 2000;
const CROWDED_IDLE_SECONDS: u64 = 30 * 60;

impl Flows<'_> {
    /// Ends a connection and forgets it. Returns the sequence numbers that it had reached.
    fn release(&mut self, key: Key, wire: &mut dyn Wire) -> [Option<u32>; 2] {
        let Some(Flow { state: State::Followed(mut followed), .. }) = self.table.remove(&key)
        else {
            return [None; 2];
        };
        self.buffered_bytes -= followed.counted_memory.0;
        self.probe_bytes -= followed.counted_memory.1;
        let Followed { tcp, stream, last_place, close, .. } = &mut *followed;
        let close = close.unwrap_or_else(|| {
            let next_break = self.breaks.partition_point(|&end| Some(end) < last_place.time());
            let time = self.breaks.get(next_break).copied().or(self.captured_until);
            Close { time, ..Close::default() }
        });
        let shared = &mut self.shared;
        tcp.finish(*last_place, &mut |from, piece: Piece<'_>, origin| {
            stream.feed(from, piece, origin, shared, wire)
        });
        stream.close(*last_place, close, shared, wire);
        End::BOTH.map(|end| tcp.next_sequence(end))
    }

    /// The chosen connections, least recently heard first, in an order that does not vary by run.
    fn oldest_first(&self, choose: impl Fn(&Flow) -> bool) -> Vec<Key> {
        let age = |flow: &Flow| match &flow.state {
            State::Followed(followed) => (flow.last_second, followed.last_place.frame()),
            _ => (flow.last_second, None),
        };
        let mut chosen: Vec<_> = self
            .table
            .iter()
            .filter(|(_, flow)| choose(flow))
            .map(|(key, flow)| (age(flow), *key))
            .collect();
        chosen.sort_unstable();
        chosen.into_iter().map(|(_, key)| key).collect()
    }

    fn shed_older_half(&mut self, choose: impl Fn(&Flow) -> bool, wire: &mut dyn Wire) {
        let keys = self.oldest_first(choose);
        for &key in &keys[..keys.len().div_ceil(2)] {
            self.release(key, wire);
        }
    }

    /// Looks after timeouts. Each scan waits for enough segments to pay for it.
    fn tick(&mut self, place: Place, wire: &mut dyn Wire) {
        if self.segments_since_tick < self.waiting.len() / 16 {
            return;
        }
        if self.last_tick == 0 {
            // Packets with no time came first, and their connections have not been idle since 1970.
            for flow in self.table.values_mut() {
                flow.last_second = self.now;
            }
        }
        self.last_tick = self.now;
        self.segments_since_sweep += std::mem::take(&mut self.segments_since_tick);
        let Self { table, shared, waiting, .. } = self;
        waiting.retain(|key| {
            let (Some(Flow { state: State::Followed(followed), .. }), Some(now)) =
                (table.get_mut(key), place.time())
            else {
                return false;
            };
            let Followed { tcp, stream, .. } = &mut **followed;
            tcp.expire(now, &mut |from, piece: Piece<'_>, origin| {
                stream.feed(from, piece, origin, shared, wire)
            });
            followed.is_listed_as_waiting = followed.tcp.is_waiting();
            followed.is_listed_as_waiting
        });

        if self.now.abs_diff(self.last_sweep) < 60
            || self.segments_since_sweep < self.table.len() / 8
        {
            return;
        }
        (self.last_sweep, self.segments_since_sweep) = (self.now, 0);
        let is_crowded = self.shared.slots.in_use() > CROWDED_SESSIONS;
        let session_timeout = if is_crowded { CROWDED_IDLE_SECONDS } else { SESSION_IDLE_SECONDS };
        let now = self.now;
        let is_idle = |flow: &Flow| {
            let timeout = match flow.state {
                State::Followed(_) => session_timeout,
                _ => OTHER_IDLE_SECONDS,
            };
            now.saturating_sub(flow.last_second) > timeout as i64
        };
        for key in self.oldest_first(is_idle) {
            self.release(key, wire);
        }
        self.table.shrink_to(4 * self.table.len());
    }

    /// Ends every connection.
    pub(super) fn finish(&mut self, wire: &mut dyn Wire) {
        for key in self.oldest_first(|flow| matches!(flow.state, State::Followed(_))) {
            self.release(key, wire);
        }
        debug_assert_eq!(
            (self.buffered_bytes, self.probe_bytes),
            (0, 0),
            "memory is still charged"
        );
        self.table.clear();
        self.closed.clear();
        self.waiting.clear();
        self.breaks.clear();
    }
}
