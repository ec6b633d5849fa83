//! What takes the events of sessions.

use super::{Event, Session};
use crate::base::{Place, Side};
use crate::read::wire::{Ending, Envelope, Gap};
use crate::secret::OtherBytes;

/// How a message travelled, for a sink that rebuilds the traffic. It follows the events that the
/// message caused.
#[derive(Clone, Copy)]
pub enum WireEvent<'a> {
    /// The 3270 record of the latest event.
    Record(&'a Envelope),
    Other(&'a Envelope, OtherBytes<'a>),
    Gap(Side, Gap),
    End(Ending),
}

pub trait Sink {
    fn event(&mut self, event: &Event<'_>);

    fn wire_event(&mut self, _session: &Session, _place: Place, _event: &WireEvent<'_>) {}

    /// The records of a session that is not wanted are passed over unread.
    fn wants(&self, _session: &Session) -> bool {
        true
    }

    /// Whether to recognise the map of each screen that the host sends, and not only of each key.
    fn wants_maps_of_outputs(&self) -> bool {
        false
    }

    /// Whether it asks what a field held before a key, which takes a copy of the screen for each.
    fn wants_text_before(&self) -> bool {
        true
    }

    /// The reader is about to wait for a live source.
    fn flush(&mut self) {}

    /// That source has been quiet for a while, so answers may be long in coming.
    fn stop_waiting(&mut self) {}
}

impl<F: FnMut(&Event<'_>)> Sink for F {
    fn event(&mut self, event: &Event<'_>) {
        self(event);
    }
}
