//! Names for fields, taken from the text beside them.

use super::{Glyphs, Screen};
use crate::datastream::Address;

const LONGEST: usize = 30;

impl Screen<'_> {
    /// The protected text to the left of a field, without leader dots, colons and arrows.
    pub fn label(&self, field: Address) -> Option<String> {
        let column = field.index() % usize::from(self.size().columns());
        if field.index() >= self.size().positions() || column < 2 {
            return None;
        }
        let mut text = String::new();
        self.each_stretch(field.index() - column, column - 1, |stretch| match stretch.glyphs {
            _ if !stretch.is_constant() => text.clear(),
            Glyphs::Attribute | Glyphs::Empty if text.is_empty() => {}
            _ => {
                text.reserve(column);
                stretch.push_to(&mut text);
            }
        });
        let text =
            text.trim_end_matches(|c: char| !c.is_alphanumeric() && !matches!(c, ')' | '?' | '#'));
        // Three blanks set it apart from other text.
        let start = text.as_bytes().windows(3).rposition(|three| three == b"   ").unwrap_or(0);
        let words = text[start..]
            .trim_start_matches(|c: char| !c.is_alphanumeric() && c != '(')
            .split_whitespace();
        let mut label = String::with_capacity(text.len() - start);
        words.for_each(|word| label.extend([if label.is_empty() { "" } else { " " }, word]));
        if label.len() > LONGEST
            && let Some((cut, _)) = label.char_indices().nth(LONGEST)
        {
            label.truncate(cut);
        }
        Some(label).filter(|label| !label.is_empty())
    }
}
