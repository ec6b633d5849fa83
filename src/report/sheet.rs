//! Plain tables, for `maps` and `stats`, in any format but JSON Lines.

use askama::Template;

use super::csv::Cells;
use super::table::{Grid, Pen};
use super::{Format, Options};

#[derive(Debug, Clone)]
pub(super) enum Value {
    Text(String),
    /// Empty if there is none.
    Number(String),
}

impl Value {
    pub(super) fn text(value: Option<impl ToString>) -> Self {
        Self::Text(value.map_or(String::new(), |value| value.to_string()))
    }

    pub(super) fn number(value: Option<impl ToString>) -> Self {
        Self::Number(value.map_or(String::new(), |value| value.to_string()))
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Number(_))
    }

    pub(super) fn as_str(&self) -> &str {
        let (Self::Text(text) | Self::Number(text)) = self;
        text
    }
}

#[derive(Default)]
pub(super) struct Sheet {
    pub(super) title: String,
    pub(super) remarks: Vec<String>,
    /// Each with the command that shows more, if there is one.
    pub(super) items: Vec<(String, Option<String>)>,
    pub(super) header: Vec<&'static str>,
    /// A column that a narrow terminal can do without.
    pub(super) spare_column: Option<usize>,
    pub(super) rows: Vec<Vec<Value>>,
    /// The rows of a screen.
    pub(super) drawing: Vec<String>,
}

#[derive(Template)]
#[template(path = "sheets.html", config = "src/report/html/askama.toml")]
struct SheetsPage<'a> {
    title: &'a str,
    sheets: &'a [Sheet],
}

pub(super) fn write_csv_row(row: &[Value], out: &mut Vec<u8>) {
    let mut cells = Cells(out);
    for value in row {
        if value.is_number() {
            cells.own(value.as_str())
        } else {
            cells.text(value.as_str())
        };
    }
    cells.end_row();
}

/// Writes a page if that is the format, and otherwise tables for a terminal.
pub(super) fn write_sheets(title: &str, sheets: &[Sheet], options: Options, out: &mut Vec<u8>) {
    if options.format == Format::Html {
        // Rendering to memory cannot fail.
        let _ = SheetsPage { title, sheets }.write_into(out);
        return;
    }
    let mut pen = Pen::new(options, out);
    for (at, sheet) in sheets.iter().enumerate() {
        if at > 0 {
            pen.blank_line();
        }
        pen.heading(&sheet.title);
        sheet.remarks.iter().for_each(|remark| pen.paragraph(0, "", remark));
        for (text, command) in &sheet.items {
            pen.item(text);
            command.iter().for_each(|command| pen.command(4, command));
        }
        pen.drawing(&sheet.drawing);
        let left_out = sheet.spare_column.filter(|_| options.width < Options::default().width);
        let is_shown = |at: &usize| Some(*at) != left_out;
        let columns: Vec<_> = (0..sheet.header.len()).filter(is_shown).collect();
        let header: Vec<_> = columns.iter().map(|&at| sheet.header[at]).collect();
        let mut grid = Grid::new(&header);
        for row in &sheet.rows {
            for value in columns.iter().filter_map(|&at| row.get(at)) {
                grid.cell(value.as_str());
                if value.is_number() {
                    grid.align_right();
                }
            }
            grid.end_row();
        }
        grid.draw_whole_words(&mut pen);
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
            rows: vec![cells.map(|cell| Value::text(Some(cell))).to_vec()],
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
}
