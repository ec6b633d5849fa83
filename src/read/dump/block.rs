//! The bytes that a dump holds, before they are taken for records.

use super::{Area, varint};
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
        varint::write((end - self.last.0) as u64, &mut self.packed);
        varint::write(line.wrapping_sub(self.last.1), &mut self.packed);
        self.last = (end, line);
    }

    fn iter(&self) -> impl Iterator<Item = (usize, u64)> {
        let (mut packed, mut end, mut line) = (&self.packed[..], 0, 0_u64);
        std::iter::from_fn(move || {
            end += varint::read(&mut packed)? as usize;
            line = line.wrapping_add(varint::read(&mut packed)?);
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
