//! What a comparison finds: its differences, and what it did not cover.

use std::collections::{BTreeMap, BTreeSet};

use compact_str::CompactString;
use foldhash::HashMap;

use super::recording::digest;
use super::recording::{Position, Step, Text};
use crate::base::Certainty;

const MOST_LISTED: usize = 10_000;
/// So that one field, whose value differs on every screen, does not use up the list.
const MOST_OF_ONE_FIELD: usize = 1_000;
const MOST_REPEATS_LISTED: usize = 20;

/// The kinds that reports name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Terminal,
    Key,
    Input,
    Prediction,
    Text,
    Attribute,
    Mdt,
    Colour,
    Cursor,
    Field,
    Answer,
    Only(Version),
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Terminal => "terminal",
            Self::Key => "key",
            Self::Input => "input",
            Self::Prediction => "prediction",
            Self::Text => "text",
            Self::Attribute => "attribute",
            Self::Mdt => "mdt",
            Self::Colour => "colour",
            Self::Cursor => "cursor",
            Self::Field => "field",
            Self::Answer => "answer",
            Self::Only(Version::Old) => "only-old",
            Self::Only(Version::New) => "only-new",
        }
    }
}

/// What differs, exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Topic {
    TerminalType,
    CodePage,
    ScreenSize,
    ExtraSession(Version),
    ExtraKey(Version),
    Key,
    Input,
    /// With the receive that it is the result of.
    Result(&'static str),
    Map,
    Received,
    Answer,
    OtherScreen,
    ExtraField(Version),
    Moved,
    Length,
    Attribute,
    Mdt,
    Colour,
    Text,
    /// Text that was gone again before the next key.
    Passing,
    Cursor,
    Printing,
}
impl Topic {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::TerminalType | Self::CodePage | Self::ScreenSize => Kind::Terminal,
            Self::ExtraSession(version) | Self::ExtraKey(version) => Kind::Only(version),
            Self::Key => Kind::Key,
            Self::Input => Kind::Input,
            Self::Result(_) | Self::Map | Self::Received => Kind::Prediction,
            Self::Answer | Self::Printing => Kind::Answer,
            Self::OtherScreen | Self::ExtraField(_) | Self::Moved | Self::Length => Kind::Field,
            Self::Attribute => Kind::Attribute,
            Self::Mdt => Kind::Mdt,
            Self::Colour => Kind::Colour,
            Self::Text | Self::Passing => Kind::Text,
            Self::Cursor => Kind::Cursor,
        }
    }

    /// It is in what the host drew, and not in the key before that.
    pub(crate) fn is_on_screen(self) -> bool {
        use Kind::*;
        self == Self::ScreenSize
            || matches!(self.kind(), Text | Attribute | Mdt | Colour | Cursor | Field)
    }
}

/// What one side has.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Value<'a> {
    Absent,
    /// Words that hold no text of a screen.
    Words(CompactString),
    Text(Text<'a>),
    Position(Position),
    Received {
        length: u16,
        flag: Option<u8>,
        text: Text<'a>,
        ends_in_nulls: bool,
    },
}

impl Value<'_> {
    pub(super) fn words(words: impl std::fmt::Display) -> Self {
        Self::Words(compact_str::format_compact!("{words}"))
    }
}

/// The field that a difference is in.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subject<'a> {
    pub(crate) name: Option<&'a str>,
    pub(crate) label: Option<Text<'a>>,
    /// Of its first data position, on each side that has it.
    pub(crate) positions: [Option<Position>; 2],
}

impl Subject<'_> {
    /// On the new side, if it is there.
    pub(crate) fn position(&self) -> Option<Position> {
        self.positions[1].or(self.positions[0])
    }
}

pub(crate) struct Difference<'a> {
    pub(crate) topic: Topic,
    pub(crate) subject: Subject<'a>,
    pub(crate) values: [Value<'a>; 2],
    /// Where it first shows.
    pub(crate) sessions: [Option<u64>; 2],
    pub(crate) steps: [Option<&'a Step>; 2],
    /// For a screen, the last record that wrote on it; otherwise the key.
    pub(crate) records: [Option<u64>; 2],
    /// Of a prediction.
    pub(crate) certainty: Option<Certainty>,
    /// The earlier difference that it follows from.
    pub(crate) cause: Option<usize>,
    /// How often it shows.
    pub(crate) count: usize,
    /// The records of the next few times that it shows in the same sessions.
    pub(crate) repeats: Vec<[Option<u64>; 2]>,
}

impl<'a> Difference<'a> {
    /// One that shows once, in no field and at no step.
    pub(super) fn new(topic: Topic, values: [Value<'a>; 2], sessions: [Option<u64>; 2]) -> Self {
        let (subject, steps, records, certainty, cause, repeats) = Default::default();
        Self {
            topic,
            subject,
            values,
            sessions,
            steps,
            records,
            certainty,
            cause,
            count: 1,
            repeats,
        }
    }
    /// The same for differences of one topic in one field, whatever their values.
    pub(crate) fn series(&self) -> u64 {
        let Subject { name, label, positions } = self.subject;
        digest((self.topic, name, label.filter(|_| name.is_none()), positions))
    }
}

/// In the order in which they first show.
#[derive(Default)]
pub(crate) struct Differences<'a> {
    pub(crate) listed: Vec<Difference<'a>>,
    /// How many more there are, past the limits.
    pub(crate) unlisted: usize,
    by_values: HashMap<u64, usize>,
    in_series: HashMap<u64, usize>,
}

impl<'a> Differences<'a> {
    /// A repeat is only counted. Returns its index in the list.
    pub(super) fn add(&mut self, new: Difference<'a>) -> Option<usize> {
        let series = new.series();
        // No two keys or sessions that one side lacks are the same one.
        let own = matches!(new.topic.kind(), Kind::Only(_)).then_some(self.listed.len());
        let identity = digest((series, &new.values, own));
        if let Some(&index) = self.by_values.get(&identity) {
            let known = &mut self.listed[index];
            known.count += 1;
            if known.sessions == new.sessions && known.repeats.len() < MOST_REPEATS_LISTED {
                known.repeats.push(new.records);
            }
            return Some(index);
        }
        let in_series = self.in_series.get(&series).copied().unwrap_or(0);
        if self.listed.len() == MOST_LISTED || in_series == MOST_OF_ONE_FIELD {
            self.unlisted += 1;
            return None;
        }
        self.in_series.insert(series, in_series + 1);
        self.by_values.insert(identity, self.listed.len());
        self.listed.push(new);
        Some(self.listed.len() - 1)
    }
}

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

// The two sides of a comparison.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Version {
    Old,
    New,
}

impl Version {
    pub(crate) const BOTH: [Self; 2] = [Self::Old, Self::New];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Old => "old",
            Self::New => "new",
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Old => Self::New,
            Self::New => Self::Old,
        }
    }

    /// Its part of something that comes in twos.
    pub(crate) fn of<T>(self, [old, new]: [T; 2]) -> T {
        match self {
            Self::Old => old,
            Self::New => new,
        }
    }

    /// A value on this side, and none on the other.
    pub(crate) fn alone<T>(self, value: T) -> [Option<T>; 2] {
        match self {
            Self::Old => [Some(value), None],
            Self::New => [None, Some(value)],
        }
    }
}
