//! Hex dumps in the shapes that people paste, and x3270 traces. `docs/dumps.md` shows each shape.

mod conversation;
mod form;
mod gutter;
mod line;
mod literal;
mod offsets;
mod row;
mod scan;
mod sender;
mod trace;
mod vertical;

pub(crate) use conversation::read_dump;
pub(crate) use trace::read_trace;

use crate::Side;
use crate::datastream::Coherence;

/// Rates how much some bytes look like the start of 3270 traffic. It settles what shape cannot.
type Rate = fn(&[u8]) -> Coherence;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// `X'7D'`, `0x7d` or `\x7d`, which may as well stand in a sentence.
    Literal,
    Plain,
    /// With offsets, or a text line, that confirm the bytes.
    Checked,
}

/// Bytes that stand together in a dump.
#[derive(Debug)]
struct Block {
    from: Option<Side>,
    shape: Shape,
    bytes: Vec<u8>,
    /// For each line, where its bytes end and its number.
    lines: Vec<(usize, u64)>,
}

impl Block {
    fn new(from: Option<Side>, shape: Shape) -> Self {
        Self { from, shape, bytes: Vec::new(), lines: Vec::new() }
    }

    fn push(&mut self, bytes: &[u8], line: u64) {
        self.bytes.extend_from_slice(bytes);
        self.lines.push((self.bytes.len(), line));
    }

    fn last_line(&self) -> u64 {
        self.lines.last().map_or(0, |&(_, line)| line)
    }

    /// The bytes of each line, with its number.
    fn by_line(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let starts = std::iter::once(0).chain(self.lines.iter().map(|&(end, _)| end));
        starts.zip(&self.lines).map(|(start, &(end, line))| (&self.bytes[start..end], line))
    }
}
