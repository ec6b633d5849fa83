//! Writes the cells of a CSV row.

use crate::base::text::{Printable, is_plain};
use crate::report::cell::Cell;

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

/// Defines some columns that stand together, as a struct with a [`Cell`] for each. Its fields'
/// names are the header, so no row can have a cell too many, too few or out of place.
macro_rules! columns {
    ($(#[$doc:meta])* $visibility:vis struct $name:ident { $($column:ident),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Default)]
        $visibility struct $name {
            $($visibility $column: $crate::report::cell::Cell),+
        }

        impl $name {
            $visibility const NAMES: &[&str] = &[$(stringify!($column)),+];

            /// Writes each cell, and a comma after it.
            #[inline]
            $visibility fn write(&self, out: &mut Vec<u8>) {
                $($crate::report::csv::write_cell(&self.$column, out);)+
            }
        }
    };
}
pub(in crate::report) use columns;

/// The header row, after the byte-order mark that tells Excel that the file is UTF-8.
pub(in crate::report) fn header(names: &[&[&str]]) -> Vec<u8> {
    format!("\u{FEFF}{}\r\n", names.concat().join(",").replace("r#", "")).into_bytes()
}

/// Writes a cell and a comma. Text is always quoted, so that a spreadsheet that splits at
/// semicolons cannot split it.
#[inline]
pub(in crate::report) fn write_cell(cell: &Cell, out: &mut Vec<u8>) {
    let text = cell.as_str();
    match cell {
        _ if text.is_empty() => out.extend_from_slice(b"\"\""),
        Cell::Text(_) if needs_mark(text) => quote(&format!("'{}", Printable(text)), out),
        Cell::Own(_) if is_decimal(text) => out.extend_from_slice(text.as_bytes()),
        _ if is_number(text) => out.extend_from_slice(text.as_bytes()),
        Cell::Text(_) if !is_plain(text) => quote(&Printable(text).to_string(), out),
        _ => quote(text, out),
    }
    out.push(b',');
}

fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, rest) = digits.split_at(digits.bytes().take_while(u8::is_ascii_digit).count());
    !whole.is_empty() && (rest.is_empty() || rest.strip_prefix('.').is_some_and(is_number))
}

#[inline]
fn quote(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if text.bytes().any(|byte| byte == b'"') {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
    } else {
        out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
}

/// Ends the row whose cells have been written.
pub(in crate::report) fn end_row(out: &mut Vec<u8>) {
    out.pop();
    out.extend_from_slice(b"\r\n");
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(text: &str) -> String {
        let mut out = Vec::new();
        write_cell(&Cell::text(text), &mut out);
        end_row(&mut out);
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
