//! A connection from its start to its end, among others: what is a session, and when it is reported.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::framed;
use dissect3270::{EventKind, Settings};

use super::capture::read;
use super::timeline::{ACK, FIN, Frame, RST, Timeline, pcap};
use crate::harness::{observe, run_trials};
use crate::story;

const PORT: u16 = 50_000;
/// Another session sends a record at these times, in milliseconds, and so marks them in the report.
/// They lie around the waits of the TCP reader: 3 seconds, a minute and a day.
const BEATS: [u64; 7] = [2_000, 5_000, 50_000, 70_000, 80_000_000, 90_000_000, 90_001_000];
/// Far outside any window.
const FAR: i32 = 1 << 29;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Start {
    Negotiated,
    /// The SYNs are there, but a gateway has done the negotiation.
    Unnegotiated,
    /// The capture starts after the SYNs, but before the negotiation.
    AfterSyns,
    Late,
    /// The first packet is a keep-alive with a byte of no meaning.
    LateWithKeepAlive,
    /// It seems to be something else at first.
    AfterOtherText,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Middle {
    Plain,
    /// A screen is lost. The next packet acknowledges it, or else is from the host too.
    Hole {
        is_acknowledged: bool,
    },
    /// A record comes 30 seconds after the one that follows it.
    Straggler,
    Snapped,
    /// An RST whose number is off by 100, or by more than a window.
    WrongReset {
        is_near: bool,
    },
    /// A firewall's RST that the ends never get. Its supposed sender goes on, or the other does later.
    IgnoredReset {
        is_by_sender: bool,
    },
    /// Each packet is there again, from the other side of a firewall that shifts the numbers.
    Mirrored,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Finish {
    Silence,
    Fins,
    Reset,
    /// An RST with a number in the window, and then nothing.
    NearReset,
    /// One outside the window, which ends nothing.
    StrayReset,
    /// A FIN, and an RST from the same side that does not count the FIN.
    FinAndReset,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Sequel {
    None,
    Retransmission,
    /// A new connection between the same ports.
    Successor {
        has_syns: bool,
    },
}

#[derive(Debug, Arbitrary)]
struct Plan {
    start: Start,
    middle: Middle,
    finish: Finish,
    sequel: Sequel,
    is_ended_by_host: bool,
    is_telnet_port: bool,
    bystander: u8,
    first_sequence: u8,
}

struct Writer {
    timeline: Timeline,
    /// Each line, after the number of beats that come before it.
    told: Vec<String>,
    /// What is reported cannot come before this time.
    held_until: u64,
}

impl Writer {
    fn expect(&mut self, words: String) {
        let now = self.timeline.now.max(self.held_until);
        self.told.push(format!("{}: {words}", BEATS.iter().filter(|&&beat| beat < now).count()));
    }

    fn record(&mut self, from: Side, record: &[u8]) {
        self.timeline.data(from, &framed(record));
        self.expect(story::record(from, record));
    }

    fn negotiate(&mut self) {
        self.timeline.data(Host, b"\xFF\xFD\x18");
        self.timeline.data(Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0");
        self.timeline.data(Host, b"\xFF\xFD\x19");
    }

    /// Lets held packets through at a time, and waits for that.
    fn wait_until(&mut self, time: u64) {
        self.held_until = time;
        self.timeline.now = time + 100;
    }

    fn start(&mut self, start: Start) {
        if matches!(start, Start::Negotiated | Start::Unnegotiated) {
            self.timeline.connect();
        }
        match start {
            Start::Negotiated | Start::AfterSyns => self.negotiate(),
            Start::LateWithKeepAlive => self.timeline.data(Host, &[0xF1]),
            Start::AfterOtherText => self.timeline.data(Host, b"220 this is no terminal\r\n"),
            Start::Unnegotiated | Start::Late => {}
        }
        let is_late = !matches!(start, Start::Negotiated | Start::Unnegotiated | Start::AfterSyns);
        self.expect(started(is_late));
    }

    fn middle(&mut self, middle: Middle, screen: &[u8]) {
        let timeline = &mut self.timeline;
        match middle {
            Middle::Plain | Middle::Mirrored => {}
            Middle::Hole { is_acknowledged } => {
                timeline.skip(Host, 30);
                let (from, record) =
                    if is_acknowledged { (Terminal, &[0x6C][..]) } else { (Host, screen) };
                timeline.data(from, &framed(record));
                self.wait_until(if is_acknowledged { BEATS[1] } else { BEATS[3] });
                self.timeline.now = self.held_until;
                self.expect(story::finding("gap"));
                self.expect(story::record(from, record));
                self.timeline.now += 100;
            }
            Middle::Straggler => {
                timeline.data(Host, &framed(&[0xF1, 0xC2]));
                let late = timeline.frames.pop().map(|frame| Frame { time: 30_000, ..frame });
                timeline.data(Host, &framed(screen));
                timeline.frames.extend(late);
                self.wait_until(30_000);
                self.expect(story::record(Host, &[0xF1, 0xC2]));
                self.expect(story::record(Host, screen));
            }
            Middle::Snapped => {
                timeline.data(Host, &framed(screen));
                timeline
                    .frames
                    .last_mut()
                    .into_iter()
                    .for_each(|frame| frame.bytes.truncate(40 + story::SCREEN_TEXT));
                self.expect(story::cut(Host, &screen[..story::SCREEN_TEXT]));
                self.expect(story::finding("snap-length"));
            }
            Middle::WrongReset { is_near } => {
                let off = if is_near { 100 } else { 100_000 };
                timeline.skip(Host, off);
                timeline.signal(Host, RST);
                timeline.skip(Host, -off);
            }
            Middle::IgnoredReset { is_by_sender } => {
                let by = if is_by_sender { Host } else { Terminal };
                timeline.signal(by, RST);
                self.expect(ended(Some(by), true));
                self.timeline.now += if is_by_sender { 0 } else { 4_000 };
                self.expect(started(true));
            }
        }
    }

    /// Returns whether the connection is over.
    fn finish(&mut self, finish: Finish, by: Side) -> bool {
        let timeline = &mut self.timeline;
        match finish {
            Finish::Silence => {}
            Finish::Fins => {
                [by, by.other()].into_iter().for_each(|from| timeline.signal(from, FIN | ACK))
            }
            Finish::Reset => timeline.signal(by, RST),
            Finish::NearReset | Finish::StrayReset => {
                let off = if finish == Finish::NearReset { 100 } else { 100_000 };
                timeline.skip(by, off);
                timeline.signal(by, RST);
                timeline.skip(by, -off);
            }
            Finish::FinAndReset => {
                timeline.signal(by, FIN | ACK);
                timeline.skip(by, -1);
                timeline.signal(by, RST);
            }
        }
        !matches!(finish, Finish::Silence | Finish::NearReset | Finish::StrayReset)
    }
}

fn started(is_late: bool) -> String {
    format!("start, late: {is_late}")
}

fn ended(by: Option<Side>, is_reset: bool) -> String {
    format!("end by {by:?}, reset: {is_reset}")
}

/// Traffic that is no session.
fn bystander(kind: u8) -> Vec<Frame> {
    let mut timeline = Timeline::new([[80, 22, 23, 443, 5000][usize::from(kind % 5)], PORT + 2], 7);
    if kind > 127 {
        timeline.connect();
    }
    let lines: &[&[u8]] = match kind % 5 {
        0 => &[b"GET / HTTP/1.1\r\n\r\n", b"HTTP/1.1 200 OK\r\n\r\n"],
        1 => &[b"\0\0\0\x1C\x0A\xFF\x14", b"\0\0\0\x0C\xFF\x15"],
        2 => &[
            b"\xFF\xFB\x18",
            b"\xFF\xFA\x18\x01\xFF\xF0",
            b"\xFF\xFA\x18\x00VT100\xFF\xF0",
            b"login: ",
        ],
        3 => &[b"\x16\x03\x01\0\x04\x01\0\0\0", b"\x17\x03\x03\0\x01\0"],
        // Its messages end as records do, and after five of them a real one no longer counts.
        _ => &[
            b"\xAB\xFF\xEF\xAB\xFF\xEF\xAB\xFF\xEF\xAB\xFF\xEF\xAB\xFF\xEF\xF5\xC3\x1D\x40\xFF\xEF",
            b"\xAB",
        ],
    };
    [Terminal, Host]
        .into_iter()
        .cycle()
        .zip(lines)
        .for_each(|(from, line)| timeline.data(from, line));
    timeline.signal(Host, if kind.is_multiple_of(2) { RST } else { FIN | ACK });
    timeline.frames
}

/// The same packet with both of its numbers moved.
fn shifted(frame: &Frame) -> Frame {
    let mut copy = frame.clone();
    for number in copy.bytes[24..32].as_chunks_mut().0 {
        *number = u32::from_be_bytes(*number).wrapping_add_signed(FAR).to_be_bytes();
    }
    copy
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, records) = (Plan::arbitrary(u)?, story::turns(u, 3)?);
    let ports = [if plan.is_telnet_port { 23 } else { 3270 }, PORT];
    let timeline = Timeline::new(ports, u32::from(plan.first_sequence).wrapping_sub(100));
    let (mut writer, screen) =
        (Writer { timeline, told: Vec::new(), held_until: 0 }, &records[0].1);
    writer.start(plan.start);
    records.iter().for_each(|(from, record)| writer.record(*from, record));
    writer.middle(plan.middle, screen);
    records.iter().for_each(|(from, record)| writer.record(*from, record));
    let last = writer.timeline.frames.last().cloned();

    let by = if plan.is_ended_by_host { Host } else { Terminal };
    let is_over = writer.finish(plan.finish, by);
    let sequel = if plan.middle == Middle::Mirrored { Sequel::None } else { plan.sequel };
    // Within a second, the same data with other numbers would be a firewall's copy.
    let next_start = writer.timeline.now + 1100;
    if !is_over {
        writer.held_until =
            if matches!(sequel, Sequel::Successor { .. }) { next_start } else { BEATS[5] };
    }
    let is_reset = matches!(plan.finish, Finish::Reset | Finish::NearReset);
    writer.expect(ended(Some(by).filter(|_| is_over || is_reset), is_reset));
    match sequel {
        Sequel::None => {}
        Sequel::Retransmission => writer.timeline.frames.extend(last.filter(|_| is_over)),
        Sequel::Successor { has_syns } => {
            writer.timeline.now = next_start;
            Side::BOTH
                .into_iter()
                .for_each(|side| writer.timeline.skip(side, if has_syns { 5000 } else { FAR }));
            writer.start(if has_syns { Start::Negotiated } else { Start::Late });
            writer.record(Host, screen);
            writer.finish(Finish::Reset, by);
            writer.expect(ended(Some(by), true));
        }
    }

    let mut frames = writer.timeline.frames;
    if plan.middle == Middle::Mirrored {
        frames = frames.iter().flat_map(|frame| [frame.clone(), shifted(frame)]).collect();
    }
    let mut beats = Timeline::new([23, PORT + 1], 0);
    for time in BEATS {
        beats.now = time;
        beats.data(Host, &framed(screen));
    }
    frames.extend(bystander(plan.bystander).into_iter().chain(beats.frames));
    frames.sort_by_key(|frame| frame.time);

    let (settings, file, mut told, mut beats) = (Settings::default(), pcap(&frames), Vec::new(), 0);
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| {
            if event
                .session
                .and_then(|session| session.client)
                .is_some_and(|end| end.port() == PORT + 1)
            {
                beats += usize::from(matches!(event.kind, EventKind::Output(_)));
                return;
            }
            let words = match (event.kind, event.session) {
                (EventKind::SessionStart, Some(session)) => Some(started(session.joined_late)),
                (EventKind::SessionEnd, Some(session)) => {
                    Some(ended(session.ended_by, session.is_reset))
                }
                _ => story::of_record(event),
            };
            told.extend(words.map(|words| format!("{beats}: {words}")));
        },
    );
    story::assert_same(&told, &writer.told, format_args!("{plan:?}"));
    assert_eq!(beats, BEATS.len());
    Ok(())
}

/// Each session starts, waits and ends when it should, in any file and with or without TLS.
pub fn connections(bytes: &[u8]) {
    run_trials(
        bytes,
        4,
        &[
            check,
            check,
            super::files::check,
            super::files::unread,
            super::resumption::check,
            super::detection::records,
            super::detection::tls,
        ],
    );
}
