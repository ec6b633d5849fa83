//! Runs the readers and one worker on this thread, by turns.

use std::io::IoSlice;

use super::batch::{Batch, Dispatcher};
use super::output::{Output, WRITE_BYTES};
use super::worker::Worker;
use crate::read::wire::Wire;
use crate::report::{Draft, Filter, NoteOf, Report};

pub(super) fn run<R: Report>(
    worker: &mut Worker<'_, R::Writer>,
    filter: &Filter,
    read: impl FnOnce(&mut dyn Wire),
    report: &mut R,
    output: &mut Output<'_>,
) {
    let mut write = |draft: &mut Draft<NoteOf<R>>| {
        for note in draft.notes.drain(..) {
            report.take(note, &mut |bytes| output.put(bytes));
        }
        output.write(&mut [IoSlice::new(&draft.text)]);
        draft.clear();
        (!output.is_closed()).then_some(())
    };
    let mut post = |_, batch: &mut Batch| {
        worker.take_all(&batch.messages, |_, draft| {
            if draft.size() >= WRITE_BYTES { write(draft) } else { Some(()) }
        })?;
        write(worker.draft())
    };
    let mut dispatcher = Dispatcher::new(1, filter, &mut post);
    read(&mut dispatcher);
    dispatcher.send();
}
