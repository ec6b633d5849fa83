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

/// The form for some records, written `[SESSION:]FIRST[-[LAST]]=edt|edtn|mfs`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ModRange {
    session: Option<u64>,
    records: RangeInclusive<u64>,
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
            let (session, range) = match place.split_once(':') {
                Some((session, range)) => (Some(session.parse().ok()?), range),
                None => (None, place),
            };
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let records =
                first.parse().ok()?..=if last.is_empty() { u64::MAX } else { last.parse().ok()? };
            (!records.is_empty()).then_some(Self { session, records, form })
        };
        parse().ok_or_else(|| {
            ParseError::new(text, "[SESSION:]FIRST[-[LAST]]=edt|edtn|mfs, such as 5-8=edtn")
        })
    }
}

/// The IMS definitions that bear on bypass.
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
}

impl Settings {
    /// The form that the user gave for one record.
    pub(crate) fn form_of(&self, session: u64, record: u64) -> Option<Form> {
        let applies = |range: &&ModRange| {
            range.session.is_none_or(|named| named == session) && range.records.contains(&record)
        };
        self.ranges.iter().rfind(applies).map(|range| range.form)
    }
}
