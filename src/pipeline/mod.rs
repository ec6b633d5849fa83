//! Runs readers, sessions and a report together, on one thread or on several.
//!
//! Sessions are independent, so they are dealt out to workers, and each stays in one. What the
//! workers make is put back in order, so the output is the same however many there are.

mod batch;
mod output;
mod threads;
mod worker;

use std::io::{self, IoSlice, Write};

use crate::read::wire::Wire;
use crate::report::{
    AnalyzeCommand, Csv, Draft, Filter, Format, JsonLines, NoteOf, Options, Page, Pcapng, Report,
    Reported, Stats, TableReport,
};
use crate::settings::Settings;
use batch::{Batch, Dispatcher};
use output::{Output, WRITE_BYTES};
use worker::Worker;

/// Reads all the inputs.
pub(crate) type Reading<'a> = &'a mut (dyn FnMut(&mut dyn Wire) + Send);

pub struct Pipeline<'a> {
    pub settings: &'a Settings,
    pub filter: Filter,
    /// With more than one, each worker has a thread, and so have the readers.
    pub workers: usize,
    pub output: Box<dyn Write + 'a>,
}

/// A run that has read its inputs.
pub struct Run<'a> {
    pub(crate) sessions: u64,
    pub(crate) reported: Reported,
    pub(crate) is_filtered: bool,
    /// Inputs were compared with what a program got.
    pub(crate) compares: bool,
    /// Ends the report, and returns what the user should be told apart from it.
    pub finish: Box<dyn FnOnce() -> io::Result<Vec<String>> + 'a>,
}

impl<'a> Pipeline<'a> {
    /// All of the input, on this thread.
    pub fn plain(settings: &'a Settings, output: impl Write + 'a) -> Self {
        Self { settings, filter: Filter::default(), workers: 1, output: Box::new(output) }
    }

    /// Makes the report of `analyze` and `decode`.
    pub fn report_events(self, options: Options, read: Reading<'_>) -> Run<'a> {
        let options = Options { has_omissions: self.filter.chooses_parts(), ..options };
        match options.format {
            Format::Table => self.run(TableReport::new(options), read),
            Format::Jsonl => self.run(JsonLines::new(options), read),
            Format::Csv => self.run(Csv::new(options), read),
            Format::Html => self.run(Page::new(options), read),
            Format::Pcapng => {
                let report = Pcapng::new(self.settings.show_hidden, self.settings.show_unknown);
                self.run(report, read)
            }
        }
    }

    /// Makes the report of `stats`.
    pub fn report_totals(
        self,
        options: Options,
        command: AnalyzeCommand,
        read: Reading<'_>,
    ) -> Run<'a> {
        self.run(Stats::new(options, command), read)
    }

    pub(crate) fn run<R: Report + 'a>(self, mut report: R, read: Reading<'_>) -> Run<'a> {
        // A comparison is reported only if it turns out to be of one input.
        let compares = self.settings.got.is_some();
        let mut output =
            Output::new(self.output, report.preamble(), report.has_opening() || compares);
        if report.starts_at_once() {
            output.write_preamble();
        }
        let worker = |_| Worker::new(self.settings, report.writer(), &self.filter);
        let mut workers: Vec<_> = (0..self.workers).map(worker).collect();
        if let [worker] = &mut workers[..] {
            run(worker, &self.filter, read, &mut report, &mut output);
        } else {
            threads::run(&mut workers, &self.filter, read, &mut report, &mut output);
        }
        let totals = workers.iter().map(Worker::totals);
        let (sessions, reported) = totals
            .fold((0, Reported::default()), |all, worker| (all.0 + worker.0, all.1.plus(worker.1)));
        workers.into_iter().for_each(|worker| report.gather(worker.into_writer()));
        let finish = Box::new(move || {
            let mut opening = Vec::new();
            report.opening(&mut opening);
            let remarks = report.finish(&reported, &mut |bytes| output.put(bytes));
            output.finish(&opening).map(|()| remarks)
        });
        Run { sessions, reported, is_filtered: !self.filter.is_empty(), compares, finish }
    }
}

// Runs the readers and one worker on this thread, by turns.

fn run<R: Report>(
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
