//! What handling one message needs besides its session.

use super::display::Room;
use super::{Detail, Event, EventKind, Session, Sink};
use crate::base::{Findings, Place};
use crate::settings::Settings;

pub(super) struct Context<'a> {
    pub(super) settings: &'a Settings,
    pub(super) sink: &'a mut dyn Sink,
    pub(super) detail: Detail,
    pub(super) file: &'a str,
    pub(super) place: Place,
    pub(super) findings: &'a mut Findings,
    pub(super) room: &'a mut Room,
}

impl Context<'_> {
    #[inline]
    pub(super) fn emit(&mut self, session: Option<&Session>, kind: EventKind<'_>) {
        self.sink.event(&Event { file: self.file, place: self.place, session, kind });
    }

    /// Reports the findings that have gathered.
    #[inline]
    pub(super) fn report_findings(&mut self, session: &Session) {
        for finding in self.findings.as_slice() {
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
