//! The bytes that a dump holds, before they are taken for records.

use std::collections::BTreeMap;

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

/// All that a dump holds.
#[derive(Default)]
pub(super) struct Transcript {
    pub(super) blocks: Vec<Block>,
    /// How the text was read, in sentences.
    pub(super) remarks: Vec<String>,
    /// Lines after which the screen is not known, such as one that was not taken for data and yet
    /// seems to define a non-display field.
    pub(super) lost_screens: Vec<u64>,
    /// Sessions that may have been given another's bytes, each with the line where that starts.
    pub(super) mixed: BTreeMap<usize, u64>,
}

impl From<Vec<Block>> for Transcript {
    fn from(blocks: Vec<Block>) -> Self {
        Self { blocks, ..Self::default() }
    }
}

/// Bytes that stand together in a dump.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) from: Option<Side>,
    pub(super) shape: Shape,
    pub(super) content: BlockKind,
    /// Tells the sessions of one dump apart.
    pub(super) session: usize,
    pub(super) time: Option<Timestamp>,
    pub(super) bytes: Vec<u8>,
    /// For each line, where its bytes end and its number.
    pub(super) lines: Vec<(usize, u64)>,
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
            lines: Vec::new(),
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
        self.lines.push((self.bytes.len(), line));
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

    pub(super) fn last_line(&self) -> u64 {
        self.lines.last().map_or(0, |&(_, line)| line)
    }

    /// The bytes of each line, with its number.
    pub(super) fn by_line(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let starts = std::iter::once(0).chain(self.lines.iter().map(|&(end, _)| end));
        starts.zip(&self.lines).map(|(start, &(end, line))| (&self.bytes[start..end], line))
    }
}
