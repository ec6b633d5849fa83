//! VTAM's buffer contents trace: chains of RUs, each of which may be there twice.

use std::collections::BTreeMap;

use memchr::memmem;

use super::Reading;
use super::rows::words;
use crate::base::text::{counted, parse_hex};
use crate::base::{Error, Side};
use crate::read::dump::block::{Block, BlockKind, Transcript};
use crate::read::dump::line::{Line, Lines};

const BIND: u8 = 0x31;
const UNBIND: u8 = 0x32;
/// The two copies of a message stand this close together among those of their session.
const NEIGHBOURS: usize = 8;
const SUPPRESSED: &str = "the trace does not have the data of this entry; VTAM suppresses it for an application that asks for that";
const HEADLESS: &str = "the start of this chain of RUs is not in the trace";

struct Chain {
    block: Block,
    is_user_copy: bool,
    /// How many of its bytes a USER copy has yet to be found for.
    unmatched: usize,
}

#[derive(Default)]
struct Session {
    messages: Vec<Chain>,
    /// For each side, the message whose chain has not ended.
    open: [Option<usize>; 2],
}

/// The same as a TN3270E record, whose header starts so.
fn headed(entry: &Entry<'_>, header: [u8; 3], data: &[u8]) -> Block {
    Block::of(entry.from, BlockKind::Headed, &[&header[..], &[0, 0], data].concat(), entry.line)
}

impl Session {
    fn push(&mut self, block: Block, is_user_copy: bool) {
        self.messages.push(Chain { unmatched: block.bytes.len(), block, is_user_copy });
    }

    /// Returns whether the entry was of use.
    fn add(&mut self, entry: &Entry<'_>) -> bool {
        let record = |is_whole| {
            let content = if entry.from.is_some() {
                BlockKind::Record { is_whole }
            } else {
                BlockKind::Unknown
            };
            Block::of(entry.from, content, &entry.bytes, entry.line)
        };
        let lost = |why| Block::of(entry.from, BlockKind::Lost(why), &[], entry.line);
        let block = match (entry.header, &entry.bytes[..]) {
            (Some(header), sense)
                if header.is_response() && header.has_sense() && header.is_data() =>
            {
                headed(entry, [2, 0, 1], &sense[..sense.len().min(4)])
            }
            (Some(header), _) if header.is_response() => return false,
            (Some(header), [BIND, ..]) if header.is_session_control() => {
                headed(entry, [3, 0, 0], &entry.bytes)
            }
            (Some(header), [UNBIND, reason @ ..]) if header.is_session_control() => {
                headed(entry, [4, 0, 0], reason)
            }
            (Some(header), _)
                if !header.is_data() || (entry.is_with_sscp && header.is_formatted()) =>
            {
                return false;
            }
            _ if entry.is_suppressed => lost(SUPPRESSED),
            _ if entry.is_with_sscp => headed(entry, [7, 0, 0], &entry.bytes),
            (None, _) => {
                self.push(record(true), true);
                return true;
            }
            (Some(header), _) => {
                let open = &mut self.open[entry.from.unwrap_or(Side::Host) as usize];
                match open.take().filter(|_| !header.begins_chain()) {
                    Some(at) => {
                        let message = &mut self.messages[at];
                        message.block.push(&entry.bytes, entry.line);
                        message.unmatched += entry.bytes.len();
                        message.block.content =
                            record(entry.is_whole() && header.ends_chain()).content;
                        *open = (entry.is_whole() && !header.ends_chain()).then_some(at);
                        return true;
                    }
                    None if header.begins_chain() => {
                        *open = (entry.is_whole() && !header.ends_chain())
                            .then_some(self.messages.len());
                        record(entry.is_whole() && header.ends_chain())
                    }
                    None => lost(HEADLESS),
                }
            }
        };
        self.push(block, false);
        true
    }

    /// Whether the VTAM copy of a USER copy is there too, to which it is then counted.
    fn has_original(&mut self, at: usize) -> bool {
        let (from, bytes) = (self.messages[at].block.from, self.messages[at].block.bytes.clone());
        let near = at.saturating_sub(NEIGHBOURS)..self.messages.len().min(at + NEIGHBOURS + 1);
        let is_original = |message: &&mut Chain| {
            let theirs = &message.block.bytes;
            let agrees = || {
                memmem::find(theirs, &bytes).is_some()
                    || (message.block.content == BlockKind::Record { is_whole: false }
                        && bytes.starts_with(theirs))
            };
            !message.is_user_copy && message.block.from == from && message.unmatched > 0 && agrees()
        };
        let original = self.messages[near].iter_mut().find(is_original);
        original
            .map(|original| original.unmatched = original.unmatched.saturating_sub(bytes.len()))
            .is_some()
    }
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["RH=", "BUFF "])?;
    Some(entries(lines)?.map(|entries| transcribe(&entries)))
}

