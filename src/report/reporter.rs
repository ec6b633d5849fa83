//! Joins a filter and a report, and notes what got through.

use super::{Filter, Report};
use crate::cics::Resp;
use crate::session::{Detail, Event, EventKind, Sink};

/// What got past the filter.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Seen {
    pub(crate) record: bool,
    pub(crate) mapfail: bool,
    pub(crate) finding: bool,
}

impl Seen {
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            record: self.record || other.record,
            mapfail: self.mapfail || other.mapfail,
            finding: self.finding || other.finding,
        }
    }
}

/// Two lanes on two cores must not share a cache line.
#[repr(align(128))]
pub(crate) struct Reporter {
    pub(crate) report: Box<dyn Report>,
    /// What the report has written, for the pipeline to take away.
    pub(crate) text: Vec<u8>,
    pub(crate) seen: Seen,
    filter: Option<Filter>,
    detail: Detail,
}

impl Reporter {
    pub(crate) fn new(report: Box<dyn Report>, filter: Filter) -> Self {
        let filter = (!filter.is_empty()).then_some(filter);
        Self { detail: report.detail(), report, text: Vec::new(), seen: Seen::default(), filter }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }
}

impl Sink for Reporter {
    #[inline]
    fn event(&mut self, event: &Event<'_>) {
        if self.filter.as_mut().is_some_and(|filter| !filter.passes(event)) {
            return;
        }
        match event.kind {
            EventKind::Input(input) => {
                self.seen.record = true;
                self.seen.mapfail |=
                    input.cics.is_some_and(|cics| cics.receipt.resp() == Resp::Mapfail);
            }
            EventKind::Output(_) => self.seen.record = true,
            EventKind::Finding(_) => self.seen.finding = true,
            _ => {}
        }
        self.report.event(event, &mut self.text);
    }

    fn detail(&self) -> Detail {
        self.detail
    }

    fn flush(&mut self) {
        self.report.flush(&mut self.text);
    }
}
