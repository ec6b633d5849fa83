//! What a report says of a comparison as a whole.

use super::words::{records_in_words, sessions_in_words};
use crate::base::text::counted;
use crate::compare::{Comparison, LeftOut, Match, Obstacle, Pair, Uncompared, Verdict, Version};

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
