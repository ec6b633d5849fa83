//! The lines of a socat log: the heading of each transfer, its bytes, and socat's own messages.

use jiff::civil::DateTime;

use crate::base::text::parse_hex;
use crate::base::{Side, Timestamp};
use crate::read::dump::lines::Lines;
use crate::read::dump::trace::as_utc;

/// With `-v`, a row ends after so many bytes, or after a line feed.
const ROW_BYTES: usize = 16;

/// A time as it is written, since the unit of its fraction depends on the whole log.
#[derive(Clone, Copy)]
pub(super) struct WrittenTime<'a> {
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
    pub(super) fn shows_nanoseconds(self) -> bool {
        self.fraction.len() == 9 && !self.fraction.starts_with("000")
    }

    pub(super) fn moment(self, has_nanoseconds: bool) -> Option<Timestamp> {
        let is_padded = self.fraction.len() == 9 && !has_nanoseconds;
        let fraction = &self.fraction[if is_padded { 3 } else { 0 }..];
        let date = self.date.replace('/', "-");
        as_utc(format!("{date}T{}.{fraction:0<9}", self.clock).parse::<DateTime>().ok()?)
    }
}

/// `> 2025/06/15 14:02:02.000210  length=24 from=31 to=54`.
pub(super) struct Heading<'a> {
    /// `>` is from socat's first address, which is taken for the terminal.
    pub(super) from: Side,
    pub(super) time: Option<WrittenTime<'a>>,
    pub(super) length: usize,
    /// How many bytes this side had sent on this connection.
    pub(super) offset: u64,
    /// How much stands before the mark, such as the prefix of a system's log.
    pub(super) margin: usize,
}

impl<'a> Heading<'a> {
    pub(super) fn parse(line: &'a str) -> Option<Self> {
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
    pub(super) fn bytes(&self, lines: Lines<'_>) -> Option<(Vec<u8>, u64)> {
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
pub(super) fn is_row(line: &str) -> bool {
    line.split_whitespace().map_while(pair).nth(2).is_some()
}

/// `2025/06/15 14:02:09 socat[4711] N socket 1 (fd 6) is at EOF`, as `-d` writes it.
pub(super) struct LogLine<'a> {
    pub(super) time: Option<WrittenTime<'a>>,
    pub(super) process: u32,
    pub(super) text: &'a str,
}

impl<'a> LogLine<'a> {
    pub(super) fn parse(line: &'a str) -> Option<Self> {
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
    pub(super) fn transferred(&self) -> Option<usize> {
        self.text.strip_prefix("transferred ")?.split(' ').next()?.parse().ok()
    }
}
