//! A worker reads its share of the sessions, twice over where a filter makes that quicker.

use std::sync::Arc;

use super::batch::{Deliveries, Delivery, Entry};
use crate::base::{Place, Side};
use crate::read::wire::{Control, Envelope, Payload, Slot};
use crate::report::{Draft, Filter, Reported, Reporter, Writer};
use crate::session::{BySlot, Event, Sessions, Summaries};
use crate::settings::Settings;

pub(super) struct Worker<'a, W: Writer> {
    sessions: Sessions<'a, Summaries<Reporter<W>>>,
    first_pass: Option<FirstPass<'a>>,
}

impl<'a, W: Writer> Worker<'a, W> {
    pub(super) fn new(settings: &'a Settings, writer: W, filter: &Filter) -> Self {
        let has_summaries = writer.shows_answer_text() || filter.answer_text.is_some();
        let has_first_pass = FirstPass::pays(filter, &writer);
        let reporter = Reporter::new(writer, filter.clone());
        Self {
            sessions: Sessions::new(settings, Summaries::when(has_summaries, reporter)),
            first_pass: has_first_pass.then(|| FirstPass::new(settings, filter)),
        }
    }

    /// Reads a batch. After each message, `made` gets it and all that the worker has made and
    /// that has not been taken away. It stops the worker by returning `None`.
    #[inline]
    pub(super) fn take_all(
        &mut self,
        messages: &Deliveries,
        mut made: impl FnMut(&Entry, &mut Draft<W::Note>) -> Option<()>,
    ) -> Option<()> {
        for entry in &messages.entries {
            let message = messages.message(entry);
            match &mut self.first_pass {
                Some(first_pass) => {
                    first_pass.take(entry.place, entry.slot, message, &mut self.sessions)
                }
                None => message.deliver(entry.place, entry.slot, &mut self.sessions),
            }
            made(entry, self.draft())?;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn draft(&mut self) -> &mut Draft<W::Note> {
        &mut self.sessions.sink.next.draft
    }

    pub(super) fn into_writer(self) -> W {
        self.sessions.sink.next.into_writer()
    }

    /// How many sessions it had, and what got past the filter.
    pub(super) fn totals(&self) -> (u64, Reported) {
        let all = &self.sessions;
        self.first_pass.as_ref().map_or_else(
            || (all.sessions, all.sink.next.reported(all.other_tls)),
            FirstPass::totals,
        )
    }
}

// Finds out cheaply what a filter wants, so that nothing else is written.
//
// Whether a key is wanted may show only with its answer. So the first pass reads each session with
// no report, and keeps its latest messages. When the filter lets something through, the second
// pass reads those and writes them. Until then it skips ahead, to copies of the first pass's session.

/// Past this, the next key is worth a copy of its session.
const SKIP_BYTES: usize = 6 * 1024;
/// With no key to skip to, a backlog is read at this size.
const MOST_BYTES: usize = 16 * 1024;

struct NoOutput;

impl Writer for NoOutput {
    type Note = ();

    fn event(&mut self, _: &Event<'_>, _: &mut Draft<()>) {}
}

/// The messages of one session that only the first pass has read.
#[derive(Default)]
struct Backlog {
    messages: Deliveries,
    /// The file that the latest of them is from.
    file: Option<Arc<str>>,
}

impl Backlog {
    #[inline]
    fn push(&mut self, place: Place, slot: Slot, message: Delivery<'_>, file: &Arc<str>) {
        if !self.file.as_ref().is_some_and(|known| Arc::ptr_eq(known, file)) {
            self.file = Some(Arc::clone(file));
            self.messages.push(
                0,
                place,
                Slot::NONE,
                Delivery::Control(&Control::File(Arc::clone(file))),
            );
        }
        self.messages.push(0, place, slot, message);
    }

    fn clear(&mut self) {
        // One long record must not keep its memory for the rest of the run.
        if self.messages.size() > 2 * MOST_BYTES {
            self.messages = Deliveries::default();
        }
        self.messages.clear();
        self.file = None;
    }
}

pub(super) struct FirstPass<'a> {
    sessions: Sessions<'a, Summaries<Reporter<NoOutput>>>,
    backlogs: BySlot<Backlog>,
    file: Arc<str>,
}

impl<'a> FirstPass<'a> {
    /// Whether a report does much more for what this filter drops than a first pass does.
    pub(super) fn pays<W: Writer>(filter: &Filter, writer: &W) -> bool {
        // The filter holds each key until its answer, and what is held has been written.
        let spares_writing = filter.holds_keys() && W::WRITES_EACH_KEY;
        spares_writing || (filter.chooses_parts() && writer.shows_answer_text())
    }

    pub(super) fn new(settings: &'a Settings, filter: &Filter) -> Self {
        let reporter = Reporter::new(NoOutput, filter.clone());
        let sink = Summaries::when(filter.answer_text.is_some(), reporter);
        Self {
            sessions: Sessions::new(settings, sink),
            backlogs: BySlot::default(),
            file: Arc::default(),
        }
    }

    pub(super) fn totals(&self) -> (u64, Reported) {
        (self.sessions.sessions, self.sessions.sink.next.reported(self.sessions.other_tls))
    }

    pub(super) fn take<W: Writer>(
        &mut self,
        place: Place,
        slot: Slot,
        message: Delivery<'_>,
        second_pass: &mut Sessions<'_, Summaries<Reporter<W>>>,
    ) {
        let first_pass = &mut self.sessions;
        if slot == Slot::NONE {
            if let Delivery::Control(Control::File(name)) = message {
                self.file = Arc::clone(name);
            }
            message.deliver(place, slot, first_pass);
            return message.deliver(place, slot, second_pass);
        }
        let backlog = self.backlogs.at(slot);
        let may_be_key = matches!(
            message,
            Delivery::Payload(
                Envelope { from: Side::Terminal, payload: Payload::Data3270(_), .. },
                _
            )
        );
        let before = (may_be_key && backlog.messages.size() >= SKIP_BYTES)
            .then(|| (first_pass.snapshot(slot), first_pass.last_key(slot)));
        message.deliver(place, slot, first_pass);
        let has_passed = std::mem::take(&mut first_pass.sink.next.has_passed);
        let is_end = matches!(message, Delivery::Control(Control::Close(_)));
        // A new key has settled whether all before it is wanted.
        let snapshot = before
            .filter(|(_, key)| first_pass.last_key(slot) > *key)
            .and_then(|(snapshot, _)| snapshot);
        if !has_passed && (is_end || snapshot.is_some()) {
            backlog.clear();
            second_pass.replace(slot, snapshot);
            second_pass.sink.next.skip(slot, first_pass.sink.next.has_passed_any(slot));
            if is_end {
                return;
            }
        }
        backlog.push(place, slot, message, &self.file);
        if has_passed || backlog.messages.size() >= MOST_BYTES {
            for entry in &backlog.messages.entries {
                backlog.messages.message(entry).deliver(entry.place, entry.slot, second_pass);
            }
            backlog.clear();
        }
    }
}
