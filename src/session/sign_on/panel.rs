//! The user on a panel where a password was typed.

use crate::datastream::Address;
use crate::ebcdic::{BLANK, invariant, to_upper};
use crate::screen::{Field, Screen};

/// How the label of a user's field starts.
const LABELS: [&str; 8] =
    ["USER", "LOGON", "LOGIN", "SIGNON", "OPERATOR", "BENUTZER", "UTILISATEUR", "USUARIO"];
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

fn has_label(screen: Screen<'_>, field: Address) -> bool {
    let label = screen.label(field).unwrap_or_default().to_uppercase();
    let label = label.trim_start_matches("ENTER ").trim_start_matches("YOUR ");
    label.len() <= LONGEST_LABEL && LABELS.iter().any(|start| label.starts_with(start))
}

/// Whether a field is that for the id, on a small panel.
pub(super) fn asks_for_user(screen: Screen<'_>, field: Address) -> bool {
    screen.buffer.unprotected_fields().nth(MOST_INPUT_FIELDS).is_none() && has_label(screen, field)
}

/// The field with the label of a user id, or else the input field before the password.
///
/// An application also asks for passwords when it adds a user or wants a supervisor. So the panel
/// must say that it is for signing on, or have been used for that, or be small and come first.
#[cold]
pub(super) fn user(
    screen: Screen<'_>,
    password: Address,
    is_known_panel: bool,
    is_first: bool,
) -> Option<String> {
    let is_input = |field: &Field| !field.attribute.is_protected();
    let says_so = || {
        let top =
            screen.buffer.cells().iter().take(TITLE_ROWS * usize::from(screen.size().columns()));
        let top: Vec<_> = top.map(|&byte| to_upper(byte.max(BLANK))).collect();
        TITLES.iter().any(|title| memchr::memmem::find(&top, title).is_some())
    };
    let is_small = || screen.fields().filter(is_input).count() <= MOST_INPUT_FIELDS;
    if !(is_known_panel || (is_first && is_small()) || says_so()) {
        return None;
    }
    let shown =
        screen.fields().filter(|field| field.address < password && !field.attribute.is_hidden());
    let filled: Vec<_> = shown
        .map(|field| (field, screen.text_at(field.address, field.length).text))
        .filter(|(_, text)| text.contains(|c: char| c.is_alphanumeric() || c == '*'))
        .collect();
    let is_word = |text: &str| !text.trim_matches([' ', '_']).contains([' ', ':']);
    let labelled =
        filled.iter().filter(|(field, text)| is_word(text) && has_label(screen, field.address));
    // TSO shows the user in a protected field.
    let (_, text) = labelled
        .min_by_key(|(field, _)| !is_input(field))
        .or_else(|| filled.iter().rfind(|(field, _)| is_input(field)))?;
    Some(text.trim_matches([' ', '_']).to_owned())
}
