//! A lane reads its share of the sessions.

use super::messages::Content;
use super::scout::Scout;
use crate::base::Place;
use crate::read::wire::Slot;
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

    /// Returns all that the lane has made and that has not been taken away.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        place: Place,
        slot: Slot,
        content: Content<'_>,
    ) -> &mut Draft<W::Note> {
        match &mut self.scout {
            Some(scout) => scout.take(place, slot, content, &mut self.interpreter),
            None => content.deliver(place, slot, &mut self.interpreter),
        }
        self.draft()
    }

    #[inline(always)]
    pub(super) fn draft(&mut self) -> &mut Draft<W::Note> {
        &mut self.interpreter.sink.draft
    }

    /// How many sessions it had, and what got past the filter.
    pub(super) fn totals(&self) -> (u64, Seen) {
        let all = &self.interpreter;
        self.scout
            .as_ref()
            .map_or_else(|| (all.sessions, all.sink.seen(all.other_tls)), Scout::totals)
    }
}
