//! The log of `socat -x`, with or without the text of `-v` and the messages of `-d`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use jiff::civil::DateTime;

use super::Reading;
use super::rows::orient;
use crate::base::text::parse_hex;
use crate::base::{Error, Side, Timestamp};
use crate::read::capture::tls::Tls;
use crate::read::dump::block::{Block, BlockKind, Blocks, Transcript};
use crate::read::dump::line::Lines;
use crate::read::dump::trace::as_utc;

const HEADLESS: &str = "the heading of these bytes is not in the log, so they are passed over";
const MISCOUNTED: &str =
    "the lines after this heading do not hold as many bytes as it says, so they are passed over";
const SKIP: &str = "the count of bytes in this heading skips, so lines of the log are missing";
const ZONE: &str = "socat does not give its time zone, so its times are taken for UTC.";

/// Whether the `<` or `>` that a line starts with is socat's.
pub(super) fn has_own_mark(line: &str) -> bool {
    Heading::parse(line).is_some_and(|heading| heading.margin == 0)
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["length="])?;
    let headings = || lines.iter().filter_map(|line| Heading::parse(line.source));
    headings().next()?;
    let has_nanoseconds =
        headings().filter_map(|heading| heading.time).any(WrittenTime::shows_nanoseconds);
    let moment = |time: Option<WrittenTime<'_>>| time?.moment(has_nanoseconds);
    let (mut blocks, mut connections) = (Blocks::default(), Connections::default());
    let (mut time, mut has_bytes, mut lost_screens) = (None, false, Vec::new());
    for entry in lines.sections(|line| Heading::parse(line.source).is_some()) {
        let (first, rest) = entry.split_first()?;
        let messages =
            || entry.iter().filter_map(|line| Some((line.number, LogLine::parse(line.source)?)));
        if let Some(heading) = Heading::parse(first.source) {
            time = moment(heading.time);
            let found = heading.bytes(rest);
            let (bytes, last) =
                found.as_ref().map_or((&[][..], first.number), |(bytes, last)| (bytes, *last));
            if !has_bytes && heading.offset == 0 && bytes.len() > 5 && Tls::starts_hello(bytes) {
                let cause = "these bytes are TLS, which socat only passed on; have it connect with OPENSSL:host:port, and turn TLS off in the emulator";
                return Some(Err(Error::new(cause).at_line(first.number)));
            }
            // Two processes may log at once, and then neither message is sure to be this transfer's.
            let mut senders =
                messages().filter(|(_, message)| message.transferred() == Some(heading.length));
            let process = senders
                .next()
                .filter(|_| senders.next().is_none())
                .map(|(_, message)| message.process);
            let Placed { session, gap_after } = connections.place(&heading, bytes, last, process);
            let mut add = |from, content, bytes: &[u8], line| {
                blocks.push(Block { session, time, ..Block::of(from, content, bytes, line) })
            };
            if gap_after.is_some() {
                add(Some(heading.from), BlockKind::Lost(SKIP), &[], first.number);
                // The keys since the host's last transfer may have been to a screen that is missing.
                lost_screens.extend(gap_after.filter(|_| heading.from == Side::Host));
            }
            match found {
                Some(_) => add(Some(heading.from), BlockKind::Stream, bytes, last),
                // A heading of the other side may be what is missing.
                None => add(None, BlockKind::Lost(MISCOUNTED), &[], last),
            }
            has_bytes |= found.is_some();
        } else if let Some(row) = entry.iter().find(|line| is_row(line.source)) {
            blocks.push(Block::of(None, BlockKind::Lost(HEADLESS), &[], row.number));
        }
        for (line, message) in messages() {
            if let Some(Closed { session, by, is_reset }) = connections.note(&message) {
                // Without `-lu`, a message has only whole seconds.
                let time = moment(message.time).max(time);
                blocks.push(Block {
                    session,
                    time,
                    ..Block::of(Some(by), BlockKind::Closed { is_reset }, &[], line)
                });
            }
        }
    }
    if !has_bytes {
        let cause = "no heading is followed by its bytes in hex. With -v alone socat shows only text; record again with -x";
        return Some(Err(Error::new(cause)));
    }
    lost_screens.sort_unstable();
    Some(Ok(Transcript {
        lost_screens,
        remarks: time.map(|_| ZONE.to_owned()).into_iter().collect(),
        mixed: connections.mixed,
        ..orient(blocks, [None; 2]).into()
    }))
}

