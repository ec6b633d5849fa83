//! What each form of editing is given, and what it gives back.

use std::ops::Range;

use super::segment::{ADDED_BLANK, Byte, Origin};
use super::{Action, Mode, Settings};
use crate::base::{Basis, Certainty, Note, Rule};
use crate::datastream::Aid;
use crate::ebcdic::CodePage;
use crate::screen::FieldState;

/// What the rules decided.
pub(super) struct Verdict {
    pub(super) action: Action,
    pub(super) reason: &'static str,
    pub(super) basis: Basis,
    pub(super) segment: Vec<Byte>,
    /// The destination, if it was typed in this input.
    pub(super) typed_destination: Vec<Byte>,
    pub(super) notes: Vec<Note>,
    pub(super) formatting: Option<Formatting>,
}

/// What a MID makes besides the first segment.
pub(super) struct Formatting {
    pub(super) option: u8,
    pub(super) later_segments: Vec<Vec<Byte>>,
    /// The fields of each segment, the first included.
    pub(super) parts: Vec<Vec<Part>>,
}

/// One field of a segment.
pub struct Part {
    pub name: Option<String>,
    /// That of its DFLD, if the screen has one.
    pub state: Option<FieldState>,
    pub source: Source,
    /// Where it lies, after LL and ZZ.
    pub span: Range<usize>,
}

/// Where the bytes of a [`Part`] come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// A field that was sent, a key or the cursor.
    Data,
    Literal,
    /// The literal that stands in for missing data.
    Default,
    Fill,
}

impl Source {
    pub fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Literal => "literal",
            Self::Default => "default",
            Self::Fill => "fill",
        }
    }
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
            formatting: None,
        }
    }

    pub(super) fn note(&mut self, note: Note) {
        if self.notes.len() < Note::MOST && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(super) fn segments_mut(&mut self) -> impl Iterator<Item = &mut Vec<Byte>> {
        let later =
            self.formatting.iter_mut().flat_map(|formatting| &mut formatting.later_segments);
        std::iter::once(&mut self.segment).chain(later)
    }

    /// Puts other bytes in place of the first `count` of the first segment.
    pub(super) fn replace_start(&mut self, count: usize, with: Vec<Byte>) {
        let moved = |offset: usize| offset.saturating_sub(count) + with.len();
        for part in self
            .formatting
            .iter_mut()
            .filter_map(|formatting| formatting.parts.first_mut())
            .flatten()
        {
            part.span = moved(part.span.start)..moved(part.span.end);
        }
        self.segment.splice(..count, with);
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
            verdict.note(Note::new("The preset code is not known, and is missing from the front of the segment; give it with --ims-tran."));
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
