//! Writes text for a terminal: wrapped, safe to print, and in colour if that is wanted.

use comfy_table::{
    Attribute, Cell, ColumnConstraint, ContentArrangement, ContentLineStyle, Table, Width, presets,
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::text::{Printable, printable};
use crate::report::Options;

/// The parameters of an ANSI escape sequence.
pub(super) type Ink = &'static str;

pub(super) const PLAIN: Ink = "";
pub(super) const BOLD: Ink = "1";
pub(super) const DIM: Ink = "2";
pub(super) const GOOD: Ink = "1;32";
pub(super) const BAD: Ink = "1;31";
pub(super) const WARNING: Ink = "1;33";

pub(in crate::report) struct Pen<'a> {
    pub(super) options: Options,
    out: &'a mut Vec<u8>,
    column: usize,
}

impl<'a> Pen<'a> {
    pub(in crate::report) fn new(options: Options, out: &'a mut Vec<u8>) -> Self {
        Self { options, out, column: 0 }
    }

    /// Writes text on the current line, however long it is.
    pub(super) fn put(&mut self, ink: &str, text: &str) {
        let text = Printable(text).to_string();
        self.column += text.width();
        let painted = if self.options.colour && !ink.is_empty() {
            format!("\x1B[{ink}m{text}\x1B[0m")
        } else {
            text
        };
        self.out.extend(painted.as_bytes());
    }

    pub(super) fn end_line(&mut self) {
        while self.out.pop_if(|last| *last == b' ').is_some() {}
        self.out.push(b'\n');
        self.column = 0;
    }

    pub(in crate::report) fn blank_line(&mut self) {
        self.end_line();
    }

    pub(super) fn move_to(&mut self, column: usize) {
        self.put(PLAIN, &" ".repeat(column.saturating_sub(self.column)));
    }

    /// Writes text, carrying on at `indent` on further lines.
    pub(super) fn flow(&mut self, indent: usize, ink: Ink, text: &str) {
        let width = usize::from(self.options.width);
        self.move_to(indent);
        let (mut line, mut used) = (String::new(), self.column);
        for word in text.split_inclusive(' ') {
            let mut breaks_first = used > indent && used + word.trim_end().width() > width;
            for character in word.chars().map(printable) {
                let needs = character.width().unwrap_or(1);
                if std::mem::take(&mut breaks_first) || (used + needs > width && character != ' ') {
                    self.put(ink, std::mem::take(&mut line).trim_end());
                    self.end_line();
                    self.move_to(indent);
                    used = indent;
                }
                line.push(character);
                used += needs;
            }
        }
        self.put(ink, &line);
    }

    /// Ends the line with text at the right margin, on a line of its own if there is no room.
    pub(super) fn end_with(&mut self, ink: Ink, text: &str) {
        let column = usize::from(self.options.width).saturating_sub(text.width());
        if !text.is_empty() {
            if self.column + 2 > column {
                self.end_line();
            }
            self.flow(column, ink, text);
        }
        self.end_line();
    }

    /// Ends the line with text, which is cut short if it would wrap on a terminal.
    pub(super) fn end_clipped(&mut self, text: &str) {
        let mut room = usize::from(self.options.width).saturating_sub(self.column);
        if !self.options.clips || text.width() <= room {
            self.put(PLAIN, text);
        } else if room > 0 {
            let fits = |character: &char| {
                room = room.saturating_sub(character.width().unwrap_or(1));
                room > 0
            };
            self.put(PLAIN, &text.chars().take_while(fits).chain(['…']).collect::<String>());
        }
        self.end_line();
    }

    pub(in crate::report) fn item(&mut self, text: &str) {
        self.put(PLAIN, "- ");
        self.paragraph(2, "", text);
    }

    /// Writes a line that is meant to be copied, and so is never wrapped.
    pub(in crate::report) fn command(&mut self, indent: usize, text: &str) {
        self.move_to(indent);
        self.put(DIM, text);
        self.end_line();
    }

    pub(in crate::report) fn heading(&mut self, text: &str) {
        self.flow(0, BOLD, text);
        self.end_line();
    }

    pub(in crate::report) fn paragraph(&mut self, indent: usize, label: &str, text: &str) {
        self.labelled(indent, PLAIN, label, text);
    }

