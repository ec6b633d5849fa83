//! What each form of editing is given, and what it gives back.

use super::segment::{ADDED_BLANK, Byte, Origin};
use super::{Action, Mode, Settings};
use crate::base::{Basis, Certainty, Rule};
use crate::datastream::Aid;
use crate::ebcdic::CodePage;

/// What the rules decided.
pub(super) struct Verdict {
    pub(super) action: Action,
    pub(super) reason: &'static str,
    pub(super) basis: Basis,
    pub(super) segment: Vec<Byte>,
    /// The destination, if it was typed in this input.
    pub(super) typed_destination: Vec<Byte>,
    pub(super) notes: Vec<&'static str>,
}

impl Verdict {
    pub(super) fn new(action: Action, reason: &'static str, rules: &[Rule]) -> Self {
        Self {
            action,
            reason,
            basis: Basis::of(rules),
            segment: Vec::new(),
            typed_destination: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn doubted(mut self, certainty: Certainty) -> Self {
        self.basis.doubt(certainty);
        self
    }
}

/// One input with all that the rules need to know.
pub(super) struct Case<'a> {
    pub(super) aid: Aid,
    pub(super) record: &'a [u8],
    pub(super) data_offset: usize,
    /// The data with its orders blanked.
    pub(super) text: &'a [Byte],
    pub(super) mode: Mode,
    /// The preset or conversational destination.
    pub(super) destination: Option<&'a str>,
    pub(super) destination_is_terminal: bool,
    pub(super) settings: &'a Settings,
    pub(super) code_page: CodePage,
}

impl Case<'_> {
    /// IMS-23: the preset destination and a blank.
    pub(super) fn preset_prefix(&self, verdict: &mut Verdict) -> Vec<Byte> {
        verdict.basis.cite(Rule::Ims23);
        let code = self.destination.and_then(|code| self.code_page.encode(code));
        if code.is_none() {
            verdict.basis.doubt(Certainty::Assumed);
            verdict.notes.push("The preset code is not known, and is missing from the front of the segment; give it with --ims-tran.");
        }
        if self.destination_is_terminal {
            verdict.action = Action::Switch;
        }
        code.into_iter()
            .flatten()
            .map(|value| Byte { value, origin: Origin::Added })
            .chain([ADDED_BLANK])
            .collect()
    }
}
