//! The table of an input's fields.

use super::grid::{Grid, Tint};
use super::text_writer::TextWriter;
use crate::report::changes::{Cells, Changes};
use crate::report::fields::{FieldRow, compact_hex};
use crate::screen::FieldState;
use crate::session::Input;

pub(super) fn write(
    input: &Input<'_>,
    rows: &[FieldRow<'_>],
    indent: usize,
    writer: &mut TextWriter<'_>,
) {
    let (verbose, shows_all) =
        (writer.options.verbose, writer.options.verbose || writer.options.all_fields);
    let changes = Changes::new(rows, input, &writer.options);
    let shown: Vec<_> = changes.all().filter(|(_, has_row)| *has_row).map(|(row, _)| row).collect();
    let cells: Vec<_> = shown.iter().map(|row| Cells::of(row, input)).collect();

    let has_place = shows_all || shown.iter().any(|row| row.name.is_none());
    let has_before = cells.iter().any(|cells| cells.before.is_some());
    let has_area = cells.iter().any(|cells| cells.mapped.is_some());
    let columns = [
        ("Field", true),
        ("Row,col", has_place),
        ("State", true),
        ("Before", has_before),
        (if has_before { "After" } else { "Sent" }, true),
        ("L", has_area),
        ("F", has_area),
        ("I", has_area),
    ];
    let header: Vec<_> =
        columns.into_iter().filter(|(_, is_there)| *is_there).map(|(name, _)| name).collect();
    let mut grid = Grid::new(&header);
    for (row, cells) in shown.iter().zip(&cells) {
        grid.cell(&row.called());
        if has_place {
            let (row, column) = input.screen.size().row_and_column(row.address);
            grid.lines([[
                itoa::Buffer::new().format(row),
                ",",
                itoa::Buffer::new().format(column),
            ]]);
        }
        grid.cell(row.state.name()).tint(match row.state {
            FieldState::Entered | FieldState::Selected => Tint::GREEN,
            FieldState::Erased => Tint::RED,
            FieldState::Resent => Tint::YELLOW,
            FieldState::Untouched => Tint::GREY,
        });
        if has_before {
            grid.cell(cells.before.as_deref().unwrap_or_default());
        }
        grid.cell(&cells.after);
        if let Some(([l, f, i], mapped)) = cells.mapped.as_ref().zip(row.mapped) {
            let hex = verbose.then(|| compact_hex(mapped.i)).filter(|hex| !i.contains(hex));
            grid.cell(l).align_right().cell(f);
            grid.lines([Some(i), hex.as_ref()].into_iter().flatten().map(|line| [&line[..]]));
        }
        grid.end_row();
    }
    grid.draw(indent, writer);
    let rest = changes.rest();
    if !rest.is_empty() {
        writer.paragraph(indent, "", &rest);
    }
}
