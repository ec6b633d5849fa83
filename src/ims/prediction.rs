//! The result of the IMS rules for one input.

use super::segment::{Byte, Origin};
use super::verdict::Verdict;
use super::{Action, Form, Mode};
use crate::base::{Basis, Certainty, Spans};
use crate::secret::{Masked, MaskedBuffer};

/// A [`Verdict`] with its segment masked.
pub(crate) struct Outcome {
    pub(super) form: Form,
    pub(super) mode: Mode,
    pub(super) verdict: Verdict,
    pub(super) destination: Option<String>,
    pub(super) data: MaskedBuffer,
}

impl Outcome {
    /// Builds the segment, hiding what came from `hidden` parts of the record.
    pub(crate) fn mask(&mut self, hidden: &Spans, is_whole: bool) {
        let is_hidden =
            |byte: &Byte| matches!(byte.origin, Origin::Record(at) if hidden.contains(at));
        for (at, byte) in self.verdict.segment.iter().enumerate() {
            self.data.bytes.push(byte.value);
            if is_hidden(byte) {
                self.data.mask.add(at..at + 1);
            }
        }
        if self.verdict.typed_destination.iter().any(is_hidden) {
            self.destination = None;
        }
        if !is_whole {
            self.verdict.basis.doubt(Certainty::Assumed);
            self.verdict.notes.push("The end of this input is missing or malformed, so IMS may have got more than is shown.");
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

    /// The segment's data, after LL and ZZ. It never holds the password.
    pub fn data(&self) -> Option<Masked<'a>> {
        matches!(self.action(), Action::Deliver | Action::Switch).then(|| self.0.data.view())
    }

    /// The segment's LL, which counts itself and ZZ.
    pub fn ll(&self) -> Option<usize> {
        self.data().map(|data| data.len() + 4)
    }

    /// Whether the first GU returns the scratch pad area, and the segment comes after it.
    pub fn follows_spa(&self) -> bool {
        self.action() == Action::Deliver && self.mode() == Mode::Conversation
    }

    /// Traps that a programmer should know of.
    pub fn notes(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.0.verdict.notes.iter().copied()
    }
}
