//! What in a screen's text shows which system wrote it.

use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};

use super::message_id::leading_id;
use super::{System, SystemMessage};
use crate::ebcdic::{CodePage, invariant};
use crate::screen::Screen;
use crate::text::{Phrase, Phrases};

const ARROW: [u8; 4] = [0x7E, 0x7E, 0x7E, 0x6E];
/// "croll" and "CROLL", of the field that every ISPF and SDSF listing has.
const SCROLL: [[u8; 5]; 2] = [[0x83, 0x99, 0x96, 0x93, 0x93], invariant(b"CROLL")];
pub(super) const VM_STATES: [&str; 6] =
    ["RUNNING", "CP READ", "VM READ", "MORE...", "HOLDING", "NOT ACCEPTED"];
/// The status area takes the last positions of the screen, after its attribute.
const VM_STATUS_AREA: usize = 20;
pub(super) const TSO_TITLES: [&str; 9] = [
    "TSO/E LOGON",
    "ISPF PRIMARY OPTION MENU",
    "ISPF/PDF PRIMARY OPTION MENU",
    "ISPF COMMAND SHELL",
    "SDSF PRIMARY OPTION MENU",
    "SDSF MENU",
    "SDSF STATUS DISPLAY",
    "SDSF OUTPUT DISPLAY",
    "SDSF SYSLOG",
];
/// Nobody is sent more messages of CICS or IMS at once. More are a log that is being read.
const MOST_MESSAGES: usize = 3;

/// What a record says of the system.
pub(crate) enum Evidence {
    /// With the evidence, in words.
    Is(System, String),
    /// The terminal has left it.
    Left(String),
}

/// Words, in two parts. Most evidence only confirm what is known, and are never put together.
type Reason<'a> = [&'a str; 2];

/// What one record wrote, and the screen that it left.
pub struct Page<'a> {
    /// With nothing masked that the operator could read.
    pub(crate) phrases: &'a Phrases,
    /// It says what may be shown of them.
    pub(crate) screen: Screen<'a>,
    pub(crate) is_erased: bool,
}

fn starts_in_any_case(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|text| text.eq_ignore_ascii_case(start))
}

impl Page<'_> {
    fn columns(&self) -> usize {
        self.screen.buffer.size().columns().into()
    }

    fn ids(&self) -> impl Iterator<Item = (System, &str)> {
        self.phrases.rejoined().filter_map(|phrase| leading_id(phrase.text))
    }

    /// Whether any messages of CICS and IMS are only being read, as data.
    fn is_listing(&self) -> bool {
        self.ids().filter(|(system, _)| matches!(system, System::Cics | System::Ims)).count()
            > MOST_MESSAGES
            || (self.screen.buffer.shows(&ARROW)
                && SCROLL.iter().any(|word| self.screen.buffer.shows(word)))
    }

    /// A part of the screen that only one system draws.
    fn landmark(&self, phrase: &Phrase<'_>) -> Option<(System, Reason<'static>)> {
        let (start, columns) = (phrase.positions.start, self.columns());
        let (row, column) = (start / columns, start % columns);
        let title = phrase.text.trim_start_matches(['-', ' ']);
        let is_alone = || {
            self.phrases.iter().filter(|other| other.positions.start / columns == row).count() == 1
        };
        if start + VM_STATUS_AREA == self.screen.buffer.size().positions() {
            let state = VM_STATES.iter().find(|state| starts_in_any_case(phrase.text, state))?;
            Some((System::Vm, ["the status area, with ", state]))
        } else if let Some(title) = TSO_TITLES
            .iter()
            .filter(|_| row < 3 && phrase.is_constant)
            .find(|known| starts_in_any_case(title, known))
        {
            Some((System::Tso, ["the title ", title]))
        } else if row == 0
            && phrase.text == "Utilities"
            && self.phrases.text().contains("Menu Utilities")
        {
            Some((System::Tso, ["the action bar of ", "ISPF"]))
        } else {
            (phrase.text == "READY" && column <= 1 && is_alone())
                .then_some((System::Tso, ["the prompt ", "READY"]))
        }
    }

    /// `present` is the system so far. TSO, VM and IBM i show all sorts of text, so they are left
    /// only for a new screen that has no command line.
    pub(crate) fn evidence(&self, present: Option<System>) -> Option<Evidence> {
        if self.ids().any(|(_, id)| id == "IKJ56470I") && !self.is_listing() {
            return Some(Evidence::Left(
                "the message IKJ56470I, which follows a logoff".to_owned(),
            ));
        }
        if present == Some(System::Vm)
            && self.phrases.iter().any(|phrase| phrase.text.starts_with("DIALED TO "))
        {
            return Some(Evidence::Left("the message DIALED TO".to_owned()));
        }
        let landmark = self.phrases.iter().filter_map(|phrase| self.landmark(&phrase));
        let is_listing = self.is_listing();
        let messages = self.phrases.rejoined().filter(|_| !is_listing).filter_map(|phrase| {
            let (system, id) = leading_id(phrase.text)?;
            let is_shown = self.screen.shown(&phrase).starts_with(id);
            Some((
                system,
                if is_shown { ["the message ", id] } else { ["a message ", "whose id is masked"] },
            ))
        });
        let ibm_i = landmark_of_ibm_i(self.phrases, self.columns())
            .map(|part| (System::IbmI, ["its ", part]));
        let candidates = ibm_i.into_iter().chain(landmark).chain(messages);
        let holds_on = matches!(present, Some(System::Tso | System::Vm | System::IbmI))
            && (!self.is_erased || self.screen.buffer.shows(&ARROW));
        if holds_on {
            return None;
        }
        // Any sign of the present system outweighs all others.
        let rank = |system| {
            let firsts = [present, Some(System::Vm), Some(System::Tso)];
            firsts.iter().position(|&first| first == Some(system)).unwrap_or(firsts.len())
        };
        let (system, evidence) = candidates.min_by_key(|&(system, _)| rank(system))?;
        (Some(system) != present).then(|| Evidence::Is(system, evidence.concat()))
    }

    /// The message of the `present` system that matters most: an abend, or else the first.
    pub(crate) fn message(&self, present: Option<System>) -> Option<SystemMessage> {
        let is_meant =
            |system| present.is_none_or(|present| present == system || present == System::Other);
        let (positions, rows) =
            (self.screen.buffer.size().positions(), usize::from(self.screen.buffer.size().rows()));
        // The first row comes again after the last.
        let again = self.phrases.rejoined().map(|phrase| Phrase {
            positions: phrase.positions.start + positions..phrase.positions.end + positions,
            ..phrase
        });
        let last_row_of_text = if self.phrases.wraps() { usize::MAX } else { rows - 1 };
        let mut phrases = self.phrases.rejoined();
        let mut first = None;
        while let (rest, Some(phrase)) = (phrases.clone(), phrases.next()) {
            if leading_id(phrase.text).is_some_and(|(system, _)| is_meant(system)) {
                let message =
                    SystemMessage::read(rest.chain(again.clone()), self.screen, last_row_of_text)?;
                if message.is_abend() {
                    first = Some(message);
                    break;
                }
                first.get_or_insert(message);
            }
        }
        first.filter(|_| !self.is_listing())
    }
}

