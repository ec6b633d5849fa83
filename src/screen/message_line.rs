//! Tells an application's message to the operator from the rest of its screen.

use super::{Buffer, Phrase};
use crate::datastream::Address;

/// Messages stand in so many rows from the bottom, above or below the legend of the keys.
const BOTTOM_ROWS: usize = 4;
const RED: u8 = 2;
/// Parts of the names that programmers give to fields for messages.
const MESSAGE_NAMES: [&str; 3] = ["MSG", "MESS", "MELD"];
const ERROR_NAMES: [&str; 4] = ["ERRM", "ERRO", "ERRT", "ERRL"];

/// How much a phrase looks like a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None,
    /// A bright sentence, which could as well be a heading.
    Bright,
    /// A plain sentence at the bottom, which could as well be a footer.
    AtBottom,
    /// Its field is named for messages, or it is bright at the bottom.
    Sure,
    /// Its field is named for errors, or it is red.
    Error,
}

/// The first data position of the field in which a phrase ends. It may start in the field's label.
pub(super) fn field_of(phrase: &Phrase<'_>, screen: &Buffer) -> Option<Address> {
    let attribute = screen.index.governing(phrase.positions.end - 1)?;
    Some(Address::from_index(screen.advance(attribute, 1)))
}

/// `name` is that of the phrase's field in the map.
pub(super) fn likeness(phrase: &Phrase<'_>, screen: &Buffer, name: Option<&str>) -> Likeness {
    let is_named =
        |parts: &[&str]| name.is_some_and(|name| parts.iter().any(|part| name.contains(part)));
    if is_named(&ERROR_NAMES) {
        return Likeness::Error;
    } else if is_named(&MESSAGE_NAMES) {
        return Likeness::Sure;
    }
    let Some(attribute) = screen.index.governing(phrase.positions.start) else {
        return Likeness::None;
    };
    let style = screen.character_style(phrase.positions.start).over(screen.field_style(attribute));
    let (is_red, is_bright) = (style.colour() == RED, screen.attribute(attribute).is_bright());
    let rows_below =
        (screen.size.positions() - 1 - phrase.positions.start) / usize::from(screen.size.columns());
    let likeness = match (is_bright, rows_below < BOTTOM_ROWS) {
        _ if is_red => Likeness::Error,
        (true, true) => Likeness::Sure,
        (false, true) => Likeness::AtBottom,
        (true, false) => Likeness::Bright,
        (false, false) => return Likeness::None,
    };
    let is_message = phrase.is_constant
        && !phrase.is_prompt()
        && phrase.is_sentence()
        && !phrase.is_key_legend();
    if is_message { likeness } else { Likeness::None }
}
