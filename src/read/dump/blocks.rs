//! All the blocks of a dump, packed end to end. A dump may have millions, of a few bytes each.

use std::ops::Range;

use super::block::{Block, BlockKind, LineEnds, Shape};
use super::varint;
use crate::base::{Side, Timestamp};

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
        varint::write(index as u64, &mut self.packed);
        self.packed.extend(time.iter().flat_map(|time| time.unix_nanos().to_le_bytes()));
        for part in [&bytes, lines.packed()] {
            varint::write(part.len() as u64, &mut self.packed);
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
        let Header { from, shape, content, has_time } =
            self.headers[varint::read(packed)? as usize];
        let nanos = if has_time { packed.split_off(..8)?.first_chunk() } else { None };
        let time = nanos.map(|&nanos| Timestamp::from_unix_nanos(i64::from_le_bytes(nanos)));
        let mut part = || {
            let length = varint::read(packed)? as usize;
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
