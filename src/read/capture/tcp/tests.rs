//! Small cases of reassembly. End A starts at 100, and end B at 500.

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
    connection
        .take(End::A, Segment { sequence: 100, payload: b"ab", missing: 8, ..Segment::default() });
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
