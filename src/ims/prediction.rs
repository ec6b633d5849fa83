//! The result of the IMS rules for one input.

use super::{Form, Mode, Outcome};
use crate::{Basis, Masked};

/// What IMS does with an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// The program gets a segment.
    Deliver,
    /// IMS acts on the key itself.
    Function(Function),
    /// IMS runs a command.
    Command,
    /// The message goes to another terminal.
    Switch,
    /// The input is dropped.
    Discarded,
    /// The input is refused with a message.
    Rejected,
    /// MFS formats the input, which is not predicted.
    Formatted,
}

impl Action {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Deliver => "deliver",
            Self::Function(_) => "function",
            Self::Command => "command",
            Self::Switch => "switch",
            Self::Discarded => "discarded",
            Self::Rejected => "rejected",
            Self::Formatted => "formatted",
        }
    }
}

/// What IMS itself does for a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// Leaves the screen unformatted.
    Clear,
    /// Sends the next message.
    NextMessage,
    /// Sends the next message, or protects the screen.
    NextMessageProtect,
    /// Copies the screen to a printer.
    Copy,
    /// Handles a selector-pen attention.
    SelectorPen,
}

impl Function {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::NextMessage => "next-message",
            Self::NextMessageProtect => "next-message-protect",
            Self::Copy => "copy",
            Self::SelectorPen => "selector-pen",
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
