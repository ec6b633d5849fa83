//! What handling one message needs besides its session.

use std::sync::Arc;

use super::display::ScreenMemory;
use super::{Event, EventKind, Session, Sink, WireEvent};
use crate::base::{Findings, Place};
use crate::settings::Settings;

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
