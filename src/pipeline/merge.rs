//! Puts what the workers made back in the order of the messages.

use std::io::IoSlice;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender};

use super::output::Output;
use crate::report::{Draft, NoteOf, Report};

/// What one message made, by where that ends in its chunk.
#[derive(Clone, Copy, Default)]
struct Piece {
    sequence: u64,
    text: usize,
    notes: usize,
}

pub(super) struct Chunk<N> {
    pub(super) draft: Draft<N>,
    pieces: Vec<Piece>,
    /// The worker's later chunks have nothing for a lower sequence number than this.
    pub(super) horizon: u64,
}

impl<N> Default for Chunk<N> {
    fn default() -> Self {
        Self { draft: Draft::default(), pieces: Vec::new(), horizon: 0 }
    }
}

impl<N> Chunk<N> {
    /// Notes that what is new in the draft that it will get came from this message.
    #[inline]
    pub(super) fn end_piece(&mut self, sequence: u64, draft: &Draft<N>) {
        let (last, text, notes) =
            (self.pieces.last().copied().unwrap_or_default(), draft.text.len(), draft.notes.len());
        if (last.text, last.notes) != (text, notes) {
            self.pieces.push(Piece { sequence, text, notes });
        }
    }

    pub(super) fn clear(&mut self) {
        self.draft.clear();
        self.pieces.clear();
    }
}

/// The writer's end for one worker.
pub(super) struct Source<N> {
    chunks: Receiver<Chunk<N>>,
    give_back: SyncSender<Chunk<N>>,
    chunk: Chunk<N>,
    next_piece: usize,
    /// The piece before that.
    done: Piece,
}

impl<N> Source<N> {
    pub(super) fn new(chunks: Receiver<Chunk<N>>, give_back: SyncSender<Chunk<N>>) -> Self {
        Self { chunks, give_back, chunk: Chunk::default(), next_piece: 0, done: Piece::default() }
    }

    /// The lowest sequence number that may still come from this worker. A piece in hand goes
    /// before a horizon of the same number.
    #[inline]
    fn front(&self) -> (u64, bool) {
        self.chunk
            .pieces
            .get(self.next_piece)
            .map_or((self.chunk.horizon, true), |piece| (piece.sequence, false))
    }
}

pub(super) fn merge<R: Report>(
    mut sources: Vec<Source<NoteOf<R>>>,
    report: &mut R,
    output: &mut Output<'_>,
) {
    // What is next in order, as a worker and a stretch of its text. It is written from where it lies.
    let mut ready: Vec<(usize, Range<usize>)> = Vec::new();
    while !output.is_closed()
        && let Some((worker, source)) =
            sources.iter_mut().enumerate().min_by_key(|(_, source)| source.front())
    {
        if let Some(&piece) = source.chunk.pieces.get(source.next_piece) {
            let notes = std::iter::from_fn(|| source.chunk.draft.notes.pop_front());
            for note in notes.take(piece.notes - source.done.notes) {
                report.take(note, &mut |bytes| output.put(bytes));
            }
            match ready.last_mut() {
                Some((last_worker, stretch)) if *last_worker == worker => stretch.end = piece.text,
                _ if piece.text == source.done.text => {}
                _ => ready.push((worker, source.done.text..piece.text)),
            }
            (source.next_piece, source.done) = (source.next_piece + 1, piece);
            continue;
        }
        let stretches = ready
            .drain(..)
            .map(|(worker, stretch)| IoSlice::new(&sources[worker].chunk.draft.text[stretch]));
        output.write(&mut stretches.collect::<Vec<_>>());
        let source = &mut sources[worker];
        let _ = source.give_back.try_send(std::mem::take(&mut source.chunk));
        match source.chunks.recv() {
            Ok(chunk) => {
                (source.chunk, source.next_piece, source.done) = (chunk, 0, Piece::default())
            }
            Err(_) => drop(sources.remove(worker)),
        }
    }
}
