//! Plain tables, for `maps` and `stats`, on a terminal or in a page.

use askama::Template;

use super::cell::Cell;
use super::table::{Grid, TextWriter};
use super::{Format, Options};

#[derive(Default)]
pub(super) struct Sheet {
    pub(super) title: String,
    pub(super) remarks: Vec<String>,
    /// Each with the command that shows more, if there is one.
    pub(super) items: Vec<(String, Option<String>)>,
    pub(super) header: Vec<&'static str>,
    /// A column that is left out on a narrow terminal, or when the table would not fit.
    pub(super) spare_column: Option<usize>,
    pub(super) rows: Vec<Vec<Cell>>,
    /// The rows of a screen.
    pub(super) drawing: Vec<String>,
}

#[derive(Template)]
#[template(path = "sheets.html", config = "src/report/html/askama.toml")]
struct SheetsPage<'a> {
    title: &'a str,
    sheets: &'a [Sheet],
}

/// Writes a page if that is the format, and otherwise tables for a terminal.
pub(super) fn write_sheets(title: &str, sheets: &[Sheet], options: Options, out: &mut Vec<u8>) {
    if options.format == Format::Html {
        // Rendering to memory cannot fail.
        let _ = SheetsPage { title, sheets }.write_into(out);
        return;
    }
    let mut writer = TextWriter::new(options, out);
    for (at, sheet) in sheets.iter().enumerate() {
        if at > 0 {
            writer.blank_line();
        }
        writer.heading(&sheet.title);
        sheet.remarks.iter().for_each(|remark| writer.paragraph(0, "", remark));
        for (text, command) in &sheet.items {
            writer.item(text);
            if let Some(command) = command {
                writer.command(4, command);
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
        let header: Vec<_> = columns.iter().map(|&at| self.header[at]).collect();
        let mut grid = Grid::new(&header);
        for row in &self.rows {
            for value in columns.iter().filter_map(|&at| row.get(at)) {
                grid.cell(value.as_str());
                if value.is_own() {
                    grid.align_right();
                }
            }
            grid.end_row();
        }
        if left_out == self.spare_column || grid.fits_whole_words(writer) {
            grid.draw_whole_words(writer);
        } else {
            self.draw_table(self.spare_column, writer);
        }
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
