//! What takes the events of sessions, and what it may keep for each.

use std::sync::Arc;

use super::display::ScreenMemory;
use super::{Event, EventKind, Session};
use crate::base::{Findings, Place, Side};
use crate::mask::OtherBytes;
use crate::read::wire::{Ending, Envelope, Gap, Slot};
use crate::settings::Settings;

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

// What handling one message needs besides its session.

pub(super) struct Context<'a> {
    pub(super) settings: &'a Settings,
    pub(super) sink: &'a mut dyn Sink,
    pub(super) file: &'a Arc<str>,
    pub(super) place: Place,
    pub(super) findings: &'a mut Findings,
    pub(super) memory: &'a mut ScreenMemory,
}

impl Context<'_> {
    #[inline]
    pub(super) fn emit(&mut self, session: Option<&Session>, kind: EventKind<'_>) {
        self.sink.event(&Event { file: self.file, place: self.place, session, kind });
    }

    #[inline]
    pub(super) fn emit_wire(&mut self, session: &Session, event: WireEvent<'_>) {
        self.sink.wire_event(session, self.place, &event);
    }

    /// Reports something that happened in an earlier file or place.
    #[inline]
    pub(super) fn emit_at(
        &mut self,
        file: &str,
        place: Place,
        session: &Session,
        kind: EventKind<'_>,
    ) {
        self.sink.event(&Event { file, place, session: Some(session), kind });
    }

    /// Reports the findings that have gathered, which may be about a 3270 `record`.
    #[inline]
    pub(super) fn report_findings(&mut self, session: &Session, record: Option<u64>) {
        for finding in self.findings.as_mut_slice() {
            finding.record = finding.record.or(record);
            let kind = EventKind::Finding(finding);
            self.sink.event(&Event {
                file: self.file,
                place: self.place,
                session: Some(session),
                kind,
            });
        }
        self.findings.clear();
    }
}

// Something for each open session.

#[derive(Debug, Clone)]
pub(crate) struct BySlot<T>(Vec<T>);

impl<T> Default for BySlot<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Default> BySlot<T> {
    #[inline]
    pub(crate) fn of(&mut self, session: &Session) -> &mut T {
        self.at(session.slot)
    }

    #[inline]
    pub(crate) fn at(&mut self, slot: Slot) -> &mut T {
        let slot = slot.0 as usize;
        if self.0.len() <= slot {
            self.0.resize_with(slot + 1, T::default);
        }
        &mut self.0[slot]
    }

    pub(crate) fn all(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }

    #[inline]
    pub(crate) fn take(&mut self, session: &Session) -> T {
        std::mem::take(self.of(session))
    }
}
