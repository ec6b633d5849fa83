//! Runs readers, sessions and a report together, on one thread or on several.
//!
//! Sessions are independent, so a report that can be split runs in two lanes, and each session
//! stays in one. The lanes are the same however many threads there are, and so is the output.

mod batch;
mod lane;
mod merge;
mod output;

use std::io::{self, Write};
use std::sync::mpsc::sync_channel;

use batch::Dispatcher;
use lane::{IN_FLIGHT, Lane, is_for_all, lane_of};
use output::Output;

use crate::base::Place;
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::report::{Filter, Report, Reporter, Seen};
use crate::session::Interpreter;
use crate::settings::Settings;

pub(crate) struct Pipeline<'a> {
    /// One or two.
    lanes: Vec<Lane<'a>>,
    output: Output<'a>,
    compares: bool,
}

/// How a run went.
pub(crate) struct Summary {
    pub(crate) sessions: u64,
    pub(crate) seen: Seen,
    pub(crate) is_filtered: bool,
    /// Inputs were compared with what a program got.
    pub(crate) compares: bool,
}

impl<'a> Pipeline<'a> {
    pub(crate) fn new(
        settings: &'a Settings,
        report: Box<dyn Report>,
        filter: &Filter,
        output: impl Write + 'a,
    ) -> Self {
        // A comparison is reported only if it turns out to be of one input.
        let compares = settings.got.is_some();
        let output =
            Output::new(Box::new(output), report.preamble(), report.has_opening() || compares);
        let lane = |report| Interpreter::new(settings, Reporter::new(report, filter.clone()));
        Self {
            lanes: report.twin().into_iter().chain([report]).map(lane).collect(),
            output,
            compares,
        }
    }

    /// Runs `read` and each lane on a thread of its own, and writes the report on this one.
    pub(crate) fn run_threaded<T: Send>(
        &mut self,
        read: impl FnOnce(&mut dyn Wire) -> T + Send,
    ) -> T {
        std::thread::scope(|scope| {
            let (mut dispatcher, mut sources) = (Dispatcher::default(), Vec::new());
            for lane in &mut self.lanes {
                let (batches, spent_batches) = dispatcher.add_lane();
                let (chunks, rendered) = sync_channel(IN_FLIGHT);
                let (recycle, spent_chunks) = sync_channel(IN_FLIGHT + 2);
                sources.push(merge::Source::new(rendered, recycle));
                scope.spawn(move || {
                    batch::work(
                        lane,
                        &batches,
                        &spent_batches,
                        merge::Renderer::new(chunks, spent_chunks),
                    )
                });
            }
            let reader = scope.spawn(move || {
                let result = read(&mut dispatcher);
                dispatcher.send();
                result
            });
            merge::merge(sources, &mut self.output);
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary {
            sessions: self.lanes.iter().map(|lane| lane.sessions).sum(),
            seen: self
                .lanes
                .iter()
                .map(|lane| lane.sink.seen(lane.other_tls))
                .fold(Seen::default(), Seen::plus),
            is_filtered: self.lanes[0].sink.is_filtered(),
            compares: self.compares,
        }
    }

    /// Ends the report, and returns what the user should be told apart from it.
    pub(crate) fn finish(mut self) -> io::Result<Vec<String>> {
        let seen = self.summary().seen;
        let mut reports = self.lanes.into_iter().map(|lane| lane.sink.report);
        let Some(mut report) = reports.next() else { return Ok(Vec::new()) };
        reports.for_each(|twin| report.absorb(twin));
        let mut opening = Vec::new();
        report.opening(&mut opening);
        let remarks = report.finish(&seen, &mut self.output.pending);
        self.output.finish(&opening).map(|()| remarks)
    }

    /// Lends the output's buffer to a lane, so that on one thread nothing is copied.
    #[inline]
    fn in_lane(&mut self, index: usize, deliver: impl FnOnce(&mut Lane<'a>)) {
        let lane = &mut self.lanes[index];
        std::mem::swap(&mut lane.sink.text, &mut self.output.pending);
        deliver(lane);
        std::mem::swap(&mut lane.sink.text, &mut self.output.pending);
        self.output.write_if_full();
    }
}

impl Wire for Pipeline<'_> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: Envelope, bytes: &[u8]) {
        self.in_lane(lane_of(slot, self.lanes.len()), |lane| {
            lane.payload(place, slot, envelope, bytes)
        });
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        if !is_for_all(&control) {
            return self.in_lane(lane_of(slot, self.lanes.len()), |lane| {
                lane.control(place, slot, control)
            });
        }
        (0..self.lanes.len()).for_each(|index| {
            self.in_lane(index, |lane| lane.control(place, slot, control.clone()))
        });
        self.output.write();
    }

    fn is_closed(&self) -> bool {
        self.output.is_closed()
    }
}
