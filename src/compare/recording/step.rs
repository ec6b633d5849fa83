//! A session as a list of steps.

use std::rc::Rc;
use std::time::Duration;

use compact_str::CompactString;

use super::input::SentFields;
use super::prediction::Prediction;
use super::screen::{Field, Position, Screen};
use super::text::KeptText;
use crate::base::Timestamp;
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
    pub(in crate::compare) predictions: Box<[Prediction]>,
    /// A digest of the record, if its end was lost or is malformed.
    pub(in crate::compare) unreadable: Option<u64>,
    pub(in crate::compare) is_screen_known: bool,
}

/// A key, and all that the host did until the next. A session's first step has no key.
#[derive(Default)]
pub(crate) struct Step {
    /// Its index in its session.
    pub(crate) number: usize,
    pub(crate) key: Option<Key>,
    /// Of its key or first record, and of its last.
    pub(in crate::compare) times: Option<[Timestamp; 2]>,
    pub(in crate::compare) answer: Option<Answer>,
    pub(in crate::compare) abend: Option<CompactString>,
    /// The file transfer that this key started.
    pub(in crate::compare) transfer: Option<Box<Transfer>>,
    /// `None` if there was too much of it.
    pub(in crate::compare) passing: Option<Box<[Passing]>>,
    /// The host erased the screen, so nothing on it is left from the key.
    pub(in crate::compare) erases: bool,
    /// The host soon ended the session in an orderly way.
    pub(in crate::compare) ends_session: bool,
    /// The screen at the end, if the host wrote anything.
    pub(crate) screen: Option<Rc<Screen>>,
    /// The last record that wrote on it.
    pub(crate) screen_record: Option<u64>,
    /// Otherwise the cursor stays where the operator left it.
    pub(in crate::compare) sets_cursor: bool,
    /// Bytes were lost, so `screen` may not be what this key led to.
    pub(in crate::compare) has_gap: bool,
    /// The lost bytes were the terminal's, so there may have been more keys before the next step.
    pub(in crate::compare) may_lack_keys: bool,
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
pub(in crate::compare) enum CodePageSource {
    Unstated,
    /// The terminal's reply to a query.
    Query,
    /// That of an x3270 trace.
    Heading,
}

pub(crate) struct RecordedSession {
    pub(in crate::compare) code_page_source: CodePageSource,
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
pub(in crate::compare) struct Passing {
    pub(in crate::compare) text: KeptText,
    pub(in crate::compare) field: Field,
    pub(in crate::compare) position: Position,
    /// The first record after which it was there.
    pub(in crate::compare) record: Option<u64>,
    /// `None` if the recording has no times.
    pub(in crate::compare) stood: Option<Duration>,
}
