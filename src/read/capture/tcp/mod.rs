//! TCP reassembly: both directions of one connection, in the order in which they were acted on.
//!
//! A segment waits for the bytes before it, and also for the bytes from the other end that it
//! acknowledges. So an input is never applied to the screen before the output that it answers.

mod segment;

use std::collections::BTreeMap;

use crate::base::{NANOS_PER_SECOND, Place, Timestamp, limits};
use crate::read::wire::{SequenceNumber, TcpPosition, Transport};
use segment::WINDOW;

pub(crate) use segment::is_near;
pub use segment::{End, Origin, Piece, Segment};
pub(super) use segment::{Handshake, Shifts, distance};

/// How long to wait for bytes that were acknowledged, and so can only be late in the capture.
const ACKNOWLEDGED_TIMEOUT: u64 = 3 * NANOS_PER_SECOND as u64;
/// How long to wait for bytes that may yet be sent again.
const RETRANSMISSION_TIMEOUT: u64 = 60 * NANOS_PER_SECOND as u64;

#[derive(Default)]
pub struct Reassembler {
    halves: [Half; 2],
    monitors: [Monitor; 2],
    arrivals: u64,
    shifts: Shifts,
    saw_handshake: bool,
}

/// What an RST is worth. An end heeds only one with the very number that it expects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reset {
    Exact,
    /// It may be right, if the capture lacks some segments.
    Near,
    Stray,
}

impl Reassembler {
    /// Notes where one end's data starts, from its SYN.
    pub fn start(&mut self, end: End, first_sequence: u32) {
        self.halves[end as usize].next.get_or_insert(first_sequence);
    }

    /// Goes on from a handshake, with the first segment that follows it.
    pub(super) fn after(handshake: &Handshake, from: End, segment: &Segment<'_>) -> Self {
        let mut tcp = Self { saw_handshake: true, ..Self::default() };
        for (end, seen) in [(from, Some(segment.sequence)), (from.other(), segment.acknowledged)] {
            let [first, shifted] = handshake.firsts(end, seen);
            if let Some(first) = first {
                tcp.start(end, first);
            }
            tcp.shifts.by[end as usize] =
                shifted.zip(first).map(|(shifted, first)| shifted.wrapping_sub(first));
        }
        tcp
    }

    /// Whether a number lies too far from an end's stream to be part of it.
    #[inline]
    pub(super) fn is_far(&self, end: End, sequence: u32) -> bool {
        self.next_sequence(end).is_some_and(|next| !is_near(next, sequence))
    }

    /// Whether a segment is later than all from its end, and yet acknowledges far less than they
    /// did. No end does that, so it is from another connection, whose numbers happen to lie near.
    pub(super) fn contradicts(&self, from: End, segment: &Segment<'_>) -> bool {
        /// A capture reorders segments by less.
        const MOST_BEHIND: i64 = 32 * 1024;
        let is_later =
            self.next_sequence(from).is_some_and(|next| distance(next, segment.sequence) > 0);
        let acknowledgements =
            self.halves[from.other() as usize].acknowledged.zip(segment.acknowledged);
        is_later
            && acknowledgements.is_some_and(|(before, now)| {
                distance(before, now) < -MOST_BEHIND || !is_near(before, now)
            })
    }

