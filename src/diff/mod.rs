//! Compares two recordings by what they mean. It reads no files and knows no formats.
//!
//! `recording` keeps each session as a list of steps, a step being a key and its answer. `pairing`
//! finds the sessions that belong together, `align` lines up their steps, and `changes` compares
//! each pair of steps. Whatever comes in twos is an array, with the old side first.

mod align;
mod changes;
mod difference;
mod recording;
mod tolerance;
mod withheld;

use crate::base::text::counted;
use align::{Signature, align, pair};
use changes::{Results, SessionComparer};
use difference::{Differences, Omissions};
use recording::{Printed, RecordedSession};
use withheld::Withheld;

pub(crate) use align::{Match, Pair};
pub(crate) use difference::{
    Difference, Kind, LeftOut, Obstacle, Topic, Uncompared, Value, Version,
};
pub(crate) use recording::{Highlight, Key, Look, Position, Screen, Text};
pub use recording::{Recorder, Recording};
pub use tolerance::Criteria;
pub(crate) use withheld::Shown;

// A whole comparison, from two recordings to its verdict.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Same,
    Different,
    /// No difference was found, but something could not be compared.
    Unknown,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Different => "different",
            Self::Unknown => "unknown",
        }
    }
}

pub struct Comparison<'a> {
    pub(crate) recordings: [&'a Recording; 2],
    pub(crate) pairs: Vec<Pair<'a>>,
    /// How many keys were lined up with one of the other side.
    pub(crate) keys: usize,
    pub(crate) differences: Differences<'a>,
    pub(crate) omissions: Omissions,
    pub(crate) withheld: Withheld,
}

impl<'a> Comparison<'a> {
    pub fn new(recordings: [&'a Recording; 2], criteria: &Criteria) -> Self {
        let signatures =
            recordings.map(|side| side.sessions.iter().map(Signature::of_keys).collect::<Vec<_>>());
        let mut results = Results::new(recordings.iter().all(|side| side.shows_hidden));
        let (mut pairs, mut keys) = (Vec::new(), 0);
        for (indexes, how) in pair([&signatures[0], &signatures[1]]) {
            let sessions = [0, 1].map(|side| &recordings[side].sessions[indexes[side]]);
            let rows = align(&signatures[0][indexes[0]], &signatures[1][indexes[1]]);
            keys += rows.iter().filter(|row| row.iter().all(Option::is_some)).count();
            SessionComparer::compare(sessions, &rows, criteria, &mut results);
            pairs.push(Pair { sessions, how });
        }
        results.withhold_typing(recordings);
        if !results.differences.listed.is_empty() {
            results.withheld.add_masked_values(recordings);
        }
        let Results { differences, omissions, withheld, .. } = results;
        let mut comparison = Self { recordings, pairs, keys, differences, omissions, withheld };
        Version::BOTH.into_iter().for_each(|version| comparison.add_unpaired(version));
        comparison.add_printing();
        comparison
    }

    /// Accounts for all of one side that is in no pair.
    fn add_unpaired(&mut self, version: Version) {
        let recording = version.of(self.recordings);
        let is_paired = |session: &&RecordedSession| {
            self.pairs
                .iter()
                .any(|pair| version.of(pair.sessions).about.number == session.about.number)
        };
        for session in recording.sessions.iter().filter(|session| !is_paired(session)) {
            if version.other().of(self.recordings).is_chosen {
                self.omissions.leave_out(LeftOut::OtherSessions, None);
                continue;
            }
            let keys = version.alone(Value::words(counted(session.keys(), "key")));
            let values = keys.map(|value| value.unwrap_or(Value::Absent));
            self.differences.add(Difference::new(
                Topic::ExtraSession(version),
                values,
                version.alone(session.about.number),
            ));
        }
        for loss in &recording.losses {
            self.omissions.add(Uncompared::of_recording(Obstacle::Unread(loss.clone()), version));
        }
        if recording.has_telnet_text {
            self.omissions.leave_out(LeftOut::TelnetText, None);
        }
    }

    /// A printer has no keys to line up, and its jobs may come from any session. So all are taken together.
    fn add_printing(&mut self) {
        let printed = self.recordings.map(|recording| recording.printed);
        let at_fault =
            Version::BOTH.into_iter().find(|side| side.of(self.recordings).may_lack_printing);
        if printed == [Printed::default(); 2] {
            return;
        }
        if self.recordings.iter().any(|recording| recording.is_chosen) {
            self.omissions.leave_out(LeftOut::OtherSessions, None);
        } else if printed[0] == printed[1] {
            self.omissions.leave_out(LeftOut::Contents, None);
        } else if let Some(version) = at_fault {
            self.omissions.add(Uncompared::of_recording(Obstacle::LostSize, version));
        } else {
            self.differences.add(Difference::new(
                Topic::Printing,
                printed.map(Value::words),
                [None; 2],
            ));
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        if !self.differences.listed.is_empty() {
            Verdict::Different
        } else if !self.omissions.uncompared.is_empty() {
            Verdict::Unknown
        } else {
            Verdict::Same
        }
    }
}
