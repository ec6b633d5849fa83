//! Finds the sessions of which a filter lets anything through.

use std::collections::BTreeSet;

use super::{Draft, Out, Report, Reported, Writer};
use crate::session::{Event, EventKind};

/// Gets their numbers.
pub(crate) struct Chosen<'a>(pub(crate) &'a mut BTreeSet<u64>);

pub(crate) struct Numbers;

impl Report for Chosen<'_> {
    type Writer = Numbers;

    fn writer(&self) -> Numbers {
        Numbers
    }

    fn take(&mut self, number: u64, _: Out<'_>) {
        self.0.insert(number);
    }

    fn finish(&mut self, _: &Reported, _: Out<'_>) -> Vec<String> {
        Vec::new()
    }
}

impl Writer for Numbers {
    type Note = u64;

    const WRITES_EACH_KEY: bool = false;

    /// The end of a session passes a filter if anything else of it has.
    fn event(&mut self, event: &Event<'_>, out: &mut Draft<u64>) {
        if let (EventKind::SessionEnd, Some(session)) = (event.kind, event.session) {
            out.note(session.number, 0);
        }
    }
}
