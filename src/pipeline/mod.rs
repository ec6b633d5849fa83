//! Runs readers, sessions and a report together, on one thread or on several.
//!
//! Sessions are independent, so they are dealt out to lanes, and each stays in one. What the
//! lanes make is put back in order, so the output is the same however many there are.

mod alone;
mod batch;
mod lane;
mod lookahead;
mod merge;
mod messages;
mod output;
mod scout;
mod threads;

use std::io::{self, Write};

use lane::Lane;
use output::Output;

use crate::read::wire::Wire;
use crate::report::{Csv, Filter, Format, JsonLines, Options, Page, Pcapng, Report, Seen, Story};
use crate::settings::Settings;

/// Reads all the inputs.
pub(crate) type Reading<'a> = &'a mut (dyn FnMut(&mut dyn Wire) + Send);

pub struct Pipeline<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) filter: Filter,
    /// With more than one, each lane has a thread, and so have the readers.
    pub(crate) lanes: usize,
    pub(crate) output: Box<dyn Write + 'a>,
}

/// A run that has read its inputs.
pub struct Run<'a> {
    pub(crate) sessions: u64,
    pub(crate) seen: Seen,
    pub(crate) is_filtered: bool,
    /// Inputs were compared with what a program got.
    pub(crate) compares: bool,
    /// Ends the report, and returns what the user should be told apart from it.
    pub finish: Box<dyn FnOnce() -> io::Result<Vec<String>> + 'a>,
}

impl<'a> Pipeline<'a> {
    /// All of the input, on this thread.
    pub fn plain(settings: &'a Settings, output: impl Write + 'a) -> Self {
        Self { settings, filter: Filter::default(), lanes: 1, output: Box::new(output) }
    }

    /// Makes the report of `analyze` and `decode`.
    pub fn report_events(self, options: Options, read: Reading<'_>) -> Run<'a> {
        match options.format {
            Format::Table => self.run(Story::new(options), read),
            Format::Jsonl => self.run(JsonLines::new(options), read),
            Format::Csv => self.run(Csv::new(options), read),
            Format::Html => self.run(Page::new(options), read),
            Format::Pcapng => {
                let report = Pcapng::new(self.settings.show_hidden, self.settings.show_unknown);
                self.run(report, read)
            }
        }
    }

    pub(crate) fn run<R: Report + 'a>(self, mut report: R, read: Reading<'_>) -> Run<'a> {
        // A comparison is reported only if it turns out to be of one input.
        let compares = self.settings.got.is_some();
        let mut output =
            Output::new(self.output, report.preamble(), report.has_opening() || compares);
        let lane = |_| Lane::new(self.settings, report.writer(), &self.filter);
        let mut lanes: Vec<_> = (0..self.lanes).map(lane).collect();
        if let [lane] = &mut lanes[..] {
            alone::run(lane, &self.filter, read, &mut report, &mut output);
        } else {
            threads::run(&mut lanes, &self.filter, read, &mut report, &mut output);
        }
        let totals = lanes.iter().map(Lane::totals);
        let (sessions, seen) =
            totals.fold((0, Seen::default()), |all, lane| (all.0 + lane.0, all.1.plus(lane.1)));
        lanes.into_iter().for_each(|lane| report.gather(lane.into_writer()));
        let finish = Box::new(move || {
            let mut opening = Vec::new();
            report.opening(&mut opening);
            let remarks = report.finish(&seen, &mut |bytes| output.put(bytes));
            output.finish(&opening).map(|()| remarks)
        });
        Run { sessions, seen, is_filtered: !self.filter.is_empty(), compares, finish }
    }
}
