//! What a capture cannot show: the MOD name, and how the terminal and transaction are defined.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::base::ParseError;

/// How IMS edits an input, which the MOD name of the last output decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// DFS.EDT: basic edit.
    Edt,
    /// DFS.EDTN: no edit.
    Edtn,
    /// Any other name: MFS formats the input, and there is no bypass.
    Mfs,
}

impl Form {
    /// The name that options and reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Edt => "edt",
            Self::Edtn => "edtn",
            Self::Mfs => "mfs",
        }
    }
}

/// The state of a terminal in IMS.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Each input names its own destination.
    #[default]
    Plain,
    /// A conversation is in progress.
    Conversation,
    /// /SET has fixed the destination.
    Preset,
}

impl Mode {
    /// The name that options and reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Conversation => "conversation",
            Self::Preset => "preset",
        }
    }
}

/// Some records, written `[SESSION:]FIRST[-[LAST]]`.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Records {
    session: Option<u64>,
    numbers: RangeInclusive<u64>,
}

impl Records {
    fn parse(text: &str) -> Option<Self> {
        let (session, range) = match text.split_once(':') {
            Some((session, range)) => (Some(session.parse().ok()?), range),
            None => (None, text),
        };
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let numbers =
            first.parse().ok()?..=if last.is_empty() { u64::MAX } else { last.parse().ok()? };
        (!numbers.is_empty()).then_some(Self { session, numbers })
    }

    fn hold(&self, session: u64, record: u64) -> bool {
        self.session.is_none_or(|named| named == session) && self.numbers.contains(&record)
    }
}

/// The MID to take where the screen cannot tell, written `NAME` or `[SESSION:]FIRST[-[LAST]]=NAME`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MidChoice {
    records: Option<Records>,
    pub(crate) name: String,
}

impl FromStr for MidChoice {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (records, name) = match text.split_once('=') {
            Some((place, name)) => (Records::parse(place).map(Some), name),
            None => (Some(None), text),
        };
        let records = records.ok_or_else(|| {
            ParseError::new(text, "NAME or [SESSION:]FIRST[-[LAST]]=NAME, such as 5-8=PARTI")
        })?;
        Ok(Self { records, name: name.to_uppercase() })
    }
}

/// The form for some records, written `[SESSION:]FIRST[-[LAST]]=edt|edtn|mfs`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ModRange {
    records: Records,
    form: Form,
}

impl FromStr for ModRange {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (place, form) = text.split_once('=')?;
            let form = match form.to_ascii_lowercase().trim_start_matches("dfs.") {
                "edt" => Form::Edt,
                "edtn" => Form::Edtn,
                "mfs" | "neither" => Form::Mfs,
                _ => return None,
            };
            Some(Self { records: Records::parse(place)?, form })
        };
        parse().ok_or_else(|| {
            ParseError::new(text, "[SESSION:]FIRST[-[LAST]]=edt|edtn|mfs, such as 5-8=edtn")
        })
    }
}

/// The IMS definitions that bear on input.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The form for records in no range. `None` predicts for DFS.EDT and DFS.EDTN side by side.
    pub form: Option<Form>,
    /// Forms for ranges of records. The last that applies wins.
    pub ranges: Vec<ModRange>,
    /// The terminal's mode at the start.
    pub mode: Mode,
    /// The preset or conversational transaction code at the start.
    pub transaction: Option<String>,
    /// The transaction has EDIT=ULC, and keeps lower case.
    pub keep_lower_case: bool,
    /// DFS.EDT puts one blank for an order, and not one for each of its bytes.
    pub one_blank_per_order: bool,
    /// PF12 may copy the screen to a printer.
    pub copy_allowed: bool,
    /// An input edit exit moves the code and password before the AID.
    pub input_exit: bool,
    /// The terminal is defined to stay locked (LOCK).
    pub stays_locked: bool,
    /// The terminal is defined with NPGDEL, and not PAGDEL.
    pub no_page_delete: bool,
    /// The logical terminal names, which make an input a message switch.
    pub logical_terminals: Vec<String>,
    /// The transaction codes that start a conversation.
    pub conversational: Vec<String>,
    /// MIDs for where the screen cannot tell. One for a range wins, and then the last.
    pub mids: Vec<MidChoice>,
}

impl Settings {
    /// The form that the user gave for one record.
    pub(crate) fn form_of(&self, session: u64, record: u64) -> Option<Form> {
        self.ranges
            .iter()
            .rfind(|range| range.records.hold(session, record))
            .map(|range| range.form)
    }

    /// The MIDs that the user gave for one record, the strongest first, and whether each is for a range.
    pub(crate) fn mids_of(&self, session: u64, record: u64) -> impl Iterator<Item = (&str, bool)> {
        let in_range = move |mid: &&MidChoice| {
            mid.records.as_ref().is_some_and(|records| records.hold(session, record))
        };
        let general = self.mids.iter().rev().filter(|mid| mid.records.is_none());
        self.mids
            .iter()
            .rev()
            .filter(in_range)
            .chain(general)
            .map(|mid| (&mid.name[..], mid.records.is_some()))
    }
}
