//! Puts the text that the lanes wrote back in the order of the messages.

use std::io::IoSlice;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender};

use super::output::Output;

/// A few small records can make much text, so a batch may need several chunks.
const CHUNK_BYTES: usize = 256 * 1024;

#[derive(Default)]
pub(super) struct Chunk {
    text: Vec<u8>,
    /// For each message that wrote anything, its sequence number and where its text ends.
    pieces: Vec<(u64, usize)>,
    /// The lane's later chunks have nothing for a lower sequence number than this.
    horizon: u64,
}

/// A lane's end of the merge. Its methods return `None` once the output has closed.
pub(super) struct Renderer {
    pieces: Vec<(u64, usize)>,
    full: SyncSender<Chunk>,
    spent: Receiver<Chunk>,
}

impl Renderer {
    pub(super) fn new(full: SyncSender<Chunk>, spent: Receiver<Chunk>) -> Self {
        Self { pieces: Vec::new(), full, spent }
    }

    /// Notes that what is new in `text` came from this message.
    #[inline]
    pub(super) fn note(&mut self, sequence: u64, text: &mut Vec<u8>) -> Option<()> {
        if text.len() > self.pieces.last().map_or(0, |&(_, end)| end) {
            self.pieces.push((sequence, text.len()));
        }
        if text.len() < CHUNK_BYTES { Some(()) } else { self.send(sequence + 1, text) }
    }

    pub(super) fn send(&mut self, horizon: u64, text: &mut Vec<u8>) -> Option<()> {
        let mut chunk = Chunk { horizon, ..self.spent.try_recv().unwrap_or_default() };
        chunk.text.clear();
        chunk.pieces.clear();
        std::mem::swap(&mut chunk.text, text);
        std::mem::swap(&mut chunk.pieces, &mut self.pieces);
        self.full.send(chunk).ok()
    }
}

/// The writer's end for one lane.
pub(super) struct Source {
    chunks: Receiver<Chunk>,
    give_back: SyncSender<Chunk>,
    chunk: Chunk,
    next_piece: usize,
    next_byte: usize,
}

impl Source {
    pub(super) fn new(chunks: Receiver<Chunk>, give_back: SyncSender<Chunk>) -> Self {
        Self { chunks, give_back, chunk: Chunk::default(), next_piece: 0, next_byte: 0 }
    }

    /// The lowest sequence number that may still come from this lane. A piece in hand goes
    /// before a horizon of the same number.
    #[inline]
    fn front(&self) -> (u64, bool) {
        self.chunk
            .pieces
            .get(self.next_piece)
            .map_or((self.chunk.horizon, true), |&(sequence, _)| (sequence, false))
    }
}

pub(super) fn merge(mut sources: Vec<Source>, output: &mut Output<'_>) {
    // What is next in order, as a lane and a stretch of its text. It is written from where it lies.
    let mut ready: Vec<(usize, Range<usize>)> = Vec::new();
    while !output.is_closed()
        && let Some((lane, source)) =
            sources.iter_mut().enumerate().min_by_key(|(_, source)| source.front())
    {
        if let Some(&(_, end)) = source.chunk.pieces.get(source.next_piece) {
            match ready.last_mut() {
                Some((last_lane, stretch)) if *last_lane == lane => stretch.end = end,
                _ => ready.push((lane, source.next_byte..end)),
            }
            (source.next_piece, source.next_byte) = (source.next_piece + 1, end);
            continue;
        }
        let stretches =
            ready.drain(..).map(|(lane, stretch)| IoSlice::new(&sources[lane].chunk.text[stretch]));
        output.write_parts(&mut stretches.collect::<Vec<_>>());
        let source = &mut sources[lane];
        let _ = source.give_back.try_send(std::mem::take(&mut source.chunk));
        match source.chunks.recv() {
            Ok(chunk) => (source.chunk, source.next_piece, source.next_byte) = (chunk, 0, 0),
            Err(_) => drop(sources.remove(lane)),
        }
    }
}
