//! What is kept of each side: its sessions, as lists of steps.

mod events;
mod key;
mod screen;
mod shared;
mod step;
mod text;

use crate::base::{Error, Place};
use crate::mask::FieldNames;
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::session::Sessions;
use crate::settings::Settings;
use events::Steps;

pub(super) use events::{digest_of, digests_of};
pub(super) use key::{Prediction, SentField};
pub(super) use screen::Coverage;
pub(crate) use screen::{Field, Highlight, Look, Position, Screen};
pub(super) use shared::digest;
pub use step::Recording;
pub(super) use step::{CodePageSource, Passing, Printed};
pub(crate) use step::{Key, RecordedSession, Step};
pub(crate) use text::Text;
pub(super) use text::Visibility;

// Reads one side, within the limits of a comparison.

const MOST_KEYS: usize = 100_000;
/// Each is weighed against every session of the other side.
const MOST_SESSIONS: usize = 1_000;
const MOST_BYTES: usize = 512 << 20;

fn passed_limit(steps: &Steps<'_>) -> Option<String> {
    if steps.keys > MOST_KEYS {
        Some(format!("{MOST_KEYS} keys"))
    } else if steps.sessions() > MOST_SESSIONS {
        Some(format!("{MOST_SESSIONS} sessions"))
    } else {
        (steps.bytes() > MOST_BYTES).then(|| format!("{} MiB of screens", MOST_BYTES >> 20))
    }
}

/// What a reader feeds. It closes as soon as a limit is passed.
pub struct Recorder<'a> {
    sessions: Sessions<'a, Steps<'a>>,
    passed_limit: Option<String>,
}

impl<'a> Recorder<'a> {
    /// `wanted` is the number of the only session to keep.
    pub fn new(settings: &'a Settings, ignored: &FieldNames, wanted: Option<u64>) -> Self {
        let steps = Steps::new(settings, ignored, wanted);
        Self { sessions: Sessions::new(settings, steps), passed_limit: None }
    }

    /// It is an error if a limit was passed, or if there is nothing to compare.
    pub fn finish(self, name: &str) -> Result<Recording, Error> {
        let Steps { mut recording, wanted, last_session, .. } = self.sessions.sink;
        let cause = match (self.passed_limit, wanted, recording.losses.first()) {
            (Some(limit), None, _) if last_session > 1 => format!(
                "it is past the limit of {limit} for a comparison; choose one session with --old-session and --new-session"
            ),
            (Some(limit), ..) => format!("it is past the limit of {limit} for a comparison"),
            _ if !recording.sessions.is_empty() => {
                recording.name = name.to_owned();
                recording.sessions.sort_by_key(|session| session.about.number);
                return Ok(recording);
            }
            (_, Some(number), _) if (1..number).contains(&last_session) => {
                format!("there is no session {number}; the last is {last_session}")
            }
            (_, _, Some(loss)) => format!("there is nothing to compare: {loss}"),
            _ if last_session == 0 => {
                "there is nothing to compare: it has no TN3270 traffic".into()
            }
            (_, Some(number), _) => {
                format!("there is nothing to compare: session {number} has no screen and no key")
            }
            _ => "there is nothing to compare: no session has a screen or a key".into(),
        };
        Err(Error::new(cause).in_file(name))
    }
}

impl Wire for Recorder<'_> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]) {
        if !self.is_closed() {
            self.sessions.payload(place, slot, envelope, bytes);
            self.passed_limit = passed_limit(&self.sessions.sink);
        }
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        if self.is_closed() {
            return;
        }
        let steps = &mut self.sessions.sink;
        // A trace holds one session at a time.
        if matches!(&control, Control::Emulator { named, announced, .. } if named.is_some() || announced.is_some())
            && steps.wanted.is_none_or(|wanted| wanted == steps.last_session)
        {
            steps.learn_code_page(steps.last_session, CodePageSource::Heading);
        }
        self.sessions.control(place, slot, control);
    }

    fn is_closed(&self) -> bool {
        self.passed_limit.is_some()
    }
}
