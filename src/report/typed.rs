//! What the operator entered and erased with one key, kept until its answer is known.

use crate::screen::FieldState;
use crate::session::Input;

pub(super) struct TypedField {
    /// In the map.
    pub(super) name: Option<String>,
    /// For a field with no name.
    pub(super) label: Option<String>,
    /// `None` for the text of an unformatted screen.
    pub(super) row_and_column: Option<(u32, u32)>,
    pub(super) state: FieldState,
    /// With `*` for what is masked.
    pub(super) text: String,
    pub(super) is_masked: bool,
}

pub(super) fn typed(input: &Input<'_>) -> Vec<TypedField> {
    let unformatted = input.text.map(|data| TypedField {
        name: None,
        label: None,
        row_and_column: None,
        state: FieldState::Entered,
        text: data.redacted(input.screen.code_page),
        is_masked: data.visible().is_none(),
    });
    let changed = input
        .fields()
        .filter(|field| matches!(field.state, FieldState::Entered | FieldState::Erased));
    let fields = changed.map(|field| TypedField {
        name: field.name.map(str::to_owned),
        label: field.name.is_none().then(|| input.screen.label(field.address)).flatten(),
        row_and_column: Some(input.screen.size().row_and_column(field.address)),
        state: field.state,
        text: input.text_of(&field).unwrap_or_default(),
        is_masked: input.is_masked(&field),
    });
    unformatted.into_iter().chain(fields).collect()
}

/// Such as `TOWN="Perth", PHONE erased`.
pub(super) fn in_words(fields: &[TypedField]) -> String {
    let mut words = String::new();
    for field in fields {
        words += if words.is_empty() { "" } else { ", " };
        let start = words.len();
        match (field.name.as_deref().or(field.label.as_deref()), field.row_and_column) {
            (Some(name), _) => words += name,
            (None, Some((row, column))) if field.state == FieldState::Erased => {
                words += &format!("row {row}, column {column}")
            }
            (None, _) => {}
        }
        let (equals, text) =
            (if words.len() > start { "=" } else { "" }, field.text.trim_end_matches(' '));
        match field.state {
            FieldState::Erased => words += " erased",
            _ if field.is_masked => words.extend([equals, text]),
            _ => words.extend([equals, "\"", if text.is_empty() { " " } else { text }, "\""]),
        }
    }
    words
}
