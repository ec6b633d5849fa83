//! Plain tables, for `maps` and `stats`, on a terminal or in a page.

use askama::Template;
use comfy_table::{CellAlignment, ColumnConstraint, Width};
use textwrap::core::display_width;

use super::csv::Cell;
use super::terminal;
use super::terminal::{DIM, TextWriter};
use crate::report::{Format, Options};

#[derive(Default)]
pub(in crate::report) struct Sheet {
    pub(in crate::report) title: String,
    pub(in crate::report) remarks: Vec<String>,
    /// Each with the command that shows more, if there is one.
    pub(in crate::report) items: Vec<(String, Option<String>)>,
    pub(in crate::report) header: Vec<&'static str>,
    /// A column that is left out on a narrow terminal, or when the table would not fit.
    pub(in crate::report) spare_column: Option<usize>,
    pub(in crate::report) rows: Vec<Vec<Cell>>,
    /// The rows of a screen.
    pub(in crate::report) drawing: Vec<String>,
}

#[derive(Template)]
#[template(path = "sheets.html", config = "src/report/html/askama.toml")]
struct SheetsPage<'a> {
    title: &'a str,
    sheets: &'a [Sheet],
}

/// Writes a page if that is the format, and otherwise tables for a terminal.
pub(in crate::report) fn write_sheets(
    title: &str,
    sheets: &[Sheet],
    options: Options,
    out: &mut Vec<u8>,
) {
    if options.format == Format::Html {
        // Rendering to memory cannot fail.
        let _ = SheetsPage { title, sheets }.write_into(out);
        return;
    }
    let mut writer = TextWriter::new(options, out);
    for (at, sheet) in sheets.iter().enumerate() {
        if at > 0 {
            writer.end_line();
        }
        writer.heading(&sheet.title);
        sheet.remarks.iter().for_each(|remark| writer.paragraph(0, remark));
        for (text, command) in &sheet.items {
            writer.item(text);
            if let Some(command) = command {
                // It is meant to be copied, and so is never wrapped.
                writer.move_to(4).put(DIM, command).end_line();
            }
        }
        writer.drawing(&sheet.drawing);
        let is_narrow = options.width < Options::default().width;
        sheet.draw_table(sheet.spare_column.filter(|_| is_narrow), &mut writer);
    }
}

impl Sheet {
    /// Leaves out the spare column in any case, if the table is too wide with it.
    fn draw_table(&self, left_out: Option<usize>, writer: &mut TextWriter<'_>) {
        // Such as the users, where nobody was seen to sign on.
        let is_blank = |at: usize| {
            let is_empty_text = |cell: &Cell| !cell.is_own() && cell.as_str().is_empty();
            self.rows.iter().all(|row| row.get(at).is_some_and(is_empty_text))
        };
        let is_shown = |at: &usize| Some(*at) != left_out && !is_blank(*at);
        let columns: Vec<_> = (0..self.header.len()).filter(is_shown).collect();
        let longest_word = |at: usize| {
            let texts = self.rows.iter().map(|row| row[at].as_str()).chain([self.header[at]]);
            texts.flat_map(|text| text.split(' ')).map(display_width).max().unwrap_or(0) as u16
        };
        // Each column has a blank on each side, and a bar.
        let least: Vec<_> = columns.iter().map(|&at| longest_word(at)).collect();
        let fits = |widths: &[u16]| {
            widths.iter().map(|&width| usize::from(width) + 3).sum::<usize>()
                < writer.options.width.into()
        };
        if !fits(&least) && left_out != self.spare_column {
            return self.draw_table(self.spare_column, writer);
        }
        let cell = |value: &Cell| {
            let side = if value.is_own() { CellAlignment::Right } else { CellAlignment::Left };
            terminal::cell([value.as_str()]).set_alignment(side)
        };
        let mut table = terminal::table(columns.iter().map(|&at| self.header[at]));
        table.add_rows(self.rows.iter().map(|row| columns.iter().map(|&at| cell(&row[at]))));
        if !fits(&table.column_max_content_widths()) {
            table.set_constraints(least.into_iter().map(|width| {
                ColumnConstraint::LowerBoundary(Width::Fixed(width.saturating_add(2)))
            }));
        }
        writer.table(0, table);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_terminal_breaks_no_number_or_address() {
        let cells = [
            "DOCK0040 [2001:db8:1234:5678:9abc:def0:1234:5678]:50000",
            "12345678",
            "23.3\u{A0}s",
            "spare",
        ];
        let sheet = Sheet {
            header: vec!["Terminal", "Inputs", "Max", "Spare"],
            spare_column: Some(3),
            rows: vec![cells.map(Cell::text).to_vec()],
            ..Sheet::default()
        };
        let mut out = Vec::new();
        write_sheets("", &[sheet], Options { width: 72, ..Options::default() }, &mut out);
        let text = String::from_utf8(out).unwrap();
        for whole in ["[2001:db8:1234:5678:9abc:def0:1234:5678]:50000", "12345678", "23.3 s"] {
            assert!(text.contains(whole), "{text}");
        }
        assert!(text.lines().all(|line| line.chars().count() <= 72), "{text}");
    }

    #[test]
    fn the_spare_column_goes_when_the_table_would_be_too_wide() {
        // Two columns have seven positions of frame and padding.
        for (length, has_spare) in [(88, true), (89, false)] {
            let sheet = Sheet {
                header: vec!["Terminal", "Spare"],
                spare_column: Some(1),
                rows: vec![vec![Cell::text("x".repeat(length)), Cell::text("host")]],
                ..Sheet::default()
            };
            let mut out = Vec::new();
            write_sheets("", &[sheet], Options { width: 100, ..Options::default() }, &mut out);
            assert_eq!(String::from_utf8(out).unwrap().contains("host"), has_spare);
        }
    }
}
