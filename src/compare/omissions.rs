//! What a comparison did not cover: by design, or because a recording lacks it.

use std::collections::{BTreeMap, BTreeSet};

use super::version::Version;

/// What is passed over on purpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LeftOut {
    Clock,
    Hidden,
    LuName,
    Ignored,
    OperatorCursor,
    /// What a key that the other side lacks left on the screen, and the next key sent back.
    Residue,
    /// The fields of a prediction for which only one side has a map.
    Unmapped,
    ReplacedScreens,
    OtherSessions,
    /// Of files and print jobs.
    Contents,
    TelnetText,
}

/// Why something could not be compared.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// A gap hides a screen.
    LostScreen,
    /// A gap may hide a key that the other side has.
    LostKey,
    /// A key's record is cut short, or a gap hides its screen.
    LostInput,
    /// The recording has only a part of a screen that the other has whole.
    PartScreen,
    /// Text differs in a field that may be non-display.
    UnknownText,
    /// A clean capture has stand-ins for text that a mask covered.
    StandIns,
    /// The sizes of a file, or of what was printed, differ beside a gap.
    LostSize,
    /// In the words of a finding.
    Unread(String),
}

pub(crate) struct Uncompared {
    pub(crate) obstacle: Obstacle,
    /// The recording that is at fault.
    pub(crate) version: Version,
    /// Where it first happened.
    pub(crate) sessions: [Option<u64>; 2],
    pub(crate) records: [Option<u64>; 2],
    pub(crate) count: usize,
}

impl Uncompared {
    /// Of no session in particular.
    pub(super) fn of_recording(obstacle: Obstacle, version: Version) -> Self {
        Self { obstacle, version, sessions: [None; 2], records: [None; 2], count: 1 }
    }
}

#[derive(Default)]
pub(crate) struct Omissions {
    /// Each with some of the fields in which it was met.
    pub(crate) left_out: BTreeMap<LeftOut, BTreeSet<String>>,
    pub(crate) uncompared: Vec<Uncompared>,
}

impl Omissions {
    pub(super) fn leave_out(&mut self, what: LeftOut, field: Option<&str>) {
        const MOST_NAMES: usize = 100;
        let names = self.left_out.entry(what).or_default();
        if let Some(name) = field.filter(|name| names.len() < MOST_NAMES && !names.contains(*name))
        {
            names.insert(name.to_owned());
        }
    }

    /// Repeats within a pair of sessions, which come one after another, are only counted.
    pub(super) fn add(&mut self, new: Uncompared) {
        let of_pair = self.uncompared.iter_mut().rev();
        let mut of_pair = of_pair.take_while(|known| known.sessions == new.sessions);
        match of_pair.find(|known| (&known.obstacle, known.version) == (&new.obstacle, new.version))
        {
            Some(known) => known.count += 1,
            None => self.uncompared.push(new),
        }
    }
}
