//! A screen as runs of text that look alike, for a terminal or a page.

use super::fields::FieldRow;
use crate::datastream::Address;
use crate::screen::{FieldState, Glyph, GlyphKind, Screen};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Look {
    /// 1 to 7: blue, red, pink, green, turquoise, yellow and white.
    pub(super) colour: u8,
    pub(super) is_reverse: bool,
    pub(super) is_underscored: bool,
    pub(super) is_cursor: bool,
    /// A sign for the field's state, drawn where its attribute is.
    pub(super) is_mark: bool,
    /// A double-byte character, which takes two positions.
    pub(super) is_wide: bool,
    /// The first data position of the field.
    pub(super) field: Option<Address>,
    pub(super) state: Option<FieldState>,
}

impl Look {
    pub(super) fn mark(state: FieldState) -> char {
        match state {
            FieldState::Entered => '+',
            FieldState::Erased => '×',
            FieldState::Resent => '=',
            FieldState::Selected => '>',
            FieldState::Untouched => ' ',
        }
    }

    /// A 3279 colours a field by its protection and intensity, unless it has a colour of its own.
    fn colour(glyph: &Glyph) -> u8 {
        match (
            glyph.style.colour(),
            glyph.field.map(|(_, attribute)| (attribute.is_protected(), attribute.is_bright())),
        ) {
            (0, Some((true, false))) => 1,
            (0, Some((false, true))) => 2,
            (0, Some((true, true))) => 7,
            (0, _) => 4,
            (own, _) => own,
        }
    }

    /// The rows of a screen. `fields` is by ascending address.
    pub(super) fn rows(screen: Screen<'_>, fields: &[FieldRow<'_>]) -> Vec<Vec<(Self, String)>> {
        let columns = usize::from(screen.size().columns());
        let mut rows: Vec<Vec<(Self, String)>> = vec![Vec::new(); screen.size().rows().into()];
        let (mut field, mut state) = (None, None);
        for (at, mut glyph) in screen.glyphs().into_iter().enumerate() {
            if field != glyph.field.map(|(address, _)| address) {
                field = glyph.field.map(|(address, _)| address);
                let found = field.and_then(|address| {
                    fields.binary_search_by_key(&address, |row| row.address).ok()
                });
                state =
                    found.filter(|&index| !fields[index].is_idle).map(|index| fields[index].state);
            }
            let is_attribute = glyph.kind == GlyphKind::Attribute;
            match glyph.kind {
                GlyphKind::Attribute => glyph.character = state.map_or(' ', Self::mark),
                GlyphKind::Empty
                    if glyph.field.is_some_and(|(_, attribute)| !attribute.is_protected()) =>
                {
                    glyph.character = '_'
                }
                // Half a character cannot be drawn on each of two rows.
                GlyphKind::Wide if at % columns == columns - 1 => {
                    (glyph.kind, glyph.character) = (GlyphKind::Text, '…')
                }
                GlyphKind::Covered if at % columns == 0 => glyph.kind = GlyphKind::Empty,
                GlyphKind::Covered => continue,
                _ => {}
            }
            let look = Self {
                colour: if is_attribute { 6 } else { Self::colour(&glyph) },
                is_reverse: glyph.style.is_reverse() && !is_attribute,
                is_underscored: glyph.style.is_underscored() && !is_attribute,
                is_cursor: at == screen.cursor().index(),
                is_mark: is_attribute,
                is_wide: glyph.kind == GlyphKind::Wide,
                field,
                // A protected field often runs on, empty, to the next one.
                state: state.filter(|_| glyph.kind != GlyphKind::Empty || glyph.character != ' '),
            };
            let row = &mut rows[at / columns];
            if row.last().is_none_or(|(last, _)| *last != look) {
                row.push((look, String::new()));
            }
            if let Some((_, text)) = row.last_mut() {
                glyph.push_to(text);
            }
        }
        rows
    }
}
