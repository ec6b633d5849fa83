//! The bytes that a dump holds, before they are taken for records.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Area;
use crate::base::{Side, Timestamp};
use crate::datastream::{Coherence, code, coherence};

/// Rates how much some bytes look like the start of 3270 traffic. It settles what shape cannot.
pub(super) type Rate = fn(&[u8]) -> Coherence;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    /// `X'7D'`, `0x7d` or `\x7d`, which may as well stand in a sentence.
    Literal,
    Plain,
    /// With offsets, or a text line, that confirm the bytes.
    Checked,
}

/// What a layout says that some bytes are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BlockKind {
    /// Only the bytes themselves can tell, and so they are checked.
    Unknown,
    /// The same from a display of storage, which may go on past the data.
    Storage,
    /// Part of a Telnet stream.
    Stream,
    /// One 3270 record, with no framing or header.
    Record { is_whole: bool },
    /// A TN3270E record, with its header.
    Headed,
    /// What a CICS program has from a plain RECEIVE.
    Received(Area),
    /// What it has from RECEIVE MAP.
    SymbolicMap,
    /// Nothing, in place of bytes that the dump lacks for this reason.
    Lost(&'static str),
    /// Nothing, where a side ends the connection.
    Closed { is_reset: bool },
}

/// For each line of a block, where its bytes end and its number, as steps from the line before.
#[derive(Debug, Clone, Default)]
pub(super) struct LineEnds {
    packed: Vec<u8>,
    last: (usize, u64),
}

impl LineEnds {
    pub(super) fn from_packed(packed: Vec<u8>) -> Self {
        let ends = Self { packed, last: (0, 0) };
        Self { last: ends.iter().last().unwrap_or_default(), ..ends }
    }

    pub(super) fn packed(&self) -> &[u8] {
        &self.packed
    }

    fn push(&mut self, end: usize, line: u64) {
        write((end - self.last.0) as u64, &mut self.packed);
        write(line.wrapping_sub(self.last.1), &mut self.packed);
        self.last = (end, line);
    }

    fn iter(&self) -> impl Iterator<Item = (usize, u64)> {
        let (mut packed, mut end, mut line) = (&self.packed[..], 0, 0_u64);
        std::iter::from_fn(move || {
            end += read(&mut packed)? as usize;
            line = line.wrapping_add(read(&mut packed)?);
            Some((end, line))
        })
    }
}

/// Bytes that stand together in a dump.
#[derive(Debug, Clone)]
pub(super) struct Block {
    pub(super) from: Option<Side>,
    pub(super) shape: Shape,
    pub(super) content: BlockKind,
    /// Tells the sessions of one dump apart.
    pub(super) session: usize,
    pub(super) time: Option<Timestamp>,
    pub(super) bytes: Vec<u8>,
    pub(super) lines: LineEnds,
}

impl Block {
    pub(super) fn new(from: Option<Side>, shape: Shape) -> Self {
        Self {
            from,
            shape,
            content: BlockKind::Unknown,
            session: 0,
            time: None,
            bytes: Vec::new(),
            lines: LineEnds::default(),
        }
    }

    /// Bytes of a known layout, which end on a line.
    pub(super) fn of(from: Option<Side>, content: BlockKind, bytes: &[u8], line: u64) -> Self {
        let mut block = Self { content, ..Self::new(from, Shape::Checked) };
        block.push(bytes, line);
        block
    }

    pub(super) fn push(&mut self, bytes: &[u8], line: u64) {
        self.bytes.extend_from_slice(bytes);
        self.lines.push(self.bytes.len(), line);
    }

    /// The bytes, less the empty storage after an input. No terminal sends a null as data.
    pub(super) fn data(&self) -> &[u8] {
        let used = self.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        // The last address of a record may itself end in a null.
        let is_input = |length: &usize| {
            let start = &self.bytes[..*length];
            let [host, terminal] = Side::BOTH.map(|side| coherence(start, side));
            start.first() == Some(&code::SBA) || (terminal >= Coherence::Plain && terminal >= host)
        };
        let input = (used..self.bytes.len().min(used + 3))
            .find(is_input)
            .filter(|_| self.content == BlockKind::Storage);
        &self.bytes[..input.unwrap_or(self.bytes.len())]
    }

    pub(super) fn first_line(&self) -> u64 {
        self.lines.iter().next().map_or(0, |(_, line)| line)
    }

    pub(super) fn last_line(&self) -> u64 {
        self.lines.last.1
    }

    /// The bytes of each line, with its number.
    pub(super) fn by_line(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let mut start = 0;
        self.lines
            .iter()
            .map(move |(end, line)| (&self.bytes[std::mem::replace(&mut start, end)..end], line))
    }
}

/// What many blocks have in common. One dump has few of these.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Header {
    from: Option<Side>,
    shape: Shape,
    content: BlockKind,
    has_time: bool,
}

