//! The result of the IMS rules for one input.

use std::ops::Range;

use super::verdict::{Byte, Origin, Part, Verdict};
use super::{Action, Form, Mode};
use crate::base::{Basis, Certainty, Note, Rule, Spans};
use crate::mask::{Masked, MaskedBuffer};
use crate::screen::Marks;

/// A [`Verdict`] with its segment masked.
pub(crate) struct Outcome {
    pub(super) form: Form,
    pub(super) mode: Mode,
    pub(super) verdict: Verdict,
    pub(super) destination: Option<String>,
    /// All the segments, end to end, and where each lies.
    pub(super) data: MaskedBuffer,
    pub(super) spans: Vec<Range<usize>>,
    pub(super) starts_conversation: bool,
    /// The format on the screen, and the MID that applies.
    pub(super) format: Option<String>,
    pub(super) mid: Option<String>,
}

impl Outcome {
    /// Adds what the choice of a format or MID rests on.
    pub(super) fn qualify(&mut self, certainty: Certainty, note: Option<Note>) {
        self.verdict.basis.cite(Rule::Mfs45);
        self.verdict.basis.doubt(certainty);
        if let Some(note) = note {
            self.verdict.note(note);
        }
    }

    /// Where in the record the transaction code was typed.
    pub(crate) fn destination_offsets(&self) -> impl Iterator<Item = usize> {
        self.verdict
            .typed_destination
            .iter()
            .filter_map(|byte| if let Origin::Record(at) = byte.origin { Some(at) } else { None })
    }

    /// Whether it goes somewhere, even if the name is masked.
    pub(crate) fn has_destination(&self) -> bool {
        self.destination.is_some()
            || (!self.verdict.typed_destination.is_empty()
                && matches!(self.verdict.action, Action::Deliver | Action::Switch))
    }

    /// Whether the action might be another if some bytes of the record were.
    pub(crate) fn rests_on(&self, spans: &Spans) -> bool {
        self.verdict.action == Action::Rejected
            || self.destination_offsets().any(|at| spans.contains(at))
    }

    /// Builds the segments, hiding what came from `hidden` parts of the record.
    pub(crate) fn mask(&mut self, hidden: &Spans, withheld: Marks, is_whole: bool) {
        let is_hidden = |byte: &Byte| match byte.origin {
            Origin::Record(at) => hidden.contains(at),
            Origin::AddedPassword => withheld.intersects(Marks::PASSWORD),
            Origin::Order | Origin::Added => false,
        };
        let later =
            self.verdict.formatting.iter().flat_map(|formatting| &formatting.later_segments);
        for segment in std::iter::once(&self.verdict.segment).chain(later) {
            let start = self.data.bytes.len();
            self.data.bytes.extend(segment.iter().map(|byte| byte.value));
            self.spans.push(start..start + segment.len());
            for (at, _) in (start..).zip(segment).filter(|(_, byte)| is_hidden(byte)) {
                self.data.mask.add(at..at + 1);
            }
        }
        if self.verdict.typed_destination.iter().any(is_hidden) {
            self.destination = None;
        }
        if !is_whole {
            self.verdict.basis.doubt(Certainty::Assumed);
            self.verdict.note(Note::new("The end of this input is missing or malformed, so IMS may have got more than is shown."));
        }
    }
}

/// What IMS does with one input under one form of editing.
#[derive(Clone, Copy)]
pub struct Prediction<'a>(pub(crate) &'a Outcome);

impl<'a> Prediction<'a> {
    /// The form of editing that this is for.
    pub fn form(&self) -> Form {
        self.0.form
    }

    /// The terminal's mode when the input arrived.
    pub fn mode(&self) -> Mode {
        self.0.mode
    }

    /// What IMS does.
    pub fn action(&self) -> Action {
        self.0.verdict.action
    }

    /// Why, in one sentence.
    pub fn reason(&self) -> &'static str {
        self.0.verdict.reason
    }

    /// The rules that were applied.
    pub fn basis(&self) -> Basis {
        self.0.verdict.basis
    }

    /// The transaction code, or for a message switch the terminal's name.
    pub fn destination(&self) -> Option<&'a str> {
        self.0.destination.as_deref()
    }

    /// The first segment's data, after LL and ZZ. It never holds a transaction's password.
    pub fn data(&self) -> Option<Masked<'a>> {
        self.segments().next()
    }

    /// The data of each segment, as GU and then GN return them. Only a MID makes more than one.
    /// A command has segments only if a MID built it.
    pub fn segments(&self) -> impl Iterator<Item = Masked<'a>> + use<'a> {
        let outcome = self.0;
        let is_sent = match self.action() {
            Action::Command => outcome.verdict.formatting.is_some(),
            action => matches!(action, Action::Deliver | Action::Switch),
        };
        outcome
            .spans
            .iter()
            .filter(move |_| is_sent)
            .map(|span| outcome.data.view().slice(span.clone()))
    }

    /// The fields of a segment that a MID built.
    #[doc(hidden)]
    pub fn parts(&self, segment: usize) -> &'a [Part] {
        self.0.verdict.formatting.as_ref().map_or(&[], |formatting| &formatting.parts[segment])
    }

    /// The two bytes after LL. The second is the MID's option; the first is taken to be 0.
    pub fn zz(&self) -> [u8; 2] {
        [0, self.0.verdict.formatting.as_ref().map_or(0, |formatting| formatting.option)]
    }

    /// The MFS format that is on the screen.
    pub fn format(&self) -> Option<&'a str> {
        self.0.format.as_deref()
    }

    /// The MID that takes the input.
    pub fn mid(&self) -> Option<&'a str> {
        self.0.mid.as_deref()
    }

    /// The segment's LL, which counts itself and ZZ.
    pub fn ll(&self) -> Option<usize> {
        self.data().map(|data| data.len() + 4)
    }

    /// Whether the first GU returns the scratch pad area, and the segment comes after it.
    pub fn follows_spa(&self) -> bool {
        self.action() == Action::Deliver
            && (self.mode() == Mode::Conversation || self.0.starts_conversation)
    }

    /// Traps that a programmer should know of.
    pub fn notes(&self) -> Vec<Note> {
        self.0.verdict.notes.clone()
    }
}

/// It shows only what the methods give, which is masked.
impl std::fmt::Debug for Prediction<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prediction")
            .field("form", &self.form())
            .field("mode", &self.mode())
            .field("action", &self.action())
            .field("destination", &self.destination())
            .field("mid", &self.mid())
            .field("segments", &self.segments().collect::<Vec<_>>())
            .field("notes", &self.notes())
            .finish_non_exhaustive()
    }
}
