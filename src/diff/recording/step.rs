//! One side of a comparison: its sessions as lists of steps, and how much it printed.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use compact_str::CompactString;

use super::key::{Prediction, SentFields};
use super::screen::{Field, Position, Screen};
use super::text::KeptText;
use crate::base::Timestamp;
use crate::base::text::counted;
use crate::session::{Answer, Session, Transfer};

pub(crate) struct Key {
    /// Such as `ENTER`, `PF3` or `ATTN`.
    pub(crate) name: CompactString,
    /// A key that sends no 3270 record has none.
    pub(crate) record: Option<u64>,
    pub(crate) cursor: Option<u16>,
    /// What the host had last put on the screen, unless that was cleared.
    pub(crate) screen: Option<Rc<Screen>>,
    pub(crate) sent: SentFields,
    pub(in crate::diff) predictions: Box<[Prediction]>,
    /// A digest of the record, if its end was lost or is malformed.
    pub(in crate::diff) unreadable: Option<u64>,
    pub(in crate::diff) is_screen_known: bool,
}

/// A key, and all that the host did until the next. A session's first step has no key.
#[derive(Default)]
pub(crate) struct Step {
    /// Its index in its session.
    pub(crate) number: usize,
    pub(crate) key: Option<Key>,
    /// Of its key or first record, and of its last.
    pub(in crate::diff) times: Option<[Timestamp; 2]>,
    pub(in crate::diff) answer: Option<Answer>,
    pub(in crate::diff) abend: Option<CompactString>,
    /// The file transfer that this key started.
    pub(in crate::diff) transfer: Option<Box<Transfer>>,
    /// `None` if there was too much of it.
    pub(in crate::diff) passing: Option<Box<[Passing]>>,
    /// The host erased the screen, so nothing on it is left from the key.
    pub(in crate::diff) erases: bool,
    /// The host soon ended the session in an orderly way.
    pub(in crate::diff) ends_session: bool,
    /// The screen at the end, if the host wrote anything.
    pub(crate) screen: Option<Rc<Screen>>,
    /// The last record that wrote on it.
    pub(crate) screen_record: Option<u64>,
    /// Otherwise the cursor stays where the operator left it.
    pub(in crate::diff) sets_cursor: bool,
    /// Bytes were lost, so `screen` may not be what this key led to.
    pub(in crate::diff) has_gap: bool,
    /// The lost bytes were the terminal's, so there may have been more keys before the next step.
    pub(in crate::diff) may_lack_keys: bool,
}

impl Step {
    pub(super) fn reach(&mut self, time: Option<Timestamp>) {
        let start = self.times.map(|[start, _]| start).or(time);
        self.times = start.zip(time).map(<[_; 2]>::from);
    }

    pub(crate) fn key_record(&self) -> Option<u64> {
        self.key.as_ref()?.record
    }
}

/// What in a recording says which code page its terminal has, in rising order of precedence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::diff) enum CodePageSource {
    Unstated,
    /// The terminal's reply to a query.
    Query,
    /// That of an x3270 trace.
    Heading,
}

pub(crate) struct RecordedSession {
    pub(in crate::diff) code_page_source: CodePageSource,
    pub(crate) about: Session,
    /// There is at least one.
    pub(crate) steps: Vec<Step>,
}

impl RecordedSession {
    pub(crate) fn keys(&self) -> usize {
        self.steps.len() - 1
    }
}

/// Text that the host showed between two keys, and took away again.
pub(in crate::diff) struct Passing {
    pub(in crate::diff) text: KeptText,
    pub(in crate::diff) field: Field,
    pub(in crate::diff) position: Position,
    /// The first record after which it was there.
    pub(in crate::diff) record: Option<u64>,
    /// `None` if the recording has no times.
    pub(in crate::diff) stood: Option<Duration>,
}

/// One side of a comparison.
#[derive(Default)]
pub struct Recording {
    pub(crate) name: String,
    /// By number. Each has a screen or a key.
    pub(crate) sessions: Vec<RecordedSession>,
    pub(crate) shows_hidden: bool,
    pub(crate) shows_unknown: bool,
    /// The user's masks cover some data and show the rest.
    pub(in crate::diff) masks_some: bool,
    /// The user named the one session that was read.
    pub(in crate::diff) is_chosen: bool,
    pub(in crate::diff) printed: Printed,
    /// A printer's session lacks bytes.
    pub(in crate::diff) may_lack_printing: bool,
    pub(in crate::diff) has_telnet_text: bool,
    /// What the findings say of traffic that could not be read.
    pub(in crate::diff) losses: BTreeSet<String>,
}

// How much was printed.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::diff) struct Printed {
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
