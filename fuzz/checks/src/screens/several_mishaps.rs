//! Two or three things go wrong with one capture, and still no secret shows.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::{SECRET, SF, capital, ebcdic, framed, sba};
use dissect3270::internal::{Format, Options};
use dissect3270::{EventKind, Settings};

use crate::harness::{assert_no_secret, observe, report};
use crate::reading::capture::read;
use crate::reading::timeline::{ACK, FIN, Frame, Timeline, pcap};

/// Each is a dark field on one screen, and an ordinary one on the next.
const PLACES: [usize; 2] = [100, 200];
const HEADERS: usize = 40;
/// Far enough from 0 for a clock to be behind.
const START: u64 = 100_000;

#[derive(Debug)]
enum Mishap {
    /// By the index of a frame.
    Lost(usize),
    /// With the bytes of data that are left.
    Cut(usize, usize),
    JoinedAt(usize),
    Repeated(usize, u64),
    Late(usize, u64),
    /// Each side was captured by a tap of its own, and the host's clock is off by so many milliseconds.
    ClockOff(i64),
    /// The first connection's close is lost, and so many frames of the second's start.
    LostClose(usize),
}

fn screen(dark: usize, u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let mut record = vec![*u.choose(&[0xF5, 0xF5, 0xF1])?, 0xC3];
    let preset: u8 = u.int_in_range(0..=3)?;
    if preset == 0 {
        record.extend([sba(PLACES[dark] + 1), SECRET.to_vec()].concat());
    }
    for (index, place) in PLACES.into_iter().enumerate() {
        let is_dark = index == dark;
        record.extend([sba(place), vec![SF, if is_dark { 0x4C } else { 0x40 }]].concat());
        match (is_dark, preset) {
            (true, 1) => record.extend(SECRET),
            (true, _) => {}
            // What was dark must be gone before its field shows.
            (false, _) => {
                let attribute = record.split_off(record.len() - 5);
                record.extend([sba(place + 1), vec![0x40; 30], attribute].concat());
            }
        }
        record.extend([sba(place + 31), vec![SF, 0x60], ebcdic("PANEL")].concat());
    }
    Ok(record)
}

