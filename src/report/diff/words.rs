//! A comparison in words, for every format: each difference, and the whole.

use std::fmt::Write;

use crate::base::text::counted;
use crate::diff::{
    Comparison, Difference, Key, LeftOut, Match, Obstacle, Pair, Position, Shown, Text, Topic,
    Uncompared, Value, Verdict, Version,
};
use crate::text::without_leaders;

/// Of a text in a sentence.
const LONGEST_QUOTE: usize = 80;

fn position_in_words(Position { row, column }: Position) -> String {
    format!("row {row}, column {column}")
}

/// Such as `#7`, or `old #7, new #9`.
pub(super) fn records_in_words(records: [Option<u64>; 2]) -> Option<String> {
    match records {
        [Some(old), Some(new)] if old == new => Some(format!("#{old}")),
        [Some(old), Some(new)] => Some(format!("old #{old}, new #{new}")),
        [Some(old), None] => Some(format!("old #{old}")),
        [None, Some(new)] => Some(format!("new #{new}")),
        [None, None] => None,
    }
}

pub(super) fn sessions_in_words(sessions: [Option<u64>; 2]) -> String {
    let each = Version::BOTH.into_iter().filter_map(|version| {
        Some(format!("{} session {}", version.name(), version.of(sessions)?))
    });
    each.collect::<Vec<_>>().join(", ")
}

/// Quotes two texts. If they are long, it is the part in which they first differ.
/// Trailing blanks are quoted only where nothing else differs.
fn quoted(texts: [&str; 2]) -> [String; 2] {
    const CONTEXT: usize = 20;
    let trimmed = texts.map(|text| text.trim_end_matches(' '));
    // A text of blanks alone would look like none.
    let texts = match trimmed[0] == trimmed[1] {
        true => texts,
        false => {
            [0, 1].map(|side| if trimmed[side].is_empty() { texts[side] } else { trimmed[side] })
        }
    };
    let same = texts[0].chars().zip(texts[1].chars()).take_while(|(old, new)| old == new).count();
    let is_long = texts.iter().any(|text| text.chars().count() > LONGEST_QUOTE);
    let skipped = if is_long { same.saturating_sub(CONTEXT) } else { 0 };
    texts.map(|text| {
        let mut rest = text.chars().skip(skipped);
        let part: String = rest.by_ref().take(LONGEST_QUOTE).collect();
        let [lead, tail] =
            [skipped > 0, rest.next().is_some()].map(|is_cut| if is_cut { "…" } else { "" });
        format!("\"{lead}{part}{tail}\"")
    })
}

#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub(super) comparison: &'a Comparison<'a>,
    pub(super) difference: &'a Difference<'a>,
}

impl<'a> Words<'a> {
    pub(super) fn of_all(comparison: &'a Comparison<'a>) -> impl Iterator<Item = Self> {
        comparison.differences.listed.iter().map(move |difference| Self { comparison, difference })
    }

    fn show(&self, text: Text<'_>) -> Shown {
        self.comparison.withheld.show(text)
    }

    fn texts(&self) -> [Option<Shown>; 2] {
        self.difference.values.each_ref().map(|value| match value {
            Value::Text(text) | Value::Received { text, .. } => Some(self.show(*text)),
            _ => None,
        })
    }

    pub(super) fn is_masked(&self) -> bool {
        self.texts().iter().flatten().any(|shown| shown.is_masked)
    }

    /// Each side's value, whole. One that is masked or absent is `None`.
    pub(super) fn values(&self) -> [Option<String>; 2] {
        let phrases = self.phrases();
        Version::BOTH.map(|version| match version.of(self.difference.values.each_ref()) {
            Value::Absent => None,
            Value::Text(text) => {
                Some(self.show(*text)).filter(|shown| !shown.is_masked).map(|shown| shown.text)
            }
            _ => Some(version.of(phrases.clone())),
        })
    }

    /// Each side's value, for a sentence.
    fn phrases(&self) -> [String; 2] {
        let texts = self.texts();
        let quotes =
            quoted(texts.each_ref().map(|shown| shown.as_ref().map_or("", |shown| &shown.text)));
        Version::BOTH.map(|version| {
            let quote = match version.of(texts.each_ref()) {
                Some(shown) if shown.is_masked && !shown.text.contains(char::is_alphanumeric) => {
                    "masked text"
                }
                _ => version.of(quotes.each_ref()),
            };
            match version.of(self.difference.values.each_ref()) {
                Value::Absent => "nothing".to_owned(),
                Value::Words(words) => words.to_string(),
                Value::Position(position) => position_in_words(*position),
                Value::Text(text) if text.is_empty() => "no text".to_owned(),
                Value::Text(_) => quote.to_owned(),
                Value::Received { length, flag, text, ends_in_nulls } => {
                    let data = match (text.is_empty(), ends_in_nulls) {
                        (true, true) => "nulls".to_owned(),
                        (true, false) => "blanks".to_owned(),
                        (false, true) => format!("{quote} padded with nulls"),
                        (false, false) => quote.to_owned(),
                    };
                    match flag {
                        Some(0) => format!("L={length} and {data}"),
                        Some(flag) => format!("L={length}, F=X'{flag:02X}' and {data}"),
                        None => format!("{length} bytes with {data}"),
                    }
                }
            }
        })
    }

