//! Writes text for a terminal: wrapped, safe to print, and in colour if that is wanted.

use std::borrow::Cow;

use compact_str::CompactString;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::text::{Printable, is_plain, printable};
use crate::report::Options;

/// The parameters of an ANSI escape sequence.
pub(super) type Style = &'static str;

pub(super) const PLAIN: Style = "";
pub(super) const BOLD: Style = "1";
pub(super) const DIM: Style = "2";
pub(super) const GOOD: Style = "1;32";
pub(super) const BAD: Style = "1;31";
pub(super) const WARNING: Style = "1;33";

pub(in crate::report) struct TextWriter<'a> {
    pub(super) options: Options,
    pub(super) out: &'a mut Vec<u8>,
    column: usize,
}

impl<'a> TextWriter<'a> {
    pub(in crate::report) fn new(options: Options, out: &'a mut Vec<u8>) -> Self {
        Self { options, out, column: 0 }
    }

    /// Writes text on the current line, however long it is.
    #[inline]
    pub(super) fn put(&mut self, style: &str, text: &str) {
        if is_plain(text) {
            self.column += text.len();
            return self.put_sign(style, text);
        }
        let is_safe = text.chars().all(|character| printable(character) == character);
        let text = if is_safe { Cow::from(text) } else { Printable(text).to_string().into() };
        self.column += text.width();
        self.put_sign(style, &text);
    }

    /// Writes a part of a frame, which is safe to print and does not count as a column.
    #[inline]
    pub(super) fn put_sign(&mut self, style: &str, text: &str) {
        if self.options.colour && !style.is_empty() {
            ["\x1B[", style, "m", text, "\x1B[0m"]
                .iter()
                .for_each(|part| self.out.extend(part.as_bytes()));
        } else {
            self.out.extend_from_slice(text.as_bytes());
        }
    }

    /// Writes the number of a record.
    pub(super) fn record(&mut self, number: u64) {
        let mut text = CompactString::const_new("#");
        text.push_str(itoa::Buffer::new().format(number));
        self.put_column(DIM, &text, 0);
    }

    /// Writes text and a blank, in at least so many columns and that blank.
    pub(super) fn put_column(&mut self, style: Style, text: &str, width: usize) {
        let start = self.column;
        self.put(style, text);
        self.move_to((start + width).max(self.column) + 1);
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
        self.out.resize(self.out.len() + column.saturating_sub(self.column), b' ');
        self.column = self.column.max(column);
    }

    /// Writes text, carrying on at `indent` on further lines.
    pub(super) fn flow(&mut self, indent: usize, style: Style, text: &str) {
        let width = usize::from(self.options.width);
        self.move_to(indent);
        let text = if self.options.shortcuts.are_on() {
            self.flow_plain(indent, style, text)
        } else {
            text
        };
        if text.is_empty() {
            return;
        }
        let (mut line, mut used) = (String::new(), self.column);
        for word in text.split_inclusive(' ') {
            let mut breaks_first = used > indent && used + word.trim_end().width() > width;
            for character in word.chars().map(printable) {
                let needs = character.width().unwrap_or(1);
                if std::mem::take(&mut breaks_first) || (used + needs > width && character != ' ') {
                    self.put(style, std::mem::take(&mut line).trim_end());
                    self.end_line();
                    self.move_to(indent);
                    used = indent;
                }
                line.push(character);
                used += needs;
            }
        }
        self.put(style, &line);
    }

    /// Does the usual part of `flow` a line at a time, and returns what it leaves.
    #[inline]
    fn flow_plain<'t>(&mut self, indent: usize, style: Style, mut text: &'t str) -> &'t str {
        // No character is wider than it has bytes.
        if self.column + text.len() <= usize::from(self.options.width) {
            self.put(style, text);
            return "";
        }
        if !is_plain(text) {
            return text;
        }
        loop {
            let room = usize::from(self.options.width).saturating_sub(self.column);
            let next_word =
                text.bytes().skip(room).position(|byte| byte != b' ').map(|at| room + at);
            let cut = match next_word.map(|at| text[..at].rfind(' ')) {
                None => text.len(),
                Some(Some(blank)) => blank + 1,
                Some(None) => return text,
            };
            let line;
            (line, text) = text.split_at(cut);
            self.put(style, if text.is_empty() { line } else { line.trim_end() });
            if text.is_empty() {
                return text;
            }
            self.end_line();
            self.move_to(indent);
        }
    }

    /// Ends the line with text at the right margin, on a line of its own if there is no room.
    pub(super) fn end_with(&mut self, style: Style, text: &str) {
        let column = usize::from(self.options.width).saturating_sub(text.chars().count());
        if !text.is_empty() {
            if self.column + 2 > column {
                self.end_line();
            }
            self.flow(column, style, text);
        }
        self.end_line();
    }

    pub(super) fn would_clip(&self, text: &str) -> bool {
        self.options.clips && self.column + text.width() > usize::from(self.options.width)
    }

    /// Ends the line with text, which is cut short if it would wrap on a terminal.
    pub(super) fn end_clipped(&mut self, text: &str) {
        let mut room = usize::from(self.options.width).saturating_sub(self.column);
        if !self.would_clip(text) {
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

    pub(super) fn labelled(&mut self, indent: usize, style: Style, label: &str, text: &str) {
        self.move_to(indent);
        if !label.is_empty() {
            self.put(style, &format!("{label}: "));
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
}
