//! Writes the cells of a CSV row.

use std::fmt::{self, Write};

use crate::base::text::{Printable, is_plain};

/// Whether a spreadsheet would run some text, or turn it into another value.
fn needs_mark(text: &str) -> bool {
    let trimmed = text.trim();
    let is_formula =
        trimmed.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || text.starts_with('\'');
    let is_plain_number =
        || text.len() <= 11 && is_number(text) && (text.len() < 2 || !text.starts_with('0'));
    let looks_numeric =
        trimmed.bytes().all(|byte| byte.is_ascii_digit() || b" .,:/-+eE%$()".contains(&byte))
            && trimmed.contains(|c: char| c.is_ascii_digit());
    is_formula || (looks_numeric && !is_plain_number())
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The header row, after the byte-order mark that tells Excel that the file is UTF-8.
pub(in crate::report) fn header(names: &[&str]) -> Vec<u8> {
    format!("\u{FEFF}{}\r\n", names.join(",")).into_bytes()
}

/// Each method writes one cell and a comma. Text is always quoted, so that a spreadsheet that
/// splits at semicolons cannot split it.
pub(in crate::report) struct Cells<'a>(pub(in crate::report) &'a mut Vec<u8>);

impl Cells<'_> {
    /// Captured text, which a spreadsheet must neither run nor change.
    #[inline]
    pub(in crate::report) fn text(&mut self, text: &str) -> &mut Self {
        match text {
            "" => self.word(""),
            _ if needs_mark(text) => self.display(format_args!("'{}", Printable(text))),
            _ if is_number(text) => self.bare(text),
            _ if is_plain(text) && !text.contains('"') => self.word(text),
            _ => self.display(Printable(text)),
        }
    }

    /// A value of this program's own, which may be a number.
    pub(in crate::report) fn own(&mut self, text: &str) -> &mut Self {
        if text.parse::<f64>().is_ok() { self.bare(text) } else { self.display(text) }
    }

    /// Text with no quotation mark in it.
    #[inline(always)]
    pub(super) fn word(&mut self, text: &str) -> &mut Self {
        self.0.push(b'"');
        self.0.extend_from_slice(text.as_bytes());
        self.0.extend_from_slice(b"\",");
        self
    }

    #[inline]
    pub(super) fn flag(&mut self, holds: bool) -> &mut Self {
        if holds { self.word("true") } else { self.word("false") }
    }

    #[inline]
    pub(super) fn number(&mut self, number: Option<impl itoa::Integer>) -> &mut Self {
        match number {
            Some(number) => self.bare(itoa::Buffer::new().format(number)),
            None => self.word(""),
        }
    }

    pub(super) fn display(&mut self, value: impl fmt::Display) -> &mut Self {
        self.0.push(b'"');
        // This writer cannot fail.
        let _ = write!(self, "{value}");
        self.0.extend_from_slice(b"\",");
        self
    }

    #[inline]
    pub(super) fn empty(&mut self, count: usize) -> &mut Self {
        (0..count).fold(self, |cells, _| cells.word(""))
    }

    #[inline]
    pub(super) fn bare(&mut self, number: &str) -> &mut Self {
        self.0.extend_from_slice(number.as_bytes());
        self.0.push(b',');
        self
    }

    pub(in crate::report) fn end_row(&mut self) {
        self.0.pop();
        self.0.extend_from_slice(b"\r\n");
    }
}

/// Writes inside a quoted cell.
impl Write for Cells<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for part in text.split_inclusive('"') {
            self.0.extend_from_slice(part.as_bytes());
            self.0.extend(part.ends_with('"').then_some(b'"'));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Cells;

    fn cell(text: &str) -> String {
        let mut out = Vec::new();
        Cells(&mut out).text(text).end_row();
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(&out[..]);
        let row = reader.records().next().unwrap().unwrap();
        assert_eq!(row.len(), 1);
        row[0].to_owned()
    }

    #[test]
    fn text_that_a_spreadsheet_would_change_is_marked() {
        for marked in [
            "=1+1",
            " @SUM(A1)",
            "-5",
            "+cmd",
            "00012",
            "1E5",
            "1/2",
            "4111111111111111",
            "'x",
            "=\"a\"",
        ] {
            assert_eq!(cell(marked), format!("'{marked}"));
        }
        for plain in ["", "0", "4711", "A-1", "Smith", "a \"b\", c;d", "Müller"] {
            assert_eq!(cell(plain), plain);
        }
    }
}