    /// The text beside the field, without its leader dots and colon.
    pub(super) fn label(&self) -> Option<String> {
        const LONGEST: usize = 30;
        let shown = self.show(self.difference.subject.label?);
        let label = without_leaders(without_leaders(&shown.text).rsplit("   ").next()?);
        (!shown.is_masked && !label.is_empty()).then(|| label.chars().take(LONGEST).collect())
    }

    /// The field, by its name or label, and by its place if that is wanted or needed.
    fn field(&self, with_place: bool) -> Option<String> {
        let subject = &self.difference.subject;
        let name = subject.name.map(str::to_owned);
        let name =
            name.or_else(|| self.label().map(|label| format!("the field after \"{label}\"")));
        match (name, subject.position().map(position_in_words)) {
            (Some(name), Some(place)) if with_place => Some(format!("{name} ({place})")),
            (None, Some(place)) => Some(format!("the field at {place}")),
            (name, _) => name,
        }
    }

    fn key(&self, version: Version) -> Option<&'a Key> {
        version.of(self.difference.steps)?.key.as_ref()
    }

    /// What the operator typed before a key, such as `, with "9" typed in OPTION`.
    fn typing(&self, key: &Key) -> String {
        const MOST: usize = 3;
        let mut typed = key.sent.fields.iter().enumerate().filter(|(_, field)| field.is_typed());
        let mut all = String::new();
        for (index, field) in typed.by_ref().take(MOST) {
            let shown = self.show(key.sent.text(index));
            let [quote, _] = quoted([shown.text.trim(), ""]);
            let place =
                field.start.map(|start| position_in_words(Position::of(start, key.sent.size)));
            all += if all.is_empty() { ", with " } else { ", " };
            _ = match (&field.name, place) {
                (Some(name), _) => write!(all, "{quote} in {}", name.as_str()),
                (None, Some(place)) => write!(all, "{quote} at {place}"),
                (None, None) => write!(all, "{quote}"),
            };
        }
        all + if typed.next().is_some() { " and more" } else { "" }
    }

    /// One sentence. `with_place` may be false if the sentence before it was about the same field.
    pub(super) fn sentence(&self, with_place: bool) -> String {
        let Difference { topic, values, sessions, .. } = self.difference;
        let [old, new] = self.phrases();
        let named = self.field(with_place && *topic != Topic::Moved);
        let field = named.as_deref().unwrap_or("the unformatted screen");
        let mut sentence = match *topic {
            Topic::Text | Topic::Input if old == new && self.is_masked() => {
                let verb = if *topic == Topic::Text { "shows" } else { "sends" };
                format!("{field} {verb} other text, which is masked")
            }
            Topic::TerminalType => format!("the terminal is {new}, where it was {old}"),
            Topic::CodePage => format!("the code page is {new}, where it was {old}"),
            Topic::ScreenSize => format!("the screen is {new}, where it was {old}"),
            Topic::ExtraSession(version) => format!(
                "{}, with {}, has no partner in the {} recording",
                sessions_in_words(*sessions),
                version.of([old, new]),
                version.other().name()
            ),
            Topic::ExtraKey(version) => format!(
                "only the {} recording has this {}{}",
                version.name(),
                version.of([old, new]),
                self.key(version).map(|key| self.typing(key)).unwrap_or_default()
            ),
            Topic::Key => format!("the key is {new}, where it was {old}"),
            Topic::Input if values[1] == Value::Absent => {
                format!("{field} is not sent, where it sent {old}")
            }
            Topic::Input if values[0] == Value::Absent => {
                format!("{field} sends {new}, where it was not sent")
            }
            Topic::Input => format!("{field} sends {new}, where it sent {old}"),
            Topic::Result(receive) => format!("{receive} gives {new}, where it gave {old}"),
            Topic::Map => format!("the input is received with {new}, where it was with {old}"),
            Topic::Received => {
                let target = self
                    .difference
                    .subject
                    .name
                    .map_or(String::new(), |name| format!(" in {name}"));
                match old == new {
                    true => format!("the program gets other data{target}, which is masked"),
                    false => format!("the program gets {new}{target}, where it got {old}"),
                }
            }
            Topic::Answer => format!("the host gives {new}, where it gave {old}"),
            Topic::OtherScreen => {
                format!("the host shows another screen: {new}, where it showed {old}")
            }
            Topic::ExtraField(Version::Old) => format!("{field} is gone; it had {old}"),
            Topic::ExtraField(Version::New) => format!("{field} is new, and has {new}"),
            Topic::Moved if self.difference.subject.name.is_none() && self.label().is_none() => {
                format!("the field at {old} has moved to {new}")
            }
            Topic::Moved => format!("{field} has moved from {old} to {new}"),
            Topic::Length => format!("{field} has the length {new}, where it had {old}"),
            Topic::Attribute => format!("{field} is {new}, where it was {old}"),
            Topic::Mdt if new == "off" => format!("{field} has lost its MDT (FSET)"),
            Topic::Mdt => format!("{field} now has its MDT on (FSET)"),
            Topic::Colour => format!("{field} is {new}, where it was {old}"),
            Topic::Text => format!("{field} shows {new}, where it showed {old}"),
            Topic::Passing if values[1] == Value::Absent => {
                format!("{field} never shows {old}, which stood there for a time")
            }
            Topic::Passing if values[0] == Value::Absent => {
                format!("for a time, {field} shows {new}, which it never did")
            }
            Topic::Passing => format!("for a time, {field} shows {new}, where it showed {old}"),
            Topic::Printing => format!("the host prints {new}, where it printed {old}"),
            Topic::Cursor => {
                let inside = self
                    .difference
                    .subject
                    .name
                    .map_or(String::new(), |name| format!(" in {name}"));
                format!("the host leaves the cursor at {new}{inside}, where it left it at {old}")
            }
        };
        if let Some(first) = sentence.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        match self.difference.certainty {
            Some(certainty) => format!("{sentence} [{}].", certainty.name()),
            None => sentence + ".",
        }
    }

    /// Where it first shows, such as `Screen #7, map CONS`.
    pub(super) fn place(&self) -> String {
        let Difference { topic, steps, sessions, .. } = self.difference;
        let key = self.key(Version::New).or(self.key(Version::Old));
        let screen = steps.iter().rev().flatten().find_map(|step| match topic.is_on_screen() {
            true => step.screen.as_ref()?.map.as_ref(),
            false => step.key.as_ref()?.screen.as_ref()?.map.as_ref(),
        });
        let screen = screen.filter(|_| *topic != Topic::OtherScreen);
        let map = screen.map_or(String::new(), |map| format!(", map {}", map.as_str()));
        let records = records_in_words(self.difference.records);
        let records = records.map_or(String::new(), |records| format!(" {records}"));
        let place = match (topic, key) {
            (Topic::ExtraSession(_), _) => return "Other sessions".to_owned(),
            (Topic::Printing, _) => return "The printers".to_owned(),
            (Topic::TerminalType | Topic::CodePage, _) => "The terminal".to_owned(),
            (_, None) => format!("First screen{records}{map}"),
            (_, Some(_)) if topic.is_on_screen() => format!("Screen{records}{map}"),
            (Topic::Key, _) => format!("Key{records}{map}"),
            (_, Some(key)) => format!("Key{records}, {}{map}", key.name),
        };
        match self.comparison.pairs.len() {
            1 => place,
            _ => format!("{place} ({})", sessions_in_words(*sessions)),
        }
    }
}

