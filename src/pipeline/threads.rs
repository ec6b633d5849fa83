//! Runs the readers and each worker on a thread of its own, and writes the report on this one.

use std::io::IoSlice;
use std::ops::Range;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::batch::{Batch, Dispatcher};
use super::output::Output;
use super::worker::Worker;
use crate::read::wire::Wire;
use crate::report::{Draft, Filter, NoteOf, Report, Writer};

/// Batches or chunks that may wait between two threads.
const IN_FLIGHT: usize = 4;
/// A few small records can make much text, so a batch may need several chunks.
const CHUNK_BYTES: usize = 256 * 1024;

/// Sends things to another thread, which gives them back to be used again.
struct Channel<T> {
    full: SyncSender<T>,
    spent: Receiver<T>,
}

impl<T: Default> Channel<T> {
    /// Also returns where the other thread gets them, and where it gives them back.
    fn new() -> (Self, Receiver<T>, SyncSender<T>) {
        let ((full, receiver), (give_back, spent)) =
            (sync_channel(IN_FLIGHT), sync_channel(IN_FLIGHT + 2));
        (Self { full, spent }, receiver, give_back)
    }

    /// `None` if the other thread has gone, because the output has closed.
    fn exchange(&self, thing: &mut T) -> Option<()> {
        self.full.send(std::mem::replace(thing, self.spent.try_recv().unwrap_or_default())).ok()
    }
}

/// Runs one worker until its batches end or the output closes.
fn work<W: Writer>(
    worker: &mut Worker<'_, W>,
    batches: Receiver<Batch>,
    give_back: &SyncSender<Batch>,
    chunks: &Channel<Chunk<W::Note>>,
) -> Option<()> {
    let mut chunk = Chunk::default();
    let send = |chunk: &mut Chunk<W::Note>, draft: &mut Draft<W::Note>, horizon| {
        chunk.horizon = horizon;
        std::mem::swap(&mut chunk.draft, draft);
        chunks.exchange(chunk).map(|()| chunk.clear())
    };
    for batch in batches {
        worker.take_all(&batch.messages, |entry, draft| {
            let sequence = batch.sequence(entry);
            chunk.end_piece(sequence, draft);
            if draft.size() >= CHUNK_BYTES {
                send(&mut chunk, draft, sequence + 1)
            } else {
                Some(())
            }
        })?;
        send(&mut chunk, worker.draft(), batch.horizon)?;
        // A batch that the reader has no room or use for is simply dropped.
        let _ = give_back.try_send(batch);
    }
    Some(())
}

pub(super) fn run<R: Report>(
    workers: &mut [Worker<'_, R::Writer>],
    filter: &Filter,
    read: impl FnOnce(&mut dyn Wire) + Send,
    report: &mut R,
    output: &mut Output<'_>,
) {
    std::thread::scope(|scope| {
        let (mut posts, mut sources) = (Vec::new(), Vec::new());
        for worker in workers {
            let ((post, batches, spent_batches), (made, chunks, spent_chunks)) =
                (Channel::new(), Channel::new());
            posts.push(post);
            sources.push(Source::new(chunks, spent_chunks));
            scope.spawn(move || work(worker, batches, &spent_batches, &made));
        }
        scope.spawn(move || {
            let mut post = |worker: usize, batch: &mut Batch| posts[worker].exchange(batch);
            let mut dispatcher = Dispatcher::new(posts.len(), filter, &mut post);
            read(&mut dispatcher);
            dispatcher.send();
        });
        merge(sources, report, output);
    });
}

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