// Which connection a transfer belongs to. With `fork`, socat logs all of them to one file, and
// a heading names none: it only counts the bytes that its side has sent.

/// Past this many, the connection that has been silent longest is taken to have ended.
const MOST_OPEN: usize = 256;

struct Connection {
    session: usize,
    process: Option<u32>,
    /// How many bytes each side has sent, and a digest of them.
    sent: [u64; 2],
    digests: [u64; 2],
    /// The log has it from its first byte.
    has_start: bool,
    first_line: u64,
    /// Where each side's latest transfer ends.
    last_lines: [u64; 2],
    last_sender: Side,
    /// The first transfer that could have been its own, and the session that was given it.
    passed_over: Option<(u64, usize)>,
}

impl Connection {
    fn last_line(&self) -> u64 {
        self.last_lines[self.last_sender as usize]
    }
}

/// A process that relays one connection.
struct Process {
    id: u32,
    /// The file descriptor that it reads from each side.
    descriptors: [Option<u32>; 2],
}

#[derive(Default)]
struct Connections {
    open: Vec<Connection>,
    running: Vec<Process>,
    count: usize,
    /// The sessions that may have been given each other's bytes, each from a line on.
    mixed: BTreeMap<usize, u64>,
}

struct Placed {
    session: usize,
    /// Transfers of its side are missing, somewhere after this line.
    gap_after: Option<u64>,
}

struct Closed {
    session: usize,
    by: Side,
    is_reset: bool,
}

fn leading_number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

impl Connections {
    /// `line` is where the transfer ends. `process` is the one that passed the bytes on, if a message says.
    fn place(
        &mut self,
        heading: &Heading<'_>,
        bytes: &[u8],
        line: u64,
        process: Option<u32>,
    ) -> Placed {
        let process = process.or(if let [only] = &self.running[..] { Some(only.id) } else { None });
        let (from, side) = (heading.from, heading.from as usize);
        let own = self.open.iter().position(|open| process.is_some() && open.process == process);
        let may_be = |open: &Connection| process.is_none() || open.process.is_none();
        let at = own
            .filter(|&at| self.open[at].sent[side] == heading.offset)
            .or_else(|| self.likeliest(heading, line, may_be))
            .or(own.filter(|&at| self.open[at].sent[side] < heading.offset))
            .or_else(|| {
                let is_behind =
                    |open: &Connection| may_be(open) && open.sent[side] < heading.offset;
                let behind = self.open.iter().enumerate().filter(|(_, open)| is_behind(open));
                behind.max_by_key(|(_, open)| open.last_line()).map(|(at, _)| at)
            })
            .unwrap_or_else(|| self.start(heading, line));
        let open = &mut self.open[at];
        // It had not ended after all, so the transfer that it was denied may have been its own.
        if let Some((since, other)) = open.passed_over.take() {
            for session in [open.session, other] {
                let earliest = self.mixed.entry(session).or_insert(since);
                *earliest = since.min(*earliest);
            }
        }
        let follows_gap =
            open.sent[side] != heading.offset && (open.has_start || open.sent[side] > 0);
        open.process = open.process.or(process.filter(|_| own.is_none()));
        open.sent[side] = heading.offset.saturating_add(heading.length as u64);
        open.digests[side] =
            foldhash::quality::FixedState::default().hash_one((open.digests[side], bytes));
        let gap_after = follows_gap.then_some(open.last_lines[side]);
        (open.last_lines[side], open.last_sender) = (line, from);
        Placed { session: open.session, gap_after }
    }