    pub(super) fn labelled(&mut self, indent: usize, ink: Ink, label: &str, text: &str) {
        self.move_to(indent);
        if !label.is_empty() {
            self.put(ink, &format!("{label}: "));
        }
        self.flow(indent + if label.is_empty() { 0 } else { 2 }, PLAIN, text);
        self.end_line();
    }

    /// Rows of equal width, in a frame.
    pub(in crate::report) fn drawing(&mut self, rows: &[String]) {
        let Some(first) = rows.first() else { return };
        let rule = "─".repeat(first.chars().count());
        let body = rows.iter().map(|row| format!("│{row}│"));
        for line in std::iter::once(format!("┌{rule}┐")).chain(body).chain([format!("└{rule}┘")])
        {
            self.put(PLAIN, &line);
            self.end_line();
        }
    }

    pub(in crate::report) fn cell(text: &str) -> Cell {
        Cell::new(Printable(text))
    }

    pub(in crate::report) fn table(
        &mut self,
        indent: usize,
        header: &[&str],
        rows: Vec<Vec<Cell>>,
    ) {
        /// Columns up to this wide are never squeezed.
        const NARROW: u16 = 12;
        let Some(mut table) = self.framed(header, rows) else { return };
        let (widths, room) =
            (table.column_max_content_widths(), self.options.width.saturating_sub(indent as u16));
        if widths.iter().map(|&width| usize::from(width) + 3).sum::<usize>() >= usize::from(room) {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(room);
            let needed: u16 = widths.iter().map(|&width| width.min(NARROW) + 3).sum();
            for (column, width) in table.column_iter_mut().zip(widths) {
                if width <= NARROW && needed < room {
                    column.set_constraint(ColumnConstraint::ContentWidth);
                }
            }
        }
        for line in table.lines() {
            self.move_to(indent);
            self.out.extend(line.as_bytes());
            self.end_line();
        }
    }

    /// A table whose cells wrap only at plain blanks, even if it is then wider than the screen.
    pub(in crate::report) fn table_of_words(&mut self, header: &[&str], rows: Vec<Vec<Cell>>) {
        let longest_word =
            |text: &str| text.split([' ', '\n']).map(UnicodeWidthStr::width).max().unwrap_or(0);
        let mut widths: Vec<_> = header.iter().map(|name| longest_word(name)).collect();
        for row in &rows {
            widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = longest_word(&cell.content()).max(*width));
        }
        let Some(mut table) = self.framed(header, rows) else { return };
        let wanted = table.column_max_content_widths();
        let mut spare = usize::from(self.options.width)
            .saturating_sub(1 + widths.iter().map(|width| width + 3).sum::<usize>());
        let mut by_need: Vec<_> = (0..widths.len()).collect();
        by_need.sort_by_key(|&at| usize::from(wanted[at]).saturating_sub(widths[at]));
        for (done, &at) in by_need.iter().enumerate() {
            let need = usize::from(wanted[at]).saturating_sub(widths[at]);
            // A few more positions keep a number beside its unit.
            let more = need.min(if need <= 3 { spare } else { spare / (by_need.len() - done) });
            (widths[at], spare) = (widths[at] + more, spare - more);
        }
        let fixed = |width: usize| {
            ColumnConstraint::Absolute(Width::Fixed(u16::try_from(width + 2).unwrap_or(u16::MAX)))
        };
        table.set_constraints(widths.into_iter().map(fixed));
        for line in table.lines() {
            self.out.extend(line.replace('\u{A0}', " ").as_bytes());
            self.end_line();
        }
    }

    fn framed(&self, header: &[&str], rows: Vec<Vec<Cell>>) -> Option<Table> {
        if rows.is_empty() {
            return None;
        }
        let mut table = Table::new();
        let bars = ContentLineStyle::new('│', '│', '│');
        table
            .load_style(presets::UTF8_FULL_CONDENSED.header_lines(bars).content_lines(bars))
            .force_no_tty();
        if self.options.colour {
            table.enforce_styling();
        }
        table
            .set_header(header.iter().map(|name| Cell::new(name).add_attribute(Attribute::Bold)))
            .add_rows(rows);
        Some(table)
    }
}
