//! Text files as people save them, and text made safe to print.

use std::borrow::Cow;
use std::fmt::{self, Write};

use encoding_rs::{UTF_8, WINDOWS_1252};

/// Decodes UTF-8, Windows-1252, or whatever a byte-order mark names, and makes it [`plain`].
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    plain(encoding.decode(bytes).0)
}

/// Lines end in `\n`, every kind of blank is a plain one, and padding such as NUL and Ctrl-Z is gone.
pub(crate) fn plain(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b'\t' | b'\n' | 0x20..0x7F)) {
        return text;
    }
    let is_padding = |c: &char| matches!(c, '\0' | '\x0C' | '\x1A' | '\u{200B}' | '\u{FEFF}');
    let mut characters = text.chars().filter(|c| !is_padding(c)).peekable();
    let (mut plain, has_line_feeds) = (String::with_capacity(text.len()), text.contains('\n'));
    while let Some(character) = characters.next() {
        match character {
            '\r' if has_line_feeds && matches!(characters.peek(), Some('\n' | '\r')) => {}
            '\r' | '\u{85}' | '\u{2028}' => plain.push('\n'),
            '\n' | '\t' => plain.push(character),
            _ if character.is_whitespace() => plain.push(' '),
            _ => plain.push(character),
        }
    }
    plain.into()
}

/// Drops the colour codes that come along when a terminal's output is saved.
pub(crate) fn without_colours(text: Cow<'_, str>) -> Cow<'_, str> {
    let Some((first, rest)) = text.split_once("\x1B[") else { return text };
    rest.split("\x1B[")
        .fold(first.to_owned(), |plain, part| {
            let after = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            match after.strip_prefix(['m', 'K']) {
                Some(shown) => plain + shown,
                None => plain + "\x1B[" + part,
            }
        })
        .into()
}

/// The character in each column, with tabs expanded to every eighth.
pub(crate) fn columns(line: &str) -> impl Iterator<Item = char> {
    let mut column = 0;
    line.chars().flat_map(move |character| {
        let (shown, width) = if character == '\t' { (' ', 8 - column % 8) } else { (character, 1) };
        column += width;
        std::iter::repeat_n(shown, width)
    })
}

pub(crate) fn expand_tabs(line: &str) -> Vec<char> {
    columns(line).collect()
}

/// A length of time, as exactly as a person wants it.
pub(crate) fn lapse(time: std::time::Duration) -> String {
    let micros = u64::try_from(time.as_micros()).unwrap_or(u64::MAX);
    let rounded = |unit: u64| micros.saturating_add(unit / 2) / unit;
    let tenths =
        |unit: u64, name| format!("{}.{} {name}", rounded(unit / 10) / 10, rounded(unit / 10) % 10);
    match micros {
        ..995 => format!("0.{:02} ms", rounded(10)),
        995..9_950 => tenths(1000, "ms"),
        9_950..999_500 => format!("{} ms", rounded(1000)),
        999_500..99_950_000 => tenths(1_000_000, "s"),
        99_950_000..999_500_000 => format!("{} s", rounded(1_000_000)),
        999_500_000..7_200_000_000 => format!("{} min", rounded(60_000_000)),
        _ => tenths(3_600_000_000, "h"),
    }
}

/// Whether text is all ASCII that prints, so that each byte takes one column and needs no care.
#[inline]
pub(crate) fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & matches!(byte, 0x20..0x7F))
}

/// Arithmetic, unlike a table, lets the compiler do many bytes at once.
#[inline(always)]
pub(crate) fn hex_pair(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0x0F].map(|digit| digit + if digit < 10 { b'0' } else { b'A' - 10 })
}

/// Displays text so that it cannot steer a terminal or reorder what stands around it.
pub(crate) struct Printable<'a>(pub(crate) &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_plain(self.0) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|character| f.write_char(printable(character)))
    }
}

#[inline]
pub fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        '\u{AD}' => '-',
        '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => '\u{FFFD}',
        _ if character.is_control() => '\u{FFFD}',
        _ => character,
    }
}

/// Bytes that a protocol defines as ASCII, with anything else replaced.
pub(crate) fn ascii(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| if matches!(byte, 0x20..0x7F) { char::from(byte) } else { '\u{FFFD}' };
    bytes.iter().map(shown).collect()
}

/// Reads an even number of hex digits and nothing else.
pub(crate) fn parse_hex(digits: &str) -> Option<Vec<u8>> {
    let nibble = |digit: u8| char::from(digit).to_digit(16).map(|value| value as u8);
    let pairs = digits.as_bytes().chunks(2);
    pairs.map(|pair| Some(nibble(pair[0])? << 4 | nibble(*pair.get(1)?)?)).collect()
}

/// A path without its folders. A page goes into a ticket, and should not say where on someone's disk a file was.
pub(crate) fn file_name(path: &str) -> &str {
    path.trim_end_matches(['/', '\\']).rsplit(['/', '\\']).next().unwrap_or_default()
}

/// A count with its noun: "1 field", "2 fields".
pub(crate) fn counted<N: fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "é 7D\u{A0}40\r\nC1\r\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let forms = [
            text.as_bytes().to_vec(),
            [&[0xEF, 0xBB, 0xBF], text.as_bytes(), &[0x1A]].concat(),
            [&[0xFF, 0xFE], &little[..]].concat(),
            [&[0xFE, 0xFF], &big[..]].concat(),
            little,
            text.chars().map(|character| character as u8).collect(),
            text.replace("\r\n", "\r").into_bytes(),
        ];
        for form in forms {
            assert_eq!(decode(&form), "é 7D 40\nC1\n", "{form:02X?}");
        }
    }

    #[test]
    fn text_that_is_no_utf_8_is_windows_1252() {
        assert_eq!(decode(b"\x80 \x93a\x94\x85"), "€ “a”…");
    }

    #[test]
    fn escapes_and_direction_overrides_are_not_printed() {
        assert_eq!(Printable("a\x1B[2J\u{202E}").to_string(), "a\u{FFFD}[2J\u{FFFD}");
    }
}
