//! How much was printed.

use std::fmt;

use crate::base::text::counted;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::compare) struct Printed {
    jobs: usize,
    /// Of SCS data, and of the text in 3270 data.
    bytes: usize,
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.jobs {
            0 => f.write_str("nothing"),
            jobs => write!(f, "{} with {}", counted(jobs, "job"), counted(self.bytes, "byte")),
        }
    }
}

/// Follows one session.
#[derive(Default)]
pub(super) struct Printer {
    /// Jobs that PRINT-EOJ has ended.
    ended: usize,
    /// Writes that started the printer since. Without PRINT-EOJ, each is a job.
    starts: usize,
    has_data: bool,
    bytes: usize,
}

impl Printer {
    pub(super) fn print(&mut self, bytes: usize, starts_printer: bool) {
        self.bytes += bytes;
        self.has_data |= bytes > 0 || starts_printer;
        self.starts += usize::from(starts_printer);
    }

    pub(super) fn end_job(&mut self) {
        self.ended += usize::from(std::mem::take(&mut self.has_data));
        self.starts = 0;
    }

    pub(super) fn add_to(&self, all: &mut Printed) {
        all.jobs += self.ended + self.starts.max(self.has_data.into());
        all.bytes += self.bytes;
    }
}
