//! Text files as people save them, and text made safe to print.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// How a text file's first bytes say it is encoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8 or a single-byte superset of ASCII.
    Narrow,
    Wide {
        width: usize,
        big_endian: bool,
    },
}

/// The encoding, and the length of the byte-order mark.
pub(crate) fn sniff(bytes: &[u8]) -> (Encoding, usize) {
    let wide = |width, big_endian| Encoding::Wide { width, big_endian };
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => return (Encoding::Narrow, 3),
        [0xFF, 0xFE, 0, 0, 1..=0xFF, 0, 0, 0, ..] => return (wide(4, false), 4),
        [0, 0, 0xFE, 0xFF, ..] => return (wide(4, true), 4),
        _ => {}
    }
    // FF FE is also Telnet's IAC DONT, so a mark counts only before text that is mostly ASCII.
    let share_of_ascii = |big_endian: bool, skip: usize| {
        let units = bytes.get(skip..).unwrap_or_default().chunks_exact(2).take(256);
        let total = units.len();
        let is_ascii = |unit: &&[u8]| {
            unit[usize::from(!big_endian)] == 0 && matches!(unit[usize::from(big_endian)], 9..0x7F)
        };
        (units.filter(is_ascii).count() * 100).checked_div(total).unwrap_or(0)
    };
    match bytes {
        [0xFF, 0xFE, ..] if share_of_ascii(false, 2) > 30 => (wide(2, false), 2),
        [0xFE, 0xFF, ..] if share_of_ascii(true, 2) > 30 => (wide(2, true), 2),
        [_, _, _, _, ..] if share_of_ascii(false, 0) > 75 => (wide(2, false), 0),
        [_, _, _, _, ..] if share_of_ascii(true, 0) > 75 => (wide(2, true), 0),
        _ => (Encoding::Narrow, 0),
    }
}

/// Decodes UTF-8, UTF-16, UTF-32 or Latin-1. Lines end in `\n`, and every kind of blank is a
/// plain one.
pub(crate) fn decode(bytes: &[u8]) -> String {
    decode_in_place(bytes).into_owned()
}

/// The same, with no copy of text that is already so.
pub(crate) fn decode_in_place(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = sniff(bytes);
    let bytes = &bytes[mark..];
    let text: String = match encoding {
        Encoding::Wide { width, big_endian } => {
            let units = bytes.chunks_exact(width).map(|unit| code_unit(unit, big_endian));
            if width == 2 {
                char::decode_utf16(units.map(|unit| unit as u16))
                    .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
                    .collect()
            } else {
                units.filter_map(char::from_u32).collect()
            }
        }
        Encoding::Narrow => match std::str::from_utf8(bytes) {
            Ok(text) if text.bytes().all(|byte| matches!(byte, b'\t' | b'\n' | 0x20..0x7F)) => {
                return text.into();
            }
            Ok(text) => return normalise(text).into(),
            Err(_) => bytes.iter().copied().map(char::from).collect(),
        },
    };
    normalise(&text).into()
}

pub(crate) fn code_unit(bytes: &[u8], big_endian: bool) -> u32 {
    let shift_in = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    if big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rev().fold(0, shift_in) }
}

fn normalise(text: &str) -> String {
    let text = text.trim_end_matches(['\x1A', '\0']);
    // NEL is what z/OS UNIX ends lines with, but in Windows-1252 the same byte is an ellipsis.
    let next_line_ends_lines = !text.contains('\n');
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\r' if matches!(characters.peek(), Some('\n' | '\r')) && !next_line_ends_lines => {}
            '\r' | '\u{2028}' => plain.push('\n'),
            '\u{85}' if next_line_ends_lines => plain.push('\n'),
            '\n' | '\t' => plain.push(character),
            '\u{FEFF}' | '\u{200B}' | '\x1A' | '\x0C' => {}
            _ if character.is_whitespace() => plain.push(' '),
            _ => plain.push(character),
        }
    }
    plain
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
    fn iac_dont_is_not_a_byte_order_mark() {
        assert!(sniff(&[0xFF, 0xFE, 0x28, 0xFF, 0xFD, 0x18]).0 == Encoding::Narrow);
    }

    #[test]
    fn escapes_and_direction_overrides_are_not_printed() {
        assert_eq!(Printable("a\x1B[2J\u{202E}").to_string(), "a\u{FFFD}[2J\u{FFFD}");
    }
}
