//! Draws a screen, with marks that read without colour too.

use super::pen::{DIM, PLAIN, Pen};
use crate::report::fields::FieldRow;
use crate::report::look::Look;
use crate::screen::{FieldState, Screen};

fn ink(look: &Look) -> String {
    const COLOURS: [u8; 7] = [94, 91, 95, 92, 96, 93, 97];
    let mut ink = format!("40;{}", COLOURS[usize::from(look.colour - 1)]);
    ink += if look.is_reverse != look.is_cursor { ";7" } else { "" };
    ink += if look.is_underscored { ";4" } else { "" };
    ink + if look.is_mark { ";1" } else { "" }
}

/// `fields` are those of the input that was made on the screen.
pub(super) fn draw(
    screen: Screen<'_>,
    fields: Option<&[FieldRow<'_>]>,
    indent: usize,
    pen: &mut Pen<'_>,
) {
    let columns = usize::from(screen.size().columns());
    let (cursor_row, cursor_column) =
        (screen.cursor().index() / columns, screen.cursor().index() % columns);
    let rule = |left: char, mark: char, right: char, pen: &mut Pen<'_>| {
        pen.move_to(indent);
        pen.put(
            DIM,
            &format!(
                "{left}{}{mark}{}{right}",
                "─".repeat(cursor_column),
                "─".repeat(columns - cursor_column - 1)
            ),
        );
        pen.end_line();
    };
    rule('┌', '▼', '┐', pen);
    for (row, runs) in Look::rows(screen, fields.unwrap_or_default()).into_iter().enumerate() {
        pen.move_to(indent);
        pen.put(DIM, if row == cursor_row { "▶" } else { "│" });
        for (look, text) in runs {
            let is_bare_cursor =
                look.is_cursor && !pen.options.colour && matches!(&text[..], " " | "_");
            pen.put(&ink(&look), if is_bare_cursor { "█" } else { &text });
        }
        pen.put(DIM, if row == cursor_row { "◀" } else { "│" });
        pen.end_line();
    }
    rule('└', '▲', '┘', pen);
    let states =
        [FieldState::Entered, FieldState::Erased, FieldState::Resent, FieldState::Selected];
    let is_used = |state: &FieldState| {
        fields.is_some_and(|fields| fields.iter().any(|field| field.state == *state))
    };
    let legend: Vec<_> = states
        .into_iter()
        .filter(is_used)
        .map(|state| format!("{} {}", Look::mark(state), state.name()))
        .collect();
    if !legend.is_empty() {
        pen.flow(indent + 1, PLAIN, &format!("{}   ▶▼ cursor", legend.join("   ")));
        pen.end_line();
    }
}