/// Neighbouring blocks of one session.
struct Run {
    session: usize,
    packed: Range<usize>,
}

#[derive(Default)]
pub(super) struct Blocks {
    packed: Vec<u8>,
    headers: Vec<Header>,
    runs: Vec<Run>,
    /// It is not packed while it may still grow.
    last: Option<Block>,
}

/// The blocks of one session.
#[derive(Clone, Copy)]
pub(super) struct SessionBlocks<'a> {
    all: &'a Blocks,
    runs: &'a [Run],
}

impl<'a> SessionBlocks<'a> {
    pub(super) fn iter(self) -> impl Iterator<Item = Block> + 'a {
        self.runs.iter().flat_map(move |run| {
            let mut packed = &self.all.packed[run.packed.clone()];
            std::iter::from_fn(move || self.all.unpack(&mut packed, run.session))
        })
    }
}

impl Blocks {
    pub(super) fn push(&mut self, block: Block) {
        self.pack_last();
        self.last = Some(block);
    }

    pub(super) fn last_mut(&mut self) -> Option<&mut Block> {
        self.last.as_mut()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.last.is_none()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Block> + '_ {
        SessionBlocks { all: self, runs: &self.runs }.iter().chain(self.last.iter().cloned())
    }

    /// Puts the blocks in the order of their sessions.
    pub(super) fn sessions(&mut self) -> impl Iterator<Item = SessionBlocks<'_>> {
        self.pack_last();
        self.runs.sort_unstable_by_key(|run| (run.session, run.packed.start));
        let all = &*self;
        all.runs
            .chunk_by(|one, next| one.session == next.session)
            .map(move |runs| SessionBlocks { all, runs })
    }

    fn pack_last(&mut self) {
        let Some(Block { from, shape, content, session, time, bytes, lines }) = self.last.take()
        else {
            return;
        };
        let (header, start) =
            (Header { from, shape, content, has_time: time.is_some() }, self.packed.len());
        let index = self.headers.iter().position(|known| *known == header).unwrap_or_else(|| {
            self.headers.push(header);
            self.headers.len() - 1
        });
        write(index as u64, &mut self.packed);
        self.packed.extend(time.iter().flat_map(|time| time.unix_nanos().to_le_bytes()));
        for part in [&bytes, lines.packed()] {
            write(part.len() as u64, &mut self.packed);
            self.packed.extend_from_slice(part);
        }
        match self.runs.last_mut() {
            Some(run) if (run.session, run.packed.end) == (session, start) => {
                run.packed.end = self.packed.len()
            }
            _ => self.runs.push(Run { session, packed: start..self.packed.len() }),
        }
    }

    fn unpack(&self, packed: &mut &[u8], session: usize) -> Option<Block> {
        let Header { from, shape, content, has_time } = self.headers[read(packed)? as usize];
        let nanos = if has_time { packed.split_off(..8)?.first_chunk() } else { None };
        let time = nanos.map(|&nanos| Timestamp::from_unix_nanos(i64::from_le_bytes(nanos)));
        let mut part = || {
            let length = read(packed)? as usize;
            Some(packed.split_off(..length)?.to_vec())
        };
        Some(Block {
            from,
            shape,
            content,
            session,
            time,
            bytes: part()?,
            lines: LineEnds::from_packed(part()?),
        })
    }
}

impl Extend<Block> for Blocks {
    fn extend<I: IntoIterator<Item = Block>>(&mut self, blocks: I) {
        blocks.into_iter().for_each(|block| self.push(block));
    }
}

impl FromIterator<Block> for Blocks {
    fn from_iter<I: IntoIterator<Item = Block>>(blocks: I) -> Self {
        let mut all = Self::default();
        all.extend(blocks);
        all
    }
}

// Numbers in as few bytes as they need, seven bits to each.

pub(super) fn write(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Takes a number off the front of what [`write`] wrote.
pub(super) fn read(bytes: &mut &[u8]) -> Option<u64> {
    let digits = bytes.split_off(..=bytes.iter().position(|&byte| byte < 0x80)?)?;
    Some(digits.iter().rev().fold(0, |number, &digit| number << 7 | u64::from(digit & 0x7F)))
}

// All that a dump holds.

#[derive(Default)]
pub(super) struct Transcript {
    pub(super) blocks: Blocks,
    /// How the text was read, in sentences.
    pub(super) remarks: Vec<String>,
    /// Lines after which the screen is not known, such as one that was not taken for data and yet
    /// seems to define a non-display field.
    pub(super) lost_screens: Vec<u64>,
    /// Sessions that may have been given another's bytes, each with the line where that starts.
    pub(super) mixed: BTreeMap<usize, u64>,
}

impl From<Blocks> for Transcript {
    fn from(blocks: Blocks) -> Self {
        Self { blocks, ..Self::default() }
    }
}
