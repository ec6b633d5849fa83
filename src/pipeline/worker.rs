//! A worker reads its share of the sessions.

use super::first_pass::FirstPass;
use super::messages::{Deliveries, Entry};
use crate::report::{Draft, Filter, Reported, Reporter, Writer};
use crate::session::{Sessions, Summaries};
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