    /// Chooses among the connections whose count of bytes fits.
    fn likeliest(
        &mut self,
        heading: &Heading<'_>,
        line: u64,
        may_be: impl Fn(&Connection) -> bool,
    ) -> Option<usize> {
        let fits =
            |open: &Connection| may_be(open) && open.sent[heading.from as usize] == heading.offset;
        let has_turn = |open: &Connection| open.last_sender != heading.from;
        let fitting = || self.open.iter().enumerate().filter(|(_, open)| fits(open));
        // One that has been silent ever since another began has most likely ended.
        let latest_start = fitting().map(|(_, open)| open.first_line).max()?;
        let (at, chosen) = fitting().max_by_key(|(_, open)| {
            (open.last_line() >= latest_start, has_turn(open), Reverse(open.last_line()))
        })?;
        let (session, digests, is_turn) = (chosen.session, chosen.digests, has_turn(chosen));
        // Between two that have carried the same bytes so far, the choice changes nothing.
        let is_rival = |open: &Connection| {
            fits(open) && open.digests != digests && (has_turn(open) || !is_turn)
        };
        for rival in self.open.iter_mut().filter(|open| is_rival(open)) {
            rival.passed_over.get_or_insert((line, session));
        }
        Some(at)
    }

    fn start(&mut self, heading: &Heading<'_>, line: u64) -> usize {
        if self.open.len() == MOST_OPEN {
            let oldest = self.open.iter().map(|open| open.last_line()).min();
            self.open.retain(|open| Some(open.last_line()) != oldest);
        }
        self.open.push(Connection {
            session: self.count,
            process: None,
            sent: [0; 2],
            digests: [0; 2],
            has_start: heading.offset == 0,
            first_line: line,
            last_lines: [line; 2],
            last_sender: heading.from,
            passed_over: None,
        });
        self.count += 1;
        self.open.len() - 1
    }

    /// Takes note of a message, and returns the close that it tells of.
    fn note(&mut self, message: &LogLine<'_>) -> Option<Closed> {
        let (id, text) = (message.process, message.text);
        if let Some(pairs) = text.strip_prefix("starting data transfer loop") {
            let mut descriptors = pairs.split('[').skip(1).map(leading_number);
            let [terminal, host] = [(); 2].map(|()| descriptors.next().flatten());
            if self.running.len() < MOST_OPEN {
                self.running.push(Process { id, descriptors: [host, terminal] });
            }
        } else if text.starts_with("exit") {
            self.running.retain(|process| process.id != id);
            self.open.retain(|open| open.process != Some(id));
        }
        let is_reset = text.ends_with("Connection reset by peer");
        let by = match text.strip_prefix("socket ").filter(|_| text.ends_with("is at EOF")) {
            Some(number) if number.starts_with('1') => Side::Terminal,
            Some(_) => Side::Host,
            None => {
                let descriptor = leading_number(text.split_once('(').filter(|_| is_reset)?.1)?;
                let process = self.running.iter().find(|process| process.id == id)?;
                Side::BOTH
                    .into_iter()
                    .find(|&side| process.descriptors[side as usize] == Some(descriptor))?
            }
        };
        let session = self.open.iter().find(|open| open.process == Some(id))?.session;
        Some(Closed { session, by, is_reset })
    }
}

/// With `-v`, a row ends after so many bytes, or after a line feed.
const ROW_BYTES: usize = 16;

/// A time as it is written, since the unit of its fraction depends on the whole log.
#[derive(Clone, Copy)]
struct WrittenTime<'a> {
    date: &'a str,
    clock: &'a str,
    fraction: &'a str,
}

impl<'a> WrittenTime<'a> {
    fn parse(date: &'a str, time: &'a str) -> Option<Self> {
        let (clock, fraction) = time.split_once(['.', ',']).unwrap_or((time, ""));
        let is_number = fraction.len() <= 9 && fraction.bytes().all(|byte| byte.is_ascii_digit());
        (is_number && clock.contains(':')).then_some(Self { date, clock, fraction })
    }

    /// Version 1.7.4 writes microseconds in nine digits, so its first three are always 0.
    fn shows_nanoseconds(self) -> bool {
        self.fraction.len() == 9 && !self.fraction.starts_with("000")
    }

    fn moment(self, has_nanoseconds: bool) -> Option<Timestamp> {
        let is_padded = self.fraction.len() == 9 && !has_nanoseconds;
        let fraction = &self.fraction[if is_padded { 3 } else { 0 }..];
        let date = self.date.replace('/', "-");
        as_utc(format!("{date}T{}.{fraction:0<9}", self.clock).parse::<DateTime>().ok()?)
    }
}

