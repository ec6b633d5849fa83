//! The cells of a CSV row or of a plain table.

use compact_str::{CompactString, ToCompactString};
use serde::{Serialize, Serializer};

use crate::base::text::{Printable, is_plain};

#[derive(Debug, Clone)]
pub(in crate::report) enum Cell {
    /// Text that may have been captured, and so must stay text in a spreadsheet.
    Text(CompactString),
    /// A number, or a word of this program's own.
    Own(CompactString),
}

impl Default for Cell {
    fn default() -> Self {
        Self::Own(CompactString::default())
    }
}

impl Cell {
    pub(in crate::report) fn text(text: impl Into<CompactString>) -> Self {
        Self::Text(text.into())
    }

    /// Empty text if there is none.
    pub(in crate::report) fn text_if(text: Option<impl Into<CompactString>>) -> Self {
        Self::Text(text.map(Into::into).unwrap_or_default())
    }

    pub(in crate::report) fn word(word: &'static str) -> Self {
        Self::Own(CompactString::const_new(word))
    }

    pub(in crate::report) fn own(value: impl ToCompactString) -> Self {
        Self::Own(value.to_compact_string())
    }

    /// Empty if there is none.
    pub(in crate::report) fn own_if(value: Option<impl ToCompactString>) -> Self {
        value.map(Self::own).unwrap_or_default()
    }

    /// In a table, these are numbers, and stand at the right.
    pub(in crate::report) fn is_own(&self) -> bool {
        matches!(self, Self::Own(_))
    }

    pub(in crate::report) fn as_str(&self) -> &str {
        let (Self::Text(text) | Self::Own(text)) = self;
        text
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) if needs_mark(text) => {
                serializer.collect_str(&format_args!("'{}", Printable(text)))
            }
            Self::Text(text) if !is_plain(text) => serializer.collect_str(&Printable(text)),
            _ => serializer.serialize_str(self.as_str()),
        }
    }
}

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
        #[derive(Default, serde::Serialize)]
        $visibility struct $name {
            $($visibility $column: $crate::report::encode::csv::Cell),+
        }
    };
}
pub(in crate::report) use columns;

/// The names of some columns, after the byte-order mark that tells Excel that the file is UTF-8.
pub(in crate::report) fn header<Row: Serialize + Default>() -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from("\u{FEFF}"));
    writer.serialize(Row::default()).expect("a row is flat");
    let mut text = writer.into_inner().unwrap_or_default();
    text.truncate(memchr::memchr(b'\n', &text).map_or(0, |end| end + 1));
    text
}

/// Text is always quoted, so that a spreadsheet that splits at semicolons cannot split it.
pub(in crate::report) fn write_rows(rows: impl IntoIterator<Item: Serialize>, out: &mut Vec<u8>) {
    let mut writer = csv::WriterBuilder::new()
        .has_headers(false)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .terminator(csv::Terminator::CRLF)
        .buffer_capacity(1024)
        .from_writer(out);
    rows.into_iter().for_each(|row| {
        writer.serialize(row).expect("a row is flat, and memory takes every write")
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(text: &str) -> String {
        let mut out = Vec::new();
        write_rows([[Cell::text(text)]], &mut out);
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
