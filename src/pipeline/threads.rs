//! Runs the readers and each worker on a thread of its own, and writes the report on this one.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::batch::{Batch, Dispatcher};
use super::merge::{Chunk, Source, merge};
use super::output::Output;
use super::worker::Worker;
use crate::read::wire::Wire;
use crate::report::{Draft, Filter, Report, Writer};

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