/// `> 2025/06/15 14:02:02.000210  length=24 from=31 to=54`.
struct Heading<'a> {
    /// `>` is from socat's first address, which is taken for the terminal.
    from: Side,
    time: Option<WrittenTime<'a>>,
    length: usize,
    /// How many bytes this side had sent on this connection.
    offset: u64,
    /// How much stands before the mark, such as the prefix of a system's log.
    margin: usize,
}

impl<'a> Heading<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let (before, after) = line.rsplit_once("length=")?;
        let mut words = after.split_whitespace();
        let length = words.next()?.parse().ok()?;
        let offset = words.next()?.strip_prefix("from=")?.parse().ok()?;
        words.next()?.strip_prefix("to=")?;
        let margin = before.rfind(['<', '>'])?;
        let mut words = before[margin + 1..].split_whitespace();
        Some(Self {
            from: if before[margin..].starts_with('<') { Side::Host } else { Side::Terminal },
            time: words
                .next()
                .zip(words.next())
                .and_then(|(date, time)| WrittenTime::parse(date, time)),
            length,
            offset,
            margin: if before[..margin].trim().is_empty() { 0 } else { margin },
        })
    }

    /// The bytes in the lines after it, and the number of the last that has any. `None` if they
    /// are more or fewer than it says.
    fn bytes(&self, lines: Lines<'_>) -> Option<(Vec<u8>, u64)> {
        [false, true].into_iter().find_map(|has_text| self.read_rows(lines, has_text))
    }

    fn read_rows(&self, lines: Lines<'_>, has_text: bool) -> Option<(Vec<u8>, u64)> {
        let (mut bytes, mut last) = (Vec::new(), None);
        for line in lines.iter() {
            let row = line.source.get(self.margin..).unwrap_or_default();
            if bytes.len() == self.length && is_row(row) {
                return None;
            }
            let (mut words, start) = (row.split_whitespace().peekable(), bytes.len());
            while bytes.len() < self.length
                && let Some(byte) = words.peek().and_then(|word| pair(word))
            {
                words.next();
                bytes.push(byte);
                if has_text && (byte == b'\n' || bytes.len() - start == ROW_BYTES) {
                    break;
                }
            }
            if bytes.len() > start {
                let characters: usize = words.map(str::len).sum();
                if characters > if has_text { bytes.len() - start } else { 0 }
                    || (characters > 0 && !shows_text(row, &bytes[start..]))
                {
                    return None;
                }
                last = Some(line.number);
            }
        }
        last.filter(|_| bytes.len() == self.length).map(|last| (bytes, last))
    }
}

fn pair(word: &str) -> Option<u8> {
    parse_hex(Some(word).filter(|word| word.len() == 2)?)?.pop()
}

/// Whether a row ends in the letters and digits that its bytes are in ASCII, and in no others.
fn shows_text(row: &str, bytes: &[u8]) -> bool {
    let shown = row.split_whitespace().skip(bytes.len()).flat_map(str::bytes);
    shown
        .filter(u8::is_ascii_alphanumeric)
        .eq(bytes.iter().copied().filter(u8::is_ascii_alphanumeric))
}

/// Whether a line starts with more bytes than a sentence would.
fn is_row(line: &str) -> bool {
    line.split_whitespace().map_while(pair).nth(2).is_some()
}

/// `2025/06/15 14:02:09 socat[4711] N socket 1 (fd 6) is at EOF`, as `-d` writes it.
struct LogLine<'a> {
    time: Option<WrittenTime<'a>>,
    process: u32,
    text: &'a str,
}

impl<'a> LogLine<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        line.match_indices("] ").take(4).find_map(|(at, _)| {
            let (before, process) = line[..at].rsplit_once('[')?;
            let text =
                line[at + 2..].strip_prefix(['D', 'I', 'N', 'W', 'E', 'F'])?.strip_prefix(' ')?;
            let mut words = before.split_whitespace().rev().skip(1);
            let time = words
                .next()
                .zip(words.next())
                .and_then(|(time, date)| WrittenTime::parse(date, time));
            Some(Self { time, process: process.parse().ok()?, text })
        })
    }

    /// How many bytes its process has just passed on, if it says that.
    fn transferred(&self) -> Option<usize> {
        self.text.strip_prefix("transferred ")?.split(' ').next()?.parse().ok()
    }
}
