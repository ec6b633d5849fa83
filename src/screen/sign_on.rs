//! The fields of a panel that asks for a user id and a password.

use super::{Field, Screen};
use crate::datastream::Address;
use crate::ebcdic::{BLANK, invariant, to_upper};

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
