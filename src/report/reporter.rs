//! Joins a filter and a report, and notes what got through.

use super::fields::SHOW_UNKNOWN_HINT;
use super::{Filter, Report};
use crate::base::text::counted;
use crate::cics::Resp;
use crate::session::{Detail, Event, EventKind, Sink};

/// What got past the filter.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Seen {
    pub(crate) record: bool,
    pub(crate) mapfail: bool,
    pub(crate) finding: bool,
    /// An input is masked for its unknown screen, and the report does not say so.
    withheld_unknown: bool,
    /// How many such inputs a search for text had to pass over.
    unsearched: u64,
}

impl Seen {
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            record: self.record || other.record,
            mapfail: self.mapfail || other.mapfail,
            finding: self.finding || other.finding,
            withheld_unknown: self.withheld_unknown || other.withheld_unknown,
            unsearched: self.unsearched + other.unsearched,
        }
    }

    /// How `--show-unknown` would help, if it would.
    pub(crate) fn hint(self) -> Option<String> {
        match self.unsearched {
            0 => self.withheld_unknown.then(|| SHOW_UNKNOWN_HINT.to_owned()),
            count => Some(format!(
                "--text could not search {} whose data is masked because the screen is not known; --show-unknown searches and shows it",
                counted(count, "input")
            )),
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
        if let Some(filter) = &mut self.filter
            && !filter.passes(event)
        {
            self.seen.unsearched += u64::from(filter.cannot_search(event));
            return;
        }
        match event.kind {
            EventKind::Input(input) => {
                self.seen.record = true;
                self.seen.withheld_unknown |=
                    input.withholds_unknown && !self.report.hints_itself();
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