/// Each screen with words that must all be on it. Any one of them could be an application's.
const SCREENS: [(&str, [&str; 2]); 6] = [
    ("sign-on screen", ["Program/procedure", "Current library"]),
    ("sign-on screen", ["Subsystem . . . . :", "Display . . . . . :"]),
    ("command line", ["Selection or command", "F9=Retrieve"]),
    ("command line", ["Parameters or command", "F9=Retrieve"]),
    ("function keys", ["F13=Information Assistant", "F3=Exit"]),
    ("function keys", ["F23=Set initial menu", "F3=Exit"]),
];
/// They count in the first row only, since a session manager's menu may offer them.
const TITLES: [&str; 5] = [
    "IBM i Main Menu",
    "System i Main Menu",
    "i5/OS Main Menu",
    "OS/400 Main Menu",
    "AS/400 Main Menu",
];

/// The part of a screen that shows IBM i, in words.
fn landmark_of_ibm_i(phrases: &Phrases, columns: usize) -> Option<&'static str> {
    let constants = || phrases.iter().filter(|phrase| phrase.is_constant);
    let has = |words: &&str| constants().any(|phrase| phrase.text.contains(words));
    let mut first_row = constants().take_while(|phrase| phrase.positions.start < columns);
    if first_row.any(|phrase| TITLES.contains(&phrase.text)) {
        return Some("main menu");
    }
    SCREENS.iter().find(|(_, words)| words.iter().all(has)).map(|&(part, _)| part)
}

/// Where those words are on a screen that has one ASCII character for each position.
pub(super) fn own_words(screen: &str) -> impl Iterator<Item = Range<usize>> {
    let shown = SCREENS.iter().filter(|(_, words)| words.iter().all(|one| screen.contains(one)));
    let words = shown.flat_map(|(_, words)| words).chain(&TITLES);
    words.flat_map(|words| screen.match_indices(words)).map(|(at, words)| at..at + words.len())
}

/// Every message and evidence holds one of these. None has a blank, for which a screen may have an
/// attribute or a null. The search is quickest with few of them.
const PARTS: [&str; 23] = [
    "DFH",
    "DFS",
    "IKJ",
    "IKT",
    "HCP",
    "DMS",
    "DMK",
    "ISPF",
    "SDSF",
    "TSO/",
    "ties",
    "READ",
    "RUNN",
    "MORE.",
    "HOLDI",
    "ACCEP",
    "DIALED",
    "/procedure",
    "Subsystem",
    "command",
    "Assistant",
    "initial",
    "Main",
];

static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let encoded = PARTS.iter().filter_map(|part| CodePage::default().encode(part));
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(encoded).ok()
});

#[inline]
pub(crate) fn may_hold_evidence(text: &[u8]) -> bool {
    SEARCH.as_ref().is_none_or(|search| search.is_match(text))
}
