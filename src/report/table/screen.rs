//! Draws a screen, with marks that read without colour too.

use super::text_writer::{DIM, PLAIN, TextWriter};
use crate::report::appearance::Appearance;
use crate::report::fields::FieldRow;
use crate::screen::{FieldState, Screen};

fn style(appearance: &Appearance) -> String {
    const COLOURS: [u8; 7] = [94, 91, 95, 92, 96, 93, 97];
    let mut style = format!("40;{}", COLOURS[usize::from(appearance.colour - 1)]);
    style += if appearance.is_reverse != appearance.is_cursor { ";7" } else { "" };
    style += if appearance.is_underscored { ";4" } else { "" };
    style + if appearance.is_mark { ";1" } else { "" }
}

/// `fields` are those of the input that was made on the screen.
pub(super) fn draw(
    screen: Screen<'_>,
    fields: Option<&[FieldRow<'_>]>,
    indent: usize,
    writer: &mut TextWriter<'_>,
) {
    let columns = usize::from(screen.size().columns());
    let (cursor_row, cursor_column) =
        (screen.cursor().index() / columns, screen.cursor().index() % columns);
    let rule = |left: char, mark: char, right: char, writer: &mut TextWriter<'_>| {
        writer.move_to(indent);
        writer.put_sign(
            DIM,
            &format!(
                "{left}{}{mark}{}{right}",
                "─".repeat(cursor_column),
                "─".repeat(columns - cursor_column - 1)
            ),
        );
        writer.end_line();
    };
    rule('┌', '▼', '┐', writer);
    let edge = |row: usize, pointer, writer: &mut TextWriter<'_>| {
        writer.put_sign(DIM, if row == cursor_row { pointer } else { "│" })
    };
    let (mut rows, mut styled) = (0, (None, String::new()));
    Appearance::each_run(screen, fields.unwrap_or_default(), |row, appearance, text| {
        if row == rows {
            if row > 0 {
                edge(row - 1, "◀", writer);
                writer.end_line();
            }
            writer.move_to(indent);
            edge(row, "▶", writer);
            rows += 1;
        }
        if writer.options.colour && styled.0.replace(appearance) != Some(appearance) {
            styled.1 = style(&appearance);
        }
        let is_bare_cursor =
            appearance.is_cursor && !writer.options.colour && matches!(text, " " | "_");
        writer.put(&styled.1, if is_bare_cursor { "█" } else { text });
    });
    edge(rows - 1, "◀", writer);
    writer.end_line();
    rule('└', '▲', '┘', writer);
    let states =
        [FieldState::Entered, FieldState::Erased, FieldState::Resent, FieldState::Selected];
    let is_used = |state: &FieldState| {
        fields.is_some_and(|fields| fields.iter().any(|field| field.state == *state))
    };
    let legend: Vec<_> = states
        .into_iter()
        .filter(is_used)
        .map(|state| format!("{} {}", Appearance::mark(state), state.name()))
        .collect();
    if !legend.is_empty() {
        writer.flow(indent + 1, PLAIN, &format!("{}   ▶▼ cursor", legend.join("   ")));
        writer.end_line();
    }
}