/// Joins the chains of each session.
pub(super) fn transcribe(entries: &[Entry<'_>]) -> Transcript {
    let (mut sessions, mut others) = (BTreeMap::<&str, (usize, Session)>::new(), 0_usize);
    for entry in entries {
        let count = sessions.len();
        others += usize::from(
            !sessions.entry(entry.terminal).or_insert((count, Session::default())).1.add(entry),
        );
    }
    let mut transcript = Transcript::default();
    for (number, mut session) in sessions.into_values() {
        let is_copy: Vec<_> = (0..session.messages.len())
            .map(|at| session.messages[at].is_user_copy && session.has_original(at))
            .collect();
        let kept = session.messages.into_iter().zip(is_copy).filter(|(_, is_copy)| !is_copy);
        transcript
            .blocks
            .extend(kept.map(|(message, _)| Block { session: number, ..message.block }));
    }
    transcript.remarks.extend(
        (others > 0).then(|| {
            format!("Passed over {}: responses and session control.", counted(others, "RU"))
        }),
    );
    transcript
}

/// The first byte of an RH, which is all that matters here.
#[derive(Clone, Copy)]
pub(crate) struct RequestHeader(pub(crate) u8);

impl RequestHeader {
    fn is_response(self) -> bool {
        self.0 & 0x80 != 0
    }

    fn is_data(self) -> bool {
        self.0 & 0x60 == 0
    }

    fn is_session_control(self) -> bool {
        self.0 & 0x60 == 0x60
    }

    /// It starts with a function management or network services header.
    fn is_formatted(self) -> bool {
        self.0 & 0x08 != 0
    }

    fn has_sense(self) -> bool {
        self.0 & 0x04 != 0
    }

    fn begins_chain(self) -> bool {
        self.0 & 0x02 != 0
    }

    fn ends_chain(self) -> bool {
        self.0 & 0x01 != 0
    }
}

#[derive(Default)]
pub(crate) struct Entry<'a> {
    /// `None` if the heading is not in the text.
    pub(crate) from: Option<Side>,
    pub(crate) terminal: &'a str,
    /// It is between the terminal and VTAM itself.
    pub(crate) is_with_sscp: bool,
    /// The USER copy, from the application's own buffer, has none.
    pub(crate) header: Option<RequestHeader>,
    /// As the TH gives it.
    pub(crate) length: Option<usize>,
    pub(crate) is_suppressed: bool,
    pub(crate) bytes: Vec<u8>,
    pub(crate) line: u64,
}

impl Entry<'_> {
    /// A trace without AMOUNT=FULL keeps only the start of each RU.
    fn is_whole(&self) -> bool {
        self.length.is_none_or(|length| length <= self.bytes.len())
    }
}

fn heading<'a>(line: &Line<'a>) -> Option<Entry<'a>> {
    let (_, rest) = line.source.split_once("BUFF ")?;
    let from = match (line.has_word("INBOUND"), line.has_word("OUTBOUND")) {
        (true, false) => Side::Terminal,
        (false, true) => Side::Host,
        _ => return None,
    };
    // The destination comes before the origin.
    let mut names = rest.split([' ', '/']).filter(|name| !name.is_empty());
    let (first, second) = (names.next()?, names.next()?);
    let (terminal, host) = if from == Side::Host { (first, second) } else { (second, first) };
    let is_with_sscp = host.rsplit('.').next() == Some("VTAM");
    Some(Entry { from: Some(from), terminal, is_with_sscp, line: line.number, ..Entry::default() })
}

/// What follows `RH=`, as its first byte and the rest of the line.
fn request_header<'a>(line: &Line<'a>) -> Option<(RequestHeader, &'a str)> {
    let (digits, rest) = line.source.split_once("RH=")?.1.split_at_checked(6)?;
    Some((RequestHeader(parse_hex(digits)?[0]), rest))
}

/// `None` if the text is no buffer trace.
fn entries<'a>(lines: Lines<'a>) -> Option<Result<Vec<Entry<'a>>, Error>> {
    lines.iter().find(|line| {
        request_header(line).is_some() || (heading(line).is_some() && line.source.contains('/'))
    })?;
    let mut entries: Vec<Entry<'a>> = Vec::new();
    for line in lines.iter() {
        let line = &line;
        if let Some(entry) = heading(line) {
            // A full trace splits a long RU into segments.
            let carries_on =
                line.has_word("SEGMENT") && (line.has_word("MIDDLE") || line.has_word("LAST"));
            if !carries_on
                || entries
                    .last()
                    .is_none_or(|last| (last.from, last.terminal) != (entry.from, entry.terminal))
            {
                entries.push(Entry { is_suppressed: carries_on, ..entry });
            }
            continue;
        }
        let header = request_header(line);
        if header.is_some() && entries.last().is_none_or(|last| last.header.is_some()) {
            entries.push(Entry::default());
        }
        let Some(entry) = entries.last_mut() else { continue };
        let mut data = line.source_trimmed().trim_start_matches("USER").trim_start_matches("VTAM");
        if let Some((header, rest)) = header {
            let count =
                data.split("RH=").next()?.split_whitespace().last().filter(|word| word.len() == 4);
            let length =
                count.and_then(|count| usize::from_str_radix(count, 16).ok()?.checked_sub(3));
            (entry.header, entry.length, entry.line, data) =
                (Some(header), length, line.number, rest);
        }
        entry.is_suppressed |= line.has_word("SUPPRESSED") && !line.source.contains('*');
        match words(line, data) {
            Some(Ok(bytes)) => {
                entry.bytes.extend(bytes);
                entry.line = line.number;
            }
            Some(Err(error)) => return Some(Err(error)),
            None => {}
        }
    }
    Some(Ok(entries))
}
