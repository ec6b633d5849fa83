//! Names for fields and screens, taken from the text around them.

use super::{Glyph, GlyphKind, Screen};
use crate::datastream::Address;

const LONGEST: usize = 30;

fn is_constant(glyph: &Glyph) -> bool {
    glyph.field.is_none_or(|(_, attribute)| attribute.is_protected() && !attribute.is_hidden())
}

fn text_of(glyphs: &[Glyph]) -> String {
    let mut text = String::new();
    for glyph in glyphs {
        if is_constant(glyph) { glyph.push_to(&mut text) } else { text.push(' ') }
    }
    text
}

impl Screen<'_> {
    /// The protected text to the left of a field, without leader dots, colons and arrows.
    pub fn label(&self, field: Address) -> Option<String> {
        let column = field.index() % usize::from(self.size().columns());
        if field.index() >= self.size().positions() || column < 2 {
            return None;
        }
        let left = self.glyphs_from(field.index() - column, column - 1);
        let after_last_input =
            left.iter().rposition(|glyph| !is_constant(glyph)).map_or(0, |at| at + 1);
        let text = text_of(&left[after_last_input..]);
        let text =
            text.trim_end_matches(|c: char| !c.is_alphanumeric() && !matches!(c, ')' | '?' | '#'));
        let label = text
            .rsplit("   ")
            .next()?
            .trim_start_matches(|c: char| !c.is_alphanumeric() && c != '(');
        let label: Vec<_> = label.split_whitespace().collect();
        Some(label.join(" ").chars().take(LONGEST).collect::<String>())
            .filter(|label| !label.is_empty())
    }

    /// The first protected words in the top rows, by which people know a screen.
    pub(crate) fn title(&self) -> Option<String> {
        let columns = usize::from(self.size().columns());
        let top = self.glyphs_from(0, self.size().positions().min(4 * columns));
        let row = top.chunks(columns).find(|row| {
            let is_word = |glyph: &Glyph| {
                glyph.kind != GlyphKind::Hidden && glyph.character.is_alphanumeric()
            };
            row.iter().any(|glyph| glyph.field.is_some() && is_constant(glyph) && is_word(glyph))
        })?;
        let text = text_of(row);
        let words: Vec<_> = text.split_whitespace().collect();
        Some(words.join(" ").chars().take(LONGEST).collect())
    }
}
