//! Names for fields, taken from the text beside them.

use super::{Glyph, Screen};
use crate::datastream::Address;

const LONGEST: usize = 30;

pub(super) fn is_constant(glyph: &Glyph) -> bool {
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
}
