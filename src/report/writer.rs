//! What every report can do.

use std::any::Any;

use super::Seen;
use crate::session::{Detail, Event, Session};

/// One way of writing events. Each method appends to `out`.
pub(crate) trait Report: Any + Send {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>);

    /// Keeps an event aside, until a filter knows whether it is wanted.
    fn hold(&mut self, event: &Event<'_>, session: &Session);

    /// Reports or forgets what is held for a session. `event` is the one that settled it.
    fn settle(&mut self, event: &Event<'_>, session: &Session, is_wanted: bool, out: &mut Vec<u8>);

    fn detail(&self) -> Detail;

    /// Whether it needs the text of each record from the host.
    fn reads_answers(&self) -> bool {
        true
    }

    /// What goes before all other text.
    fn preamble(&self) -> Vec<u8> {
        Vec::new()
    }

    /// Whether it has an [`opening`](Self::opening), for which all other text must wait.
    fn has_opening(&self) -> bool {
        false
    }

    /// Writes what is known only at the end, and yet goes first.
    fn opening(&self, _out: &mut Vec<u8>) {}

    /// A second report to take half of the sessions, if this kind can be split so.
    fn twin(&self) -> Option<Box<dyn Report>> {
        None
    }

    /// Takes over what its twin has gathered.
    fn absorb(&mut self, _twin: Box<dyn Any>) {}

    /// Writes what is held back, because a live source has nothing more just now.
    fn flush(&mut self, _out: &mut Vec<u8>) {}

    /// Writes the keys that wait for their answers, because that source has been quiet for a while.
    fn stop_waiting(&mut self, _out: &mut Vec<u8>) {}

    /// Ends the report. Returns what the user should be told apart from it.
    fn finish(&mut self, seen: &Seen, out: &mut Vec<u8>) -> Vec<String>;
}
