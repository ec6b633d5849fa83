//! What the source says of each position of a screen.

use super::Masks;
use crate::bms::{Map, MapMatch, Recogniser};
use crate::datastream::Address;
use crate::screen::Screen;

/// In rising order of precedence, for maps that overlap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Area {
    /// No recognised map accounts for it, so it may belong to any field.
    Unmapped,
    /// In a named field.
    Field,
    /// It holds the source's own text, or a transaction id.
    Constant,
    /// It holds words of the system itself, which not even a pattern masks.
    System,
    /// In a field that the user has named.
    Requested,
}

impl Area {
    pub(super) fn is_fixed(self) -> bool {
        matches!(self, Self::Constant | Self::System)
    }
}

/// Whether a screen shows a character of the source. Signs other than ASCII's commonest vary by code page.
fn shows(shown: Option<char>, source: char) -> bool {
    let is_letter = |character: char| character.is_ascii_alphanumeric() || character == ' ';
    shown.is_some_and(|shown| {
        shown.eq_ignore_ascii_case(&source) || (!is_letter(source) && !is_letter(shown))
    })
}

pub(super) struct Areas<'a> {
    pub(super) masks: &'a Masks,
    pub(super) screen: Screen<'a>,
    pub(super) characters: &'a [Option<char>],
    /// By position.
    pub(super) areas: &'a mut [Area],
}

impl Areas<'_> {
    /// Only maps whose fields and constant text are all on the screen count. A guess could put a
    /// masked field in the wrong place.
    pub(super) fn add_recognised(&mut self, recogniser: &mut Recogniser<'_>) {
        let choice = recogniser.choose(self.screen.buffer, None, self.screen.code_page, &[], None);
        let sure = choice
            .filter(|choice| matches!(choice.how, MapMatch::Recognised | MapMatch::Ambiguous));
        let size = self.screen.size();
        for (map, shift) in sure.iter().flat_map(|choice| choice.placed_maps(size)) {
            self.add_map(map, shift);
        }
    }

    /// The map that the user has named counts, unless the screen is seen to lack its fields.
    pub(super) fn add_forced(&mut self, map: &Map) {
        let buffer = self.screen.buffer;
        let is_unseen = !buffer.knowledge().has_fields() && !buffer.is_formatted();
        if is_unseen || map.has_fields_on(buffer) {
            self.add_map(map, 0);
        }
    }

    fn add_map(&mut self, map: &Map, shift: usize) {
        let (size, positions) = (self.screen.size(), self.areas.len());
        for field in map.fields() {
            let start = (map.address_of(field, size).index() + shift) % positions;
            if self.masks.has_field(map, field) {
                // The operator can type on to the next attribute, whatever LENGTH says.
                let room = self.screen.buffer.length_of_field(Address::from_index(start));
                self.raise(start, field.extent.max(room.unwrap_or(0)), Area::Requested);
            } else {
                self.raise(start, field.extent, Area::Field);
            }
        }
        for (start, text, is_named) in map.initial_texts(size) {
            let places =
                || (start + shift..).map(|at| at % positions).zip(text.chars()).take(positions);
            let characters = self.characters;
            // In a named field, one letter in common with the INITIAL is chance.
            if !is_named || places().all(|(at, source)| shows(characters[at], source)) {
                for (at, _) in places().filter(|&(at, source)| shows(characters[at], source)) {
                    self.raise(at, 1, Area::Constant);
                }
            }
        }
    }

    pub(super) fn raise(&mut self, start: usize, length: usize, area: Area) {
        let positions = self.areas.len();
        for at in (start..).take(length.min(positions)).map(|at| at % positions) {
            self.areas[at] = self.areas[at].max(area);
        }
    }
}
