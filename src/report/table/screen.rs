//! Draws a screen, with marks that read without colour too.

use anstyle::{AnsiColor, Effects, Style};

use crate::report::encode::terminal::{DIM, TextWriter};
use crate::screen::{FieldState, Screen};
use crate::step::{Appearance, Field};

fn style(appearance: &Appearance) -> Style {
    use AnsiColor::*;
    let colours = [Blue, Red, Magenta, Green, Cyan, Yellow, White];
    let effects = Effects::new()
        .set(Effects::INVERT, appearance.is_reverse != appearance.is_cursor)
        .set(Effects::UNDERLINE, appearance.is_underscored)
        .set(Effects::BOLD, appearance.is_mark);
    colours[usize::from(appearance.colour - 1)].bright(true).on(Black).effects(effects)
}

/// `fields` are those of the input that was made on the screen.
pub(super) fn draw(
    screen: Screen<'_>,
    fields: &[Field],
    indent: usize,
    writer: &mut TextWriter<'_>,
) {
    let columns = usize::from(screen.size().columns());
    let (cursor_row, cursor_column) =
        (screen.cursor().index() / columns, screen.cursor().index() % columns);
    let rule = |left: char, mark: char, right: char, writer: &mut TextWriter<'_>| {
        writer.move_to(indent);
        writer.put(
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
        writer.put(DIM, if row == cursor_row { pointer } else { "│" });
    };
    let mut rows = 0;
    Appearance::each_run(screen, fields, |row, appearance, text| {
        if row == rows {
            if row > 0 {
                edge(row - 1, "◀", writer);
                writer.end_line();
            }
            writer.move_to(indent);
            edge(row, "▶", writer);
            rows += 1;
        }
        let is_bare_cursor =
            appearance.is_cursor && !writer.options.colour && matches!(text, " " | "_");
        writer.put(style(&appearance), if is_bare_cursor { "█" } else { text });
    });
    edge(rows - 1, "◀", writer);
    writer.end_line();
    rule('└', '▲', '┘', writer);
    let states =
        [FieldState::Entered, FieldState::Erased, FieldState::Resent, FieldState::Selected];
    let is_used = |state: &FieldState| fields.iter().any(|field| field.state == *state);
    let legend: Vec<_> = states
        .into_iter()
        .filter(is_used)
        .map(|state| format!("{} {}", Appearance::mark(state), state.name()))
        .collect();
    if !legend.is_empty() {
        writer.paragraph(indent + 1, &format!("{}   ▶▼ cursor", legend.join("   ")));
    }
}
