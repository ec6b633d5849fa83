//! Joins a filter, a report and a place to write it.

use std::io::{self, Write};

use super::{Filter, Report};
use crate::cics::Resp;
use crate::session::{Detail, Sink};
use crate::{Event, EventKind};

const WRITE_BYTES: usize = 64 * 1024;

pub(crate) struct Reporter<'a> {
    report: Box<dyn Report + 'a>,
    filter: Option<Filter>,
    detail: Detail,
    pending: Vec<u8>,
    output: Box<dyn Write + 'a>,
    error: Option<io::Error>,
    pub(crate) saw_mapfail: bool,
    pub(crate) saw_finding: bool,
    /// Whether any record got past the filter.
    pub(crate) saw_record: bool,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(
        report: Box<dyn Report + 'a>,
        filter: Filter,
        output: impl Write + 'a,
    ) -> Self {
        Self {
            detail: report.detail(),
            report,
            filter: (!filter.is_empty()).then_some(filter),
            pending: Vec::new(),
            output: Box::new(output),
            error: None,
            saw_mapfail: false,
            saw_finding: false,
            saw_record: false,
        }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }

    fn write(&mut self) {
        if self.error.is_none() && !self.pending.is_empty() {
            self.error =
                self.output.write_all(&self.pending).and_then(|()| self.output.flush()).err();
        }
        self.pending.clear();
    }

    /// Ends the report, and returns what the user should be told apart from it.
    pub(crate) fn finish(&mut self, other_tls: u64) -> io::Result<Vec<String>> {
        let remarks = self.report.finish(other_tls, &mut self.pending);
        self.write();
        self.error.take().map_or(Ok(remarks), Err)
    }
}

impl Sink for Reporter<'_> {
    #[inline]
    fn event(&mut self, event: &Event<'_>) {
        if self.filter.as_mut().is_some_and(|filter| !filter.passes(event)) {
            return;
        }
        match event.kind {
            EventKind::Input(input) => {
                self.saw_record = true;
                self.saw_mapfail |=
                    input.cics.is_some_and(|cics| cics.receipt.resp() == Resp::Mapfail);
            }
            EventKind::Output(_) => self.saw_record = true,
            EventKind::Finding(_) => self.saw_finding = true,
            _ => {}
        }
        self.report.event(event, &mut self.pending);
        if self.pending.len() >= WRITE_BYTES {
            self.write();
        }
    }

    fn detail(&self) -> Detail {
        self.detail
    }

    fn flush(&mut self) {
        self.report.flush(&mut self.pending);
        self.write();
    }

    fn is_closed(&self) -> bool {
        self.error.is_some()
    }
}
