//! The bytes that a dump holds, before they are taken for records.

use crate::base::Side;
use crate::datastream::Coherence;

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

/// Bytes that stand together in a dump.
#[derive(Debug)]
pub(super) struct Block {
    pub(super) from: Option<Side>,
    pub(super) shape: Shape,
    pub(super) bytes: Vec<u8>,
    /// For each line, where its bytes end and its number.
    pub(super) lines: Vec<(usize, u64)>,
}

impl Block {
    pub(super) fn new(from: Option<Side>, shape: Shape) -> Self {
        Self { from, shape, bytes: Vec::new(), lines: Vec::new() }
    }

    pub(super) fn push(&mut self, bytes: &[u8], line: u64) {
        self.bytes.extend_from_slice(bytes);
        self.lines.push((self.bytes.len(), line));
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
