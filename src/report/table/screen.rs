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
        pen.put_sign(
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
    let edge = |row: usize, pointer, pen: &mut Pen<'_>| {
        pen.put_sign(DIM, if row == cursor_row { pointer } else { "│" })
    };
    let (mut rows, mut inked) = (0, (None, String::new()));
    Look::each_run(screen, fields.unwrap_or_default(), |row, look, text| {
        if row == rows {
            if row > 0 {
                edge(row - 1, "◀", pen);
                pen.end_line();
            }
            pen.move_to(indent);
            edge(row, "▶", pen);
            rows += 1;
        }
        if pen.options.colour && inked.0.replace(look) != Some(look) {
            inked.1 = ink(&look);
        }
        let is_bare_cursor = look.is_cursor && !pen.options.colour && matches!(text, " " | "_");
        pen.put(&inked.1, if is_bare_cursor { "█" } else { text });
    });
    edge(rows - 1, "◀", pen);
    pen.end_line();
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
