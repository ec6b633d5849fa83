//! The labels of fields, and the panels that they show to be for signing on.

use crate::datastream::Address;
use crate::ebcdic::{BLANK, invariant, to_upper};
use crate::screen::{Field, Glyphs, Screen};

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
        let field = buffer.field_holding(at)?;
        buffer.field_starting(field).filter(|(attribute, _)| attribute.is_protected())?;
        let text = self.field_text(field)?.text;
        let input = buffer
            .unprotected_fields()
            .map(|input| input.index().wrapping_sub(1))
            .find(|&input| input >= at && input / columns == at / columns);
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

/// How the label of a user's field starts.
const LABELS: [&str; 8] =
    ["USER", "LOGON", "LOGIN", "SIGNON", "OPERATOR", "BENUTZER", "UTILISATEUR", "USUARIO"];
/// RACF takes 8 characters, but an application's own panel may take more.
pub(crate) const LONGEST_USER: usize = 32;
const LONGEST_LABEL: usize = 20;
const TITLES: [&[u8]; 7] = [
    &invariant(b"/SIGN"),
    &invariant(b"SIGNON"),
    &invariant(b"SIGN-ON"),
    &invariant(b"SIGN ON"),
    &invariant(b"LOGON"),
    &invariant(b"LOG ON"),
    &invariant(b"LOGIN"),
];
const TITLE_ROWS: usize = 6;
/// A panel with more input fields is rather one that adds a user, or some other form.
const MOST_INPUT_FIELDS: usize = 4;

impl Screen<'_> {
    pub(crate) fn has_label_of_user(&self, field: Address) -> bool {
        let label = self.label(field).unwrap_or_default().to_uppercase();
        let label = label.trim_start_matches("ENTER ").trim_start_matches("YOUR ");
        label.len() <= LONGEST_LABEL && LABELS.iter().any(|start| label.starts_with(start))
    }

    #[inline]
    pub(crate) fn is_small_panel(&self) -> bool {
        self.buffer.unprotected_fields().nth(MOST_INPUT_FIELDS).is_none()
    }

    pub(crate) fn has_title_of_sign_on(&self) -> bool {
        let top = self.buffer.cells().iter().take(TITLE_ROWS * usize::from(self.size().columns()));
        let top: Vec<_> = top.map(|&byte| to_upper(byte.max(BLANK))).collect();
        TITLES.iter().any(|title| memchr::memmem::find(&top, title).is_some())
    }

    /// The field with the label of a user id, or else the input field before the password, with its
    /// text. Empty fields do not count.
    #[cold]
    pub(crate) fn user_field(&self, password: Address) -> Option<(Field, String)> {
        let is_input = |field: &Field| !field.attribute.is_protected();
        let shown =
            self.fields().filter(|field| field.address < password && !field.attribute.is_hidden());
        let filled: Vec<_> = shown
            .map(|field| {
                (
                    field,
                    self.text_at(field.address, field.length)
                        .text
                        .trim_matches([' ', '_'])
                        .to_owned(),
                )
            })
            .filter(|(_, text)| text.contains(|c: char| c.is_alphanumeric() || c == '*'))
            .collect();
        let labelled = filled.iter().filter(|(field, text)| {
            !text.contains([' ', ':']) && self.has_label_of_user(field.address)
        });
        // TSO shows the user in a protected field.
        labelled
            .min_by_key(|(field, _)| !is_input(field))
            .or_else(|| filled.iter().rfind(|(field, _)| is_input(field)))
            .cloned()
    }
}