fn connection(timeline: &mut Timeline, u: &mut Unstructured<'_>) -> Result<()> {
    let (acknowledges, longest): (bool, usize) =
        (u.arbitrary()?, *u.choose(&[1000, 1000, 24, 60])?);
    let send = |timeline: &mut Timeline, from: Side, record: &[u8]| {
        timeline.now += if from == Host { 50 } else { 2000 };
        framed(record).chunks(longest).for_each(|part| timeline.data(from, part));
        if acknowledges {
            timeline.signal(if from == Host { Terminal } else { Host }, ACK);
        }
    };
    timeline.connect();
    timeline.data(Host, b"\xFF\xFD\x18\xFF\xFD\x19");
    timeline.data(Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0\xFF\xFB\x19");
    send(timeline, Host, &[0xF5, 0xC3]);
    for _ in 0..u.int_in_range(1..=3)? {
        let dark = u.int_in_range(0..=1)?;
        send(timeline, Host, &screen(dark, u)?);
        let key = |place: usize, text: &[u8]| {
            [vec![0x7D, 0x40, 0x40], sba(place + 1), text.to_vec()].concat()
        };
        let command =
            u.choose(&["", "", "", "LOGON ANN/", "/SIGN ON ANN ", "CESN USERID=ANN,PS="])?;
        if command.is_empty() {
            send(timeline, Terminal, &key(PLACES[dark], &SECRET));
        } else {
            let line = [ebcdic(command), SECRET.to_vec()].concat();
            send(timeline, Terminal, &key(PLACES[1 - dark], &line));
            send(timeline, Host, &[vec![0xF5, 0xC3, SF, 0x60], line].concat());
        }
    }
    timeline.signal(Terminal, FIN | ACK);
    timeline.signal(Host, FIN | ACK);
    Ok(())
}

impl Mishap {
    fn draw(frames: usize, u: &mut Unstructured<'_>) -> Result<Self> {
        let at = u.choose_index(frames)?;
        Ok(match u.int_in_range(0..=9)? {
            0..=2 => Self::Lost(at),
            3 => Self::Cut(at, u.int_in_range(0..=60)?),
            4 => Self::JoinedAt(at),
            5 => Self::Repeated(at, *u.choose(&[1, 300, 5000])?),
            6 => Self::Late(at, *u.choose(&[1, 300, 5000])?),
            7 | 8 => {
                Self::ClockOff(*u.choose(&[-90_000, -6000, -2500, -100, 100, 2500, 9000, 90_000])?)
            }
            _ => Self::LostClose(u.int_in_range(0..=5)?),
        })
    }

    /// `second` is the index of the second connection's first frame.
    fn befall(&self, frames: &mut Vec<Option<Frame>>, second: usize) {
        let is_hosts = |frame: &Frame| frame.bytes[12] == 0xC0;
        let lose = |frames: &mut [Option<Frame>], span: std::ops::Range<usize>| {
            frames.iter_mut().take(span.end).skip(span.start).for_each(|frame| *frame = None)
        };
        match *self {
            Self::Lost(at) => frames[at] = None,
            Self::JoinedAt(at) => lose(frames, 0..at),
            Self::LostClose(more) => lose(frames, second - 2..second + more),
            Self::Cut(at, kept) => {
                frames[at].iter_mut().for_each(|frame| frame.bytes.truncate(HEADERS + kept))
            }
            Self::Late(at, delay) => frames[at].iter_mut().for_each(|frame| frame.time += delay),
            Self::Repeated(at, delay) => frames
                .push(frames[at].clone().map(|frame| Frame { time: frame.time + delay, ..frame })),
            Self::ClockOff(by) => {
                for frame in frames.iter_mut().flatten().filter(|frame| is_hosts(frame)) {
                    frame.time = frame.time.saturating_add_signed(by);
                }
            }
        }
    }
}

/// No event holds the secret. Nor does the clean capture, which also has no finding that is new.
pub fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let mut timeline = Timeline::new([23, 50_000], u.arbitrary()?);
    timeline.now = START;
    connection(&mut timeline, u)?;
    let (second, mut mishaps) = (timeline.frames.len(), Vec::new());
    if u.ratio(1, 3)? {
        // The same port again. Its numbers may happen to lie near those of the first connection.
        for side in [Host, Terminal] {
            timeline.skip(
                side,
                *u.choose(&[1 << 30, 1 << 30, 5_000_000, -5_000_000, 70_000, -70_000])?,
            );
        }
        timeline.now += *u.choose(&[500, 200_000])?;
        connection(&mut timeline, u)?;
        mishaps.push(Mishap::LostClose(u.int_in_range(0..=5)?));
    }
    for _ in 0..u.int_in_range(2..=3)? - mishaps.len() {
        mishaps.push(Mishap::draw(timeline.frames.len(), u)?);
    }
    let mut frames: Vec<_> = timeline.frames.into_iter().map(Some).collect();
    mishaps.iter().for_each(|mishap| mishap.befall(&mut frames, second));
    let mut frames: Vec<_> = frames.into_iter().flatten().collect();
    frames.sort_by_key(|frame| frame.time);
    let (file, settings) = (pcap(&frames), Settings::default());

    let mut findings = Vec::new();
    observe(
        &settings,
        |wire| _ = read(&settings, &file[..], wire),
        |event| {
            let (bytes, screen) = match event.kind {
                EventKind::Finding(finding) => return findings.push(finding.code),
                EventKind::Output(output) => (output.bytes, output.screen),
                EventKind::Input(input) => (input.bytes, Some(input.screen)),
                EventKind::Reply(reply) => (reply.bytes, None),
                _ => return,
            };
            let rows = screen.map(|screen| screen.rows().concat()).unwrap_or_default();
            assert_no_secret(&format!("{mishaps:?} {bytes} {rows}"));
        },
    );
    if u.ratio(1, 4)? {
        let options = Options { format: Format::Pcapng, ..Options::default() };
        let (clean, _) = report(&settings, options, |wire| _ = read(&settings, &file[..], wire));
        let is_there = |secret: [u8; _]| memchr::memmem::find(&clean, &secret[..4]).is_some();
        assert!(![SECRET, SECRET.map(capital)].into_iter().any(is_there), "{mishaps:?}");
        // With the sides far apart in time, or two connections mixed, the clean capture cannot say
        // just what each side had had.
        if mishaps.iter().any(|mishap| matches!(mishap, Mishap::ClockOff(_) | Mishap::LostClose(_)))
        {
            return Ok(());
        }
        observe(
            &settings,
            |wire| _ = read(&settings, &clean[..], wire),
            |event| {
                if let EventKind::Finding(finding) = event.kind {
                    let at = findings.iter().position(|&code| code == finding.code);
                    findings.remove(at.unwrap_or_else(|| {
                        panic!("the clean capture gains {finding:?} after {mishaps:?}")
                    }));
                }
            },
        );
    }
    Ok(())
}
