//! Writes text and tables for a terminal: wrapped, safe to print, and in colour if that is wanted.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use comfy_table::{Attribute, Cell, ContentArrangement, ContentLineStyle, Table, presets};

use textwrap::{WordSeparator, WordSplitter};
use unicode_width::UnicodeWidthChar;

use crate::base::text::{Printable, is_plain, printable};
use crate::report::Options;

pub(in crate::report) const PLAIN: Style = Style::new();
pub(in crate::report) const BOLD: Style = PLAIN.bold();
pub(in crate::report) const DIM: Style = PLAIN.dimmed();
pub(in crate::report) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(in crate::report) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(in crate::report) const WARNING: Style = AnsiColor::Yellow.on_default().bold();

/// Colours take no room.
fn display_width(text: &str) -> usize {
    if is_plain(text) { text.len() } else { textwrap::core::display_width(text) }
}

/// Lines break only at blanks, or else within a word that is too long for any.
pub(in crate::report) fn wrapping<'a>(width: usize) -> textwrap::Options<'a> {
    textwrap::Options::new(width)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
}

/// A cell of a table, with a line for each of some texts.
pub(in crate::report) fn cell<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> Cell {
    let mut text = String::new();
    for line in lines {
        text.extend((!text.is_empty()).then_some('\n'));
        _ = write!(text, "{}", Printable(line.as_ref()));
    }
    Cell::new_owned(text)
}

pub(in crate::report) fn table<'a>(header: impl IntoIterator<Item = &'a str>) -> Table {
    let (mut table, bars) = (Table::new(), ContentLineStyle::new('│', '│', '│'));
    table
        .load_style(presets::UTF8_FULL_CONDENSED.header_lines(bars).content_lines(bars))
        .force_no_tty()
        .set_content_arrangement(ContentArrangement::Dynamic)
        .set_header(header.into_iter().map(|name| cell([name]).add_attribute(Attribute::Bold)));
    table
}

/// Builds a line from pieces, until one of the methods that start with `end` writes it.
pub(in crate::report) struct TextWriter<'a> {
    pub(in crate::report) options: Options,
    out: &'a mut Vec<u8>,
    line: String,
}

impl<'a> TextWriter<'a> {
    pub(in crate::report) fn new(options: Options, out: &'a mut Vec<u8>) -> Self {
        Self { options, out, line: String::new() }
    }

    fn width(&self) -> usize {
        self.options.width.into()
    }

    pub(in crate::report) fn put(&mut self, style: Style, text: &str) -> &mut Self {
        // Writing to memory cannot fail.
        _ = match self.options.colour {
            true => write!(self.line, "{style}{}{style:#}", Printable(text)),
            false if is_plain(text) => self.line.write_str(text),
            false => write!(self.line, "{}", Printable(text)),
        };
        self
    }

    /// Puts text and a blank, in at least so many columns and that blank.
    pub(in crate::report) fn put_column(
        &mut self,
        style: Style,
        text: &str,
        width: usize,
    ) -> &mut Self {
        let blanks = width.saturating_sub(display_width(text)) + 1;
        self.put(style, text).line.extend(std::iter::repeat_n(' ', blanks));
        self
    }

    pub(in crate::report) fn move_to(&mut self, column: usize) -> &mut Self {
        self.line
            .extend(std::iter::repeat_n(' ', column.saturating_sub(display_width(&self.line))));
        self
    }

    /// Writes the line, however long it is.
    pub(in crate::report) fn end_line(&mut self) {
        self.out.extend_from_slice(self.line.trim_end_matches(' ').as_bytes());
        self.out.push(b'\n');
        self.line.clear();
    }

    /// Writes as much of the line as is too long, carrying on at `indent`, and keeps the rest.
    fn wrap(&mut self, indent: usize) {
        if self.line.len() <= self.width() {
            return;
        }
        let (text, blanks) = (std::mem::take(&mut self.line), " ".repeat(indent));
        let layout = wrapping(self.width()).subsequent_indent(&blanks);
        for (at, line) in textwrap::wrap(&text, layout).iter().enumerate() {
            if at > 0 {
                self.end_line();
            }
            self.line += line;
        }
    }

    pub(in crate::report) fn end_wrapped(&mut self, indent: usize) {
        self.wrap(indent);
        self.end_line();
    }

    /// Ends the line with text at the right margin, on a line of its own if there is no room.
    pub(in crate::report) fn end_with_margin(&mut self, indent: usize, text: &str) {
        let column = self.width().saturating_sub(text.len());
        self.wrap(indent);
        if !text.is_empty() && display_width(&self.line) + 2 > column {
            self.end_line();
        }
        self.move_to(column).put(DIM, text).end_line();
    }

    pub(in crate::report) fn would_clip(&self, text: &str) -> bool {
        self.options.clips && display_width(&self.line) + display_width(text) > self.width()
    }

    /// Ends the line with text, which is cut short if it would wrap on a terminal.
    pub(in crate::report) fn end_clipped(&mut self, text: &str) {
        if !self.would_clip(text) {
            return self.put(PLAIN, text).end_line();
        }
        let mut room = self.width().saturating_sub(display_width(&self.line));
        let ellipsis = (room > 0).then_some('…');
        let fits = |character: &char| {
            room = room.saturating_sub(printable(*character).width().unwrap_or(1));
            room > 0
        };
        self.put(PLAIN, &String::from_iter(text.chars().take_while(fits).chain(ellipsis)))
            .end_line();
    }

    pub(in crate::report) fn item(&mut self, text: &str) {
        self.put(PLAIN, "- ").put(PLAIN, text).end_wrapped(2);
    }

    pub(in crate::report) fn heading(&mut self, text: &str) {
        self.put(BOLD, text).end_wrapped(0);
    }

    pub(in crate::report) fn paragraph(&mut self, indent: usize, text: &str) {
        self.move_to(indent).put(PLAIN, text).end_wrapped(indent);
    }

    pub(in crate::report) fn labelled(
        &mut self,
        indent: usize,
        style: Style,
        label: &str,
        text: &str,
    ) {
        if label.is_empty() {
            return self.paragraph(indent, text);
        }
        self.move_to(indent)
            .put(style, &[label, ":"].concat())
            .put(PLAIN, " ")
            .put(PLAIN, text)
            .end_wrapped(indent + 2);
    }

    /// Draws nothing if it has no rows. A blank that does not break is drawn as a plain one.
    pub(in crate::report) fn table(&mut self, indent: usize, mut table: Table) {
        if table.is_empty() {
            return;
        }
        table.set_width(self.options.width.saturating_sub(indent as u16));
        if self.options.colour {
            table.enforce_styling();
        }
        for line in table.lines() {
            self.move_to(indent).line += &line;
            if self.line.contains('\u{A0}') {
                self.line = self.line.replace('\u{A0}', " ");
            }
            self.end_line();
        }
    }

    /// Rows of equal width, in a frame.
    pub(in crate::report) fn drawing(&mut self, rows: &[String]) {
        let Some(first) = rows.first() else { return };
        let rule = "─".repeat(first.chars().count());
        let body = rows.iter().map(|row| format!("│{row}│"));
        for line in std::iter::once(format!("┌{rule}┐")).chain(body).chain([format!("└{rule}┘")])
        {
            self.put(PLAIN, &line).end_line();
        }
    }
}
