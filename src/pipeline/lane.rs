//! A lane reads its share of the sessions.

use super::lookahead::fetch_ahead;
use super::messages::{Entry, Messages};
use super::scout::Scout;
use crate::report::{Draft, Filter, Reporter, Seen, Writer};
use crate::session::Interpreter;
use crate::settings::Settings;

pub(super) struct Lane<'a, W: Writer> {
    interpreter: Interpreter<'a, Reporter<W>>,
    scout: Option<Scout<'a>>,
}

impl<'a, W: Writer> Lane<'a, W> {
    pub(super) fn new(settings: &'a Settings, writer: W, filter: &Filter) -> Self {
        Self {
            scout: Scout::pays(filter, &writer).then(|| Scout::new(settings, filter)),
            interpreter: Interpreter::new(settings, Reporter::new(writer, filter.clone())),
        }
    }

    /// Reads a batch. After each message, `made` gets it and all that the lane has made and
    /// that has not been taken away. It stops the lane by returning `None`.
    #[inline]
    pub(super) fn take_all(
        &mut self,
        messages: &Messages,
        mut made: impl FnMut(&Entry, &mut Draft<W::Note>) -> Option<()>,
    ) -> Option<()> {
        for (index, entry) in messages.entries.iter().enumerate() {
            match &self.scout {
                Some(scout) => fetch_ahead(messages, index, scout.interpreter()),
                None => fetch_ahead(messages, index, &self.interpreter),
            }
            let content = messages.content(entry);
            match &mut self.scout {
                Some(scout) => scout.take(entry.place, entry.slot, content, &mut self.interpreter),
                None => content.deliver(entry.place, entry.slot, &mut self.interpreter),
            }
            made(entry, self.draft())?;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn draft(&mut self) -> &mut Draft<W::Note> {
        &mut self.interpreter.sink.draft
    }

    pub(super) fn into_writer(self) -> W {
        self.interpreter.sink.into_writer()
    }

    /// How many sessions it had, and what got past the filter.
    pub(super) fn totals(&self) -> (u64, Seen) {
        let all = &self.interpreter;
        self.scout
            .as_ref()
            .map_or_else(|| (all.sessions, all.sink.seen(all.other_tls)), Scout::totals)
    }
}
