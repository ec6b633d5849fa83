//! A screen as runs of text that look alike, for a terminal or a page.

use std::ops::Range;

use super::Field;
use crate::datastream::{Address, Attribute};
use crate::screen::{FieldState, Glyphs, Screen};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Appearance {
    /// 1 to 7: blue, red, pink, green, turquoise, yellow and white.
    pub colour: u8,
    pub is_reverse: bool,
    pub is_underscored: bool,
    pub is_cursor: bool,
    /// A sign for the field's state, drawn where its attribute is.
    pub is_mark: bool,
    /// A double-byte character, which takes two positions.
    pub(crate) is_wide: bool,
    /// The first data position of the field.
    pub field: Option<Address>,
    pub(crate) state: Option<FieldState>,
}

impl Appearance {
    pub(crate) fn mark(state: FieldState) -> char {
        match state {
            FieldState::Entered => '+',
            FieldState::Erased => '×',
            FieldState::Resent => '=',
            FieldState::Selected => '>',
            FieldState::Untouched => ' ',
        }
    }

    /// A 3279 colours a field by its protection and intensity, unless it has a colour of its `own`.
    pub(crate) fn colour(own: u8, attribute: Option<Attribute>) -> u8 {
        match (own, attribute.map(|attribute| (attribute.is_protected(), attribute.is_bright()))) {
            (0, Some((true, false))) => 1,
            (0, Some((false, true))) => 2,
            (0, Some((true, true))) => 7,
            (0, _) => 4,
            (own, _) => own,
        }
    }

    /// Visits the runs of a screen in order, each with its row from 0. Every row has at least one.
    /// `fields` is by ascending address.
    pub fn each_run(
        screen: Screen<'_>,
        fields: &[Field],
        mut visit: impl FnMut(usize, Self, &str),
    ) {
        let (columns, cursor) = (usize::from(screen.size().columns()), screen.cursor().index());
        let (mut field, mut state, mut text, mut row) = (None, None, String::with_capacity(256), 0);
        for mut stretch in screen.stretches() {
            if field != stretch.field.map(|(address, _)| address) {
                field = stretch.field.map(|(address, _)| address);
                let found = field.and_then(|address| {
                    fields.binary_search_by_key(&address, |row| row.address).ok()
                });
                state = found
                    .filter(|&index| !fields[index].is_idle())
                    .map(|index| fields[index].state);
            }
            row += usize::from(stretch.start == (row + 1) * columns);
            let (column, is_mark) =
                (stretch.start - row * columns, matches!(stretch.glyphs, Glyphs::Attribute));
            stretch.glyphs = match stretch.glyphs {
                Glyphs::Attribute => Glyphs::Same(state.map_or(' ', Self::mark)),
                Glyphs::Empty
                    if stretch.field.is_some_and(|(_, attribute)| !attribute.is_protected()) =>
                {
                    Glyphs::Same('_')
                }
                // Half a character cannot be drawn on each of two rows.
                Glyphs::Wide(..) if column == columns - 1 => Glyphs::Same('…'),
                Glyphs::Covered if column == 0 => Glyphs::Empty,
                Glyphs::Covered => continue,
                other => other,
            };
            let attribute = stretch.field.map(|(_, attribute)| attribute);
            let appearance = Self {
                colour: if is_mark { 6 } else { Self::colour(stretch.style.colour(), attribute) },
                is_reverse: stretch.style.is_reverse() && !is_mark,
                is_underscored: stretch.style.is_underscored() && !is_mark,
                is_cursor: false,
                is_mark,
                is_wide: matches!(stretch.glyphs, Glyphs::Wide(..)),
                field,
                // A protected field often runs on, empty, to the next one.
                state: state.filter(|_| !matches!(stretch.glyphs, Glyphs::Empty)),
            };
            let mut draw = |part: Range<usize>, is_cursor| {
                if !part.is_empty() {
                    text.clear();
                    stretch.part(part.start, part.len()).push_to(&mut text);
                    visit(row, Self { is_cursor, ..appearance }, &text);
                }
            };
            match cursor.checked_sub(stretch.start).filter(|&at| at < stretch.length) {
                None => draw(0..stretch.length, false),
                Some(at) => {
                    draw(0..at, false);
                    draw(at..at + 1, true);
                    draw(at + 1..stretch.length, false);
                }
            }
        }
    }
}
