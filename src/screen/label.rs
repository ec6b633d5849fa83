//! Names for fields, taken from the text beside them.

use super::{Glyphs, Screen};
use crate::datastream::Address;

const LONGEST: usize = 30;

/// A label without the dots, colons and arrows around it. A number keeps its sign.
pub(crate) fn without_leaders(text: &str) -> &str {
    let is_digit = |c: char| c.is_ascii_digit();
    let bare = text.trim_end_matches(|c: char| !c.is_alphanumeric() && !")?#".contains(c));
    let has_sign = bare.ends_with(is_digit) && text[bare.len()..].starts_with(['-', '+']);
    let text = &text[..bare.len() + usize::from(has_sign)];
    let bare = text.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '(');
    let start = text.len() - bare.len();
    &text[start - usize::from(bare.starts_with(is_digit) && text[..start].ends_with(['-', '+']))..]
}

impl Screen<'_> {
    /// The text of the protected field that holds a position, and whether that is short and leads up
    /// to an input field on its row.
    pub(crate) fn constant_at(&self, at: usize) -> Option<(String, bool)> {
        let (buffer, columns) = (self.buffer, usize::from(self.size().columns()));
        let attribute =
            buffer.index.governing(at).filter(|&at| buffer.attribute(at).is_protected())?;
        let text = self.field_text(Address::from_index(buffer.advance(attribute, 1)))?.text;
        let input =
            buffer.index.next_unprotected(at).filter(|input| input / columns == at / columns);
        let is_label = input.is_some()
            && text.trim().len() <= LONGEST
            && without_leaders(&text).split(' ').count() <= 3;
        Some((text, is_label))
    }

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
        // Three blanks set it apart from other text.
        let text = without_leaders(without_leaders(&text).rsplit("   ").next()?);
        let words = text.split_whitespace();
        let mut label = String::with_capacity(text.len());
        words.for_each(|word| label.extend([if label.is_empty() { "" } else { " " }, word]));
        if label.len() > LONGEST
            && let Some((cut, _)) = label.char_indices().nth(LONGEST)
        {
            label.truncate(cut);
        }
        Some(label).filter(|label| !label.is_empty())
    }
}