/// A line for each side.
pub(super) fn sides(comparison: &Comparison<'_>) -> [String; 2] {
    Version::BOTH.map(|version| {
        let recording = version.of(comparison.recordings);
        let sessions = match &recording.sessions[..] {
            [only] => format!("session {}", only.about.number),
            all => counted(all.len(), "session"),
        };
        let keys: usize = recording.sessions.iter().map(|session| session.keys()).sum();
        format!("{}: {}, {sessions}, {}", version.name(), recording.name, counted(keys, "key"))
    })
}

/// Why two sessions were paired, if there was any choice.
pub(super) fn pairing(pair: &Pair<'_>) -> Option<String> {
    let [old, new] = pair.sessions;
    let why = match pair.how {
        Match::Only => return None,
        Match::SameKeys => "the operator pressed the same keys and typed the same".to_owned(),
        Match::MostAlike(count) => format!(
            "they are the most alike, with {count} of {} in common",
            counted(old.keys().max(new.keys()), "key")
        ),
    };
    Some(format!(
        "Old session {} is compared with new session {}: {why}.",
        old.about.number, new.about.number
    ))
}

pub(super) fn uncompared(comparison: &Comparison<'_>, what: &Uncompared) -> String {
    let recording = format!("the {} recording", what.version.name());
    let key = records_in_words(what.records).map(|records| format!("key {records}"));
    let screen =
        key.as_ref().map_or("A screen".to_owned(), |key| format!("The screen after {key}"));
    let key = key.unwrap_or("a key".to_owned());
    let (subject, cause) = match &what.obstacle {
        Obstacle::LostScreen => (screen, format!("a gap in {recording} hides it")),
        Obstacle::PartScreen => (screen, format!("{recording} does not have all of it")),
        Obstacle::LostKey => {
            (format!("The {key}"), format!("a gap in {recording} may hide the same key"))
        }
        Obstacle::LostInput => (
            format!("What the program gets from {key}"),
            format!("{recording} lacks a part of the input or of its screen"),
        ),
        Obstacle::UnknownText => (
            format!("Some text at {key}"),
            format!(
                "in {recording} its field is not known, so it may be a password; --show-unknown compares it"
            ),
        ),
        Obstacle::StandIns => (
            format!("Some text at {key}"),
            format!(
                "{recording} is a clean capture in which it is masked; --ignore-field or --ignore-at leaves it out"
            ),
        ),
        Obstacle::LostSize => (
            "The size of a file or a print job".to_owned(),
            format!("{recording} lacks a part of it"),
        ),
        Obstacle::Unread(finding) => (format!("A part of {recording}"), finding.clone()),
    };
    let sessions = match what.sessions {
        [Some(_), Some(_)] if comparison.pairs.len() > 1 => {
            format!(" ({})", sessions_in_words(what.sessions))
        }
        _ => String::new(),
    };
    let more =
        if what.count > 1 { format!(" That happens {} times.", what.count) } else { String::new() };
    format!("{subject}{sessions} could not be compared: {cause}.{more}")
}

