//! Text being edited, in which each byte remembers where in the record it came from.

use std::ops::Range;

use crate::base::Spans;
use crate::datastream::{Inbound, Order};
use crate::ebcdic::{BLANK, CodePage, to_upper};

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