    /// A segment with the numbers that it has on the side of a firewall that is followed.
    #[inline(always)]
    pub(super) fn unshift<'a>(
        &mut self,
        from: End,
        segment: &Segment<'a>,
        place: Place,
    ) -> Segment<'a> {
        if !self.saw_handshake
            && let Some(now) = place.time()
        {
            if !self.is_far(from, segment.sequence) {
                self.shifts.remember(from, segment, now);
            } else if self.shifts.by[from as usize].is_none() {
                self.shifts.learn(from, segment, now);
            }
        }
        if self.shifts.by == [None; 2] {
            return *segment;
        }
        let undo = |end, number| self.shifts.undo(end, self.next_sequence(end), number);
        let acknowledged = segment.acknowledged.map(|number| undo(from.other(), number));
        Segment { sequence: undo(from, segment.sequence), acknowledged, ..*segment }
    }

    /// What shows a firewall's copies for what they are, once the connection is over.
    pub(super) fn take_shifts(&mut self) -> Option<Box<Shifts>> {
        (!self.shifts.is_empty()).then(|| Box::new(std::mem::take(&mut self.shifts)))
    }

    pub(super) fn classify_reset(&self, from: End, sequence: u32) -> Reset {
        const USUAL_WINDOW: i64 = 65_535;
        let half = &self.halves[from as usize];
        match half.next.map(|next| distance(next, sequence) - i64::from(half.finished)) {
            None | Some(0) => Reset::Exact,
            // Some systems do not count their FIN.
            Some(-1) if half.finished => Reset::Exact,
            _ if half.acknowledged == Some(sequence) => Reset::Exact,
            Some(off) if off.abs() <= USUAL_WINDOW => Reset::Near,
            Some(_) => Reset::Stray,
        }
    }

    /// Takes only what a segment acknowledges. An RST may be the one sign of bytes that were lost.
    pub(super) fn note_acknowledgement(&mut self, from: End, segment: &Segment<'_>) {
        self.halves[from.other() as usize].note_acknowledgement(segment.acknowledged);
    }

    /// The sequence number expected next from an end that has been heard.
    pub(super) fn next_sequence(&self, end: End) -> Option<u32> {
        self.halves[end as usize].next
    }

    /// The sequence number of an end's first byte.
    pub(super) fn first_sequence(&self, end: End) -> Option<u32> {
        let half = &self.halves[end as usize];
        half.next.map(|next| next.wrapping_sub(half.position as u32))
    }

    /// What a segment that is about to be accepted tells of a wait.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        end: End,
        segment: &Segment<'_>,
        place: Place,
    ) -> Option<Transport> {
        self.monitors[end as usize].observe(
            segment,
            &self.halves[end.other() as usize],
            place.time(),
        )
    }

    /// Whether a segment is the next of its end, and nothing has to wait for it or it for anything.
    #[inline(always)]
    pub(super) fn expects(&self, end: End, segment: &Segment<'_>) -> bool {
        let (half, other) = (&self.halves[end as usize], &self.halves[end.other() as usize]);
        half.next == Some(segment.sequence)
            && !half.finished
            && other.lacks(segment.acknowledged) == 0
            && !self.is_waiting()
            && self.shifts.by == [None; 2]
            && (self.saw_handshake || self.shifts.has_enough())
    }

    /// Accepts a whole segment that it [expects](Self::expects), and that has no SYN or FIN. Returns
    /// where its data stands, if it has any.
    #[inline(always)]
    pub(super) fn accept_expected(
        &mut self,
        end: End,
        segment: &Segment<'_>,
        place: Place,
    ) -> Option<Origin> {
        self.halves[end.other() as usize].note_acknowledgement(segment.acknowledged);
        if segment.payload.is_empty() {
            return None;
        }
        self.arrivals += 1;
        Some(self.halves[end as usize].take_next(segment, Arrival { order: self.arrivals, place }))
    }

    pub fn accept(
        &mut self,
        end: End,
        segment: &Segment<'_>,
        place: Place,
        deliver: &mut impl FnMut(End, Piece<'_>, Origin),
    ) {
        let [a, b] = &mut self.halves;
        let (half, other) = if end == End::A { (a, b) } else { (b, a) };
        other.note_acknowledgement(segment.acknowledged);
        let sequence = segment.first_data_sequence();
        if segment.syn {
            half.next.get_or_insert(sequence);
        }
        if !segment.has_data() && !segment.fin {
            return;
        }
        let next = match half.next {
            Some(next) => next,
            None if is_keep_alive(segment, half.acknowledged) => return,
            None => *half.next.insert(sequence),
        };
        let start = half.position + distance(next, sequence);
        let end_position = start + segment.payload.len() as i64 + i64::from(segment.missing);
        if half.finished || end_position + i64::from(segment.fin) <= half.position {
            return;
        }
        self.arrivals += 1;
        let arrival = Arrival { order: self.arrivals, place };
        if start <= half.position && other.lacks(segment.acknowledged) == 0 {
            half.take(start, segment, arrival, |piece, origin| deliver(end, piece, origin));
        } else {
            half.hold(start, segment, arrival);
        }
        if self.is_waiting() {
            self.drain(deliver);
            let is_full = |half: &Half| {
                half.held_bytes > limits::OUT_OF_ORDER_BYTES
                    || half.held.len() > limits::OUT_OF_ORDER_SEGMENTS
            };
            while self.halves.iter().any(is_full) {
                self.give_up(deliver);
            }
        }
    }

    /// The ends that hold segments, the one that has waited longest first.
    fn waiting_ends(&self) -> impl Iterator<Item = (End, i64, &Held)> {
        let mut firsts = End::BOTH.map(|end| {
            self.halves[end as usize]
                .held
                .first_key_value()
                .map(|(&start, held)| (end, start, held))
        });
        firsts.sort_by_key(|first| first.map(|(_, _, held)| held.arrival.order));
        firsts.into_iter().flatten()
    }

    fn drain(&mut self, deliver: &mut impl FnMut(End, Piece<'_>, Origin)) {
        loop {
            let is_ready = |&(end, start, held): &(End, i64, &Held)| {
                start <= self.halves[end as usize].position
                    && self.halves[end.other() as usize].lacks(held.acknowledged) == 0
            };
            let Some((end, ..)) = self.waiting_ends().find(is_ready) else { return };
            self.halves[end as usize].take_first_held(|piece, origin| deliver(end, piece, origin));
        }
    }

    /// Declares lost whatever the oldest held segment waits for.
    fn give_up(&mut self, deliver: &mut impl FnMut(End, Piece<'_>, Origin)) {
        let Some((mut blocked, _, mut held)) = self.waiting_ends().next() else { return };
        // If it waits for a segment that is itself waiting, that one was sent first.
        if let Some((other, start, earlier)) = self.waiting_ends().nth(1)
            && let half = &self.halves[other as usize]
            && (start - half.position).max(0) < half.lacks(held.acknowledged)
            && self.halves[blocked as usize].lacks(earlier.acknowledged) > 0
        {
            (blocked, held) = (other, earlier);
        }
        let place = held.arrival.place;
        let lacking = self.halves[blocked.other() as usize].lacks(held.acknowledged);
        let (end, wanted) =
            if lacking > 0 { (blocked.other(), lacking) } else { (blocked, i64::MAX) };
        let half = &mut self.halves[end as usize];
        let mut deliver_here = |piece: Piece<'_>, origin: Origin| deliver(end, piece, origin);
        match half
            .held
            .first_key_value()
            .map(|(start, held)| (start - half.position, held.arrival.place))
        {
            Some((hole, place)) if hole < wanted => {
                half.skip(hole, place, &mut deliver_here);
                // The blocked segment acknowledges this one, so this one must come first.
                if end != blocked {
                    half.take_first_held(deliver_here);
                }
            }
            _ => half.skip(lacking, place, deliver_here),
        }
        self.drain(deliver);
    }

    /// Gives up on bytes that have been awaited for too long.
    pub fn expire(&mut self, now: Timestamp, deliver: &mut impl FnMut(End, Piece<'_>, Origin)) {
        loop {
            let Some((end, _, held)) = self.waiting_ends().next() else { return };
            let half = &self.halves[end as usize];
            let arrived = half.lacks(half.acknowledged) > 0
                || self.halves[end.other() as usize].lacks(held.acknowledged) > 0;
            let timeout = if arrived { ACKNOWLEDGED_TIMEOUT } else { RETRANSMISSION_TIMEOUT };
            if held.arrival.place.time().is_none_or(|since| now.nanos_since(since) <= timeout) {
                return;
            }
            self.give_up(deliver);
        }
    }

    /// Delivers everything that is held, and reports acknowledged bytes that never appeared.
    pub fn finish(&mut self, place: Place, deliver: &mut impl FnMut(End, Piece<'_>, Origin)) {
        while self.is_waiting() {
            self.give_up(deliver);
        }
        for end in End::BOTH {
            let half = &mut self.halves[end as usize];
            let lacking = half.lacks(half.acknowledged);
            // A single missing number is most likely the FIN.
            if lacking > 1 {
                half.skip(lacking, place, |piece, origin| deliver(end, piece, origin));
            }
        }
    }

    #[inline]
    pub(crate) fn is_waiting(&self) -> bool {
        self.footprint() > 0
    }

    /// Whether each end that was heard has sent its FIN, with all that came before it.
    #[inline]
    pub(super) fn is_finished(&self) -> bool {
        let [a, b] = &self.halves;
        let is_done = |half: &Half| half.finished || half.next.is_none();
        (a.finished || b.finished) && is_done(a) && is_done(b)
    }

    #[inline]
    pub fn footprint(&self) -> usize {
        self.halves[0].held_bytes + self.halves[1].held_bytes
    }
}

/// A probe repeats the last byte's number with a byte of no meaning. That matters only when it is
/// the first thing heard from an end; later it is an ordinary duplicate.
fn is_keep_alive(segment: &Segment<'_>, acknowledged: Option<u32>) -> bool {
    segment.payload.len() == 1
        && acknowledged
            .map_or(!segment.push, |acknowledged| distance(segment.sequence, acknowledged) == 1)
}

/// What a held segment costs beyond its payload.
const HELD_OVERHEAD: usize = 128;

/// A segment's place in the capture. Frame numbers start again in each file, so they give no order.
#[derive(Clone, Copy, Default)]
struct Arrival {
    order: u64,
    place: Place,
}

struct Held {
    payload: Vec<u8>,
    missing: u32,
    fin: bool,
    acknowledged: Option<u32>,
    arrival: Arrival,
}

#[derive(Default)]
struct Half {
    /// The sequence number of the next byte to deliver.
    next: Option<u32>,
    /// The same position, counted from the first byte seen.
    position: i64,
    /// The furthest that the other end has acknowledged.
    acknowledged: Option<u32>,
    finished: bool,
    held: BTreeMap<i64, Held>,
    held_bytes: usize,
    /// The latest segment that delivered bytes came from.
    latest: Arrival,
}

impl Half {
    /// How many bytes are missing before `sequence`.
    #[inline]
    fn lacks(&self, sequence: Option<u32>) -> i64 {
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
    fn note_acknowledgement(&mut self, acknowledged: Option<u32>) {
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
    fn take_next(&mut self, segment: &Segment<'_>, arrival: Arrival) -> Origin {
        self.latest = arrival;
        self.advance(segment.payload.len() as i64);
        Origin { place: arrival.place, tcp: segment.tcp() }
    }

    /// Delivers what is new in a segment that starts at or before the current position.
    fn take(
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

    fn take_first_held(&mut self, deliver: impl FnMut(Piece<'_>, Origin)) {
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

    fn hold(&mut self, start: i64, segment: &Segment<'_>, arrival: Arrival) {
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

    fn skip(&mut self, count: i64, place: Place, mut deliver: impl FnMut(Piece<'_>, Origin)) {
        if count > 0 {
            self.advance(count);
            deliver(Piece::Lost(count as u64), place.into());
        }
    }
}

/// A copy that comes sooner than this is a mirror port's, or the capture's own.
const SOONEST_RETRANSMISSION: u64 = 50_000_000;

/// Watches what one end sends.
#[derive(Default)]
struct Monitor {
    /// The sequence number after its newest data, and when that came.
    newest: Option<(u32, Timestamp)>,
    /// The same for the round of retransmissions in hand.
    resent: Option<(u32, Timestamp)>,
    is_full: bool,
}

impl Monitor {
    /// `other` is the stream that the segment acknowledges, before it takes note of that.
    #[inline(always)]
    fn observe(
        &mut self,
        segment: &Segment<'_>,
        other: &Half,
        now: Option<Timestamp>,
    ) -> Option<Transport> {
        let was_full = std::mem::replace(&mut self.is_full, segment.is_full);
        if segment.has_data() && self.is_retransmission(segment, now?) {
            return Some(Transport::Retransmission);
        }
        if segment.is_full && !was_full && !segment.syn && !segment.fin {
            return Some(Transport::ZeroWindow);
        }
        let acknowledged = segment.acknowledged.filter(|_| !segment.has_data())?;
        let is_news = other.acknowledged.is_none_or(|known| distance(known, acknowledged) > 0);
        is_news.then_some(Transport::Acknowledgement)
    }

    /// The first copy need not be in the capture: data from before the newest is late all the same.
    #[inline(always)]
    fn is_retransmission(&mut self, segment: &Segment<'_>, now: Timestamp) -> bool {
        let end = segment.end_sequence();
        let Some((_, since)) = self.newest.filter(|&(newest, _)| distance(newest, end) <= 0) else {
            self.newest = Some((end, now));
            return false;
        };
        let is_recent = |then| now.nanos_since(then) < SOONEST_RETRANSMISSION;
        let is_copy =
            self.resent.is_some_and(|(until, then)| is_recent(then) && distance(until, end) <= 0);
        // Probes, for a window or to keep alive, have one byte.
        let is_probe = segment.payload.len() == 1 && segment.missing == 0;
        if is_recent(since) || is_copy || is_probe {
            return false;
        }
        self.resent = Some((end, now));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Connection {
        tcp: Reassembler,
        /// What was delivered, such as `A:abc`, `A:lost 3` or `B:cut`.
        log: Vec<String>,
    }

    fn logger(log: &mut Vec<String>) -> impl FnMut(End, Piece<'_>, Origin) {
        |end, piece, _| {
            log.push(match piece {
                Piece::Data(data) => format!("{end:?}:{}", data.escape_ascii()),
                Piece::Lost(count) => format!("{end:?}:lost {count}"),
                Piece::Cut => format!("{end:?}:cut"),
            })
        }
    }

    fn second(number: i64) -> Timestamp {
        Timestamp::from_unix_nanos(number * NANOS_PER_SECOND)
    }

    impl Connection {
        fn new() -> Self {
            Self::starting_at(100)
        }

        fn starting_at(first: u32) -> Self {
            let mut tcp = Reassembler::default();
            tcp.start(End::A, first);
            tcp.start(End::B, 500);
            Self { tcp, log: Vec::new() }
        }

        fn take(&mut self, end: End, segment: Segment<'_>) {
            let place = Place::at_frame(1, Some(second(0)));
            self.tcp.accept(end, &segment, place, &mut logger(&mut self.log));
        }

        fn send(&mut self, end: End, sequence: u32, acknowledged: u32, text: &str) {
            let (acknowledged, payload) = (Some(acknowledged), text.as_bytes());
            self.take(end, Segment { sequence, acknowledged, payload, ..Segment::default() });
        }

        fn wait_until(&mut self, seconds: i64) {
            self.tcp.expire(second(seconds), &mut logger(&mut self.log));
        }
    }

    #[test]
    fn an_early_segment_waits_for_the_bytes_before_it() {
        let mut connection = Connection::new();
        connection.send(End::A, 103, 500, "def");
        assert!(connection.log.is_empty());
        connection.send(End::A, 100, 500, "abc");
        assert_eq!(connection.log, ["A:abc", "A:def"]);
        assert_eq!(connection.tcp.footprint(), 0);
    }

    #[test]
    fn only_the_new_part_of_a_retransmission_is_delivered() {
        let mut connection = Connection::new();
        connection.send(End::A, 100, 500, "abc");
        connection.send(End::A, 100, 500, "abc");
        connection.send(End::A, 101, 500, "bcde");
        assert_eq!(connection.log, ["A:abc", "A:de"]);
    }

    #[test]
    fn a_segment_waits_for_what_it_acknowledges() {
        let mut connection = Connection::new();
        connection.send(End::A, 100, 506, "key");
        connection.send(End::B, 500, 100, "screen");
        assert_eq!(connection.log, ["B:screen", "A:key"]);
    }

    #[test]
    fn sequence_numbers_wrap() {
        let mut connection = Connection::starting_at(u32::MAX - 1);
        connection.send(End::A, 1, 500, "def");
        connection.send(End::A, u32::MAX - 1, 500, "abc");
        assert_eq!(connection.log, ["A:abc", "A:def"]);
    }

    #[test]
    fn a_hole_is_given_up_after_three_seconds_if_it_was_acknowledged() {
        let mut connection = Connection::new();
        connection.send(End::A, 100, 506, "key");
        connection.wait_until(3);
        assert!(connection.log.is_empty());
        connection.wait_until(4);
        assert_eq!(connection.log, ["B:lost 6", "A:key"]);
    }

    #[test]
    fn a_hole_that_may_be_sent_again_gets_a_minute() {
        let mut connection = Connection::new();
        connection.send(End::A, 103, 500, "def");
        connection.wait_until(60);
        assert!(connection.log.is_empty());
        connection.wait_until(61);
        assert_eq!(connection.log, ["A:lost 3", "A:def"]);
    }

    #[test]
    fn the_stream_goes_on_after_a_snap_length() {
        let mut connection = Connection::new();
        connection.take(
            End::A,
            Segment { sequence: 100, payload: b"ab", missing: 8, ..Segment::default() },
        );
        connection.send(End::A, 110, 500, "next");
        assert_eq!(connection.log, ["A:ab", "A:cut", "A:next"]);
    }

    #[test]
    fn one_acknowledged_number_at_the_end_is_a_fin_and_no_loss() {
        for (acknowledged, expected) in [(501, &[][..]), (502, &["B:lost 2"])] {
            let mut connection = Connection::new();
            connection.send(End::A, 100, acknowledged, "");
            connection.tcp.finish(Place::default(), &mut logger(&mut connection.log));
            assert_eq!(connection.log, expected);
        }
    }

    #[test]
    fn only_the_expected_number_makes_a_reset_exact() {
        let tcp = Connection::new().tcp;
        let resets = [100, 101, 100_000].map(|sequence| tcp.classify_reset(End::A, sequence));
        assert!(resets == [Reset::Exact, Reset::Near, Reset::Stray]);
    }
}
