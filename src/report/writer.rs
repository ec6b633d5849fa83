//! What every report can do.

use std::any::Any;

use crate::session::{Detail, Event};

/// One way of writing events. Each method appends to `out`.
pub(crate) trait Report: Any + Send {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>);

    fn detail(&self) -> Detail;

    /// Whether the user needs no word on masked data beside the report, because it says so itself or prints no data.
    fn hints_itself(&self) -> bool {
        false
    }

    /// What goes before all other text.
    fn preamble(&self) -> Vec<u8> {
        Vec::new()
    }

    /// A second report to take half of the sessions, if this kind can be split so.
    fn twin(&self) -> Option<Box<dyn Report>> {
        None
    }

    /// Takes over what its twin has gathered.
    fn absorb(&mut self, _twin: Box<dyn Any>) {}

    /// Writes what is held back, because a live source has gone quiet.
    fn flush(&mut self, _out: &mut Vec<u8>) {}

    /// Ends the report. Returns what the user should be told apart from it.
    fn finish(&mut self, _other_tls: u64, _out: &mut Vec<u8>) -> Vec<String> {
        Vec::new()
    }
}
