//! What each form of editing is given and gives back: an action, and bytes that remember where they came from.

use std::ops::Range;

use super::{Mode, Settings};
use crate::base::{Basis, Certainty, Note, Rule, Spans};
use crate::datastream::{Aid, Inbound, Order};
use crate::ebcdic::{BLANK, CodePage, to_upper};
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
    /// MFS formats the input, and its MID is not known.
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
    /// Sends the next page of the message.
    NextPage,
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
            Self::NextPage => "next-page",
        }
    }
}

// Text being edited, in which each byte remembers where in the record it came from.

pub(super) const SLASH: u8 = 0x61;
pub(super) const OPEN: u8 = 0x4D;
pub(super) const CLOSE: u8 = 0x5D;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Record(usize),
    /// A blank that stands for an order.
    Order,
    /// Put in by IMS.
    Added,
    /// The same, where it is part of a command's password.
    AddedPassword,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Byte {
    pub(super) value: u8,
    pub(super) origin: Origin,
}

pub(super) const ADDED_BLANK: Byte = Byte { value: BLANK, origin: Origin::Added };

pub(super) fn copied(record: &[u8], span: Range<usize>) -> impl Iterator<Item = Byte> {
    span.map(|at| Byte { value: record[at], origin: Origin::Record(at) })
}

/// IMS-04 and IMS-05: the data without AID and cursor, and with its orders blanked.
pub(super) fn blanked(input: &Inbound<'_>, record: &[u8], one_blank_per_order: bool) -> Vec<Byte> {
    let mut text = Vec::with_capacity(record.len());
    for (span, order) in input.orders().map_while(Result::ok) {
        match order {
            Order::SetBufferAddress(_) | Order::StartField(_) | Order::StartFieldExtended(_) => {
                let count = if one_blank_per_order { 1 } else { span.len() };
                text.extend(std::iter::repeat_n(
                    Byte { value: BLANK, origin: Origin::Order },
                    count,
                ));
            }
            _ => text.extend(copied(record, span)),
        }
    }
    text
}

/// The text from its first byte that is `floor` or higher.
pub(super) fn from_first(text: &[Byte], floor: u8) -> &[Byte] {
    &text[text.iter().take_while(|byte| byte.value < floor).count()..]
}

pub(super) fn starts_with_slash(text: &[Byte]) -> bool {
    text.first().is_some_and(|byte| byte.value == SLASH)
}

/// A name in upper case.
pub(super) fn name(text: &[Byte], code_page: CodePage) -> String {
    text.iter().map(|byte| code_page.character(to_upper(byte.value))).collect()
}

/// The first word, which ends at a blank or a parenthesis.
pub(super) fn first_word(text: &[Byte]) -> &[Byte] {
    &text[..text.iter().take_while(|byte| byte.value > BLANK && byte.value != OPEN).count()]
}

/// IMS-08.
pub(super) fn is_valid_code(code: &[Byte]) -> bool {
    const FORBIDDEN: [u8; 5] = [SLASH, 0x60, 0x7E, 0x6B, 0x4B];
    (1..=8).contains(&code.len()) && !code.iter().any(|byte| FORBIDDEN.contains(&byte.value))
}

/// IMS-10: a password with its parentheses. One that is never closed takes the rest of the text.
pub(super) fn password(text: &[Byte]) -> Option<Range<usize>> {
    let start = text.iter().take(9).position(|byte| byte.value == OPEN)?;
    let end = text[start..]
        .iter()
        .position(|byte| byte.value == CLOSE)
        .map_or(text.len(), |at| start + at + 1);
    Some(start..end)
}

/// Adds the record's bytes that some text came from, but not parentheses at its ends.
pub(super) fn locate(mut text: &[Byte], spans: &mut Spans) {
    if let [Byte { value: OPEN, .. }, rest @ ..] = text {
        text = rest;
    }
    if let [rest @ .., Byte { value: CLOSE, .. }] = text {
        text = rest;
    }
    for byte in text {
        if let Origin::Record(at) = byte.origin {
            spans.add(at..at + 1);
        }
    }
}