pub(super) fn all_uncompared<'a>(
    comparison: &'a Comparison<'_>,
) -> impl Iterator<Item = String> + 'a {
    comparison.omissions.uncompared.iter().map(|what| uncompared(comparison, what))
}

/// The stable name, and the words.
pub(super) fn names_of(what: LeftOut) -> (&'static str, &'static str) {
    match what {
        LeftOut::Clock => ("clock", "the clock and today's date, which --exact compares"),
        LeftOut::Hidden => ("hidden", "hidden values"),
        LeftOut::LuName => ("lu-name", "the LU name on the screen"),
        LeftOut::Ignored => ("ignored", "the values of the fields to ignore"),
        LeftOut::OperatorCursor => ("operator-cursor", "where the operator left the cursor"),
        LeftOut::Residue => ("sent-back", "fields sent back from screens that are not a pair"),
        LeftOut::Unmapped => ("unmapped", "L, F and I where a map fits only one side"),
        LeftOut::ReplacedScreens => ("replaced", "text that the host soon replaced"),
        LeftOut::OtherSessions => ("other-sessions", "the other sessions"),
        LeftOut::Contents => ("contents", "the contents of files and print jobs"),
        LeftOut::TelnetText => ("telnet-text", "line-by-line Telnet text"),
    }
}

pub(super) fn left_out(comparison: &Comparison<'_>) -> String {
    const MOST_NAMES: usize = 4;
    let met = comparison.omissions.left_out.iter().map(|(&what, names)| {
        let listed = Vec::from_iter(names.iter().take(MOST_NAMES).map(String::as_str)).join(", ");
        match names.len() {
            0 => names_of(what).1.to_owned(),
            1..=MOST_NAMES => format!("{} ({listed})", names_of(what).1),
            _ => format!("{} ({listed} and more)", names_of(what).1),
        }
    });
    let all: Vec<_> = met.chain(["addresses, LU names and speed".to_owned()]).collect();
    format!("Left out: {}.", all.join("; "))
}

pub(super) fn unlisted(comparison: &Comparison<'_>) -> Option<String> {
    let count = comparison.differences.unlisted;
    (count > 0).then(|| format!("Past the limit of what a report lists, there are {count} more."))
}

pub(super) fn verdict(comparison: &Comparison<'_>) -> String {
    let keys = counted(comparison.keys, "key");
    match comparison.verdict() {
        Verdict::Same => format!("The same: no difference in {keys} and their screens."),
        Verdict::Different => {
            let count = comparison.differences.listed.len() + comparison.differences.unlisted;
            format!("Different: {}, with {keys} lined up.", counted(count, "difference"))
        }
        Verdict::Unknown => {
            format!(
                "Cannot tell: no difference in what was compared, with {keys} lined up, but some could not be."
            )
        }
    }
}
