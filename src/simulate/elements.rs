//! The 3270 data stream and code pages, read and written the plain way. They are the oracle for the decoders.

use std::sync::LazyLock;

/// The byte that stands for each six bits, in a 12-bit address and in an attribute.
const SIX_BITS: &[u8; 64] = b"\x40\xC1\xC2\xC3\xC4\xC5\xC6\xC7\xC8\xC9\x4A\x4B\x4C\x4D\x4E\x4F\
    \x50\xD1\xD2\xD3\xD4\xD5\xD6\xD7\xD8\xD9\x5A\x5B\x5C\x5D\x5E\x5F\
    \x60\x61\xE2\xE3\xE4\xE5\xE6\xE7\xE8\xE9\x6A\x6B\x6C\x6D\x6E\x6F\
    \xF0\xF1\xF2\xF3\xF4\xF5\xF6\xF7\xF8\xF9\x7A\x7B\x7C\x7D\x7E\x7F";

pub const PT: u8 = 0x05;
pub const GE: u8 = 0x08;
pub const SBA: u8 = 0x11;
pub const EUA: u8 = 0x12;
pub const IC: u8 = 0x13;
pub const SF: u8 = 0x1D;
pub const SA: u8 = 0x28;
pub const SFE: u8 = 0x29;
pub const MF: u8 = 0x2C;
pub const RA: u8 = 0x3C;

pub(crate) const PROTECTED: u8 = 0x20;
pub(crate) const HIDDEN: u8 = 0x0C;
pub const MDT: u8 = 0x01;

/// Every key that a person presses, by name.
pub fn keys() -> impl Iterator<Item = (String, u8)> {
    let named = [("ENTER", 0x7D), ("CLEAR", 0x6D), ("PA1", 0x6C), ("PA2", 0x6E), ("PA3", 0x6B)];
    let codes = (0xF1..=0xF9).chain(0x7A..=0x7C).chain(0xC1..=0xC9).chain(0x4A..=0x4C);
    let numbered = (1..).zip(codes).map(|(number, code)| (format!("PF{number}"), code));
    named.into_iter().map(|(name, code)| (name.to_owned(), code)).chain(numbered)
}

/// Whether a key sends its AID alone: CLEAR, Clear Partition and the PA keys.
pub fn is_short(key: u8) -> bool {
    [0x6D, 0x6A, 0x6C, 0x6E, 0x6B].contains(&key)
}

pub fn six_bits(bits: u8) -> u8 {
    SIX_BITS[usize::from(bits % 64)]
}

/// An address in 12 bits, or else in binary, which is both the 14-bit and the 16-bit form.
pub fn coded(address: usize, in_twelve_bits: bool) -> [u8; 2] {
    match in_twelve_bits {
        true => [six_bits((address / 64) as u8), six_bits((address % 64) as u8)],
        false => [(address / 256) as u8, (address % 256) as u8],
    }
}

/// `None` for the reserved form.
pub fn decoded(high: u8, low: u8, in_sixteen_bits: bool) -> Option<usize> {
    let (high, low) = (usize::from(high), usize::from(low));
    match high / 64 {
        _ if in_sixteen_bits => Some(high * 256 + low),
        0 => Some(high * 256 + low),
        2 => None,
        _ => Some(high % 64 * 64 + low % 64),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element<'a> {
    /// With whether a GE comes before it.
    Character(u8, bool),
    Address(usize),
    Field(u8),
    ExtendedField(&'a [u8]),
    Modify(&'a [u8]),
    Style(u8, u8),
    Cursor,
    Tab,
    Repeat(usize, u8, bool),
    Erase(usize),
    Unknown(u8),
}

/// The first element and its length. `None` if there is none, or it is malformed.
pub fn element(
    bytes: &[u8],
    from_host: bool,
    in_sixteen_bits: bool,
) -> Option<(Element<'_>, usize)> {
    let byte = |at: usize| bytes.get(at).copied();
    let address = || decoded(byte(1)?, byte(2)?, in_sixteen_bits);
    let pairs = || bytes.get(2..2 + 2 * usize::from(byte(1)?));
    Some(match byte(0)? {
        character @ 0x3F.. => (Element::Character(character, false), 1),
        SBA => (Element::Address(address()?), 3),
        SF => (Element::Field(byte(1)? % 64), 2),
        SFE => (Element::ExtendedField(pairs()?), 2 + pairs()?.len()),
        SA => (Element::Style(byte(1)?, byte(2)?), 3),
        GE => (Element::Character(byte(1)?, true), 2),
        other if !from_host => (Element::Character(other, false), 1),
        MF => (Element::Modify(pairs()?), 2 + pairs()?.len()),
        IC => (Element::Cursor, 1),
        PT => (Element::Tab, 1),
        EUA => (Element::Erase(address()?), 3),
        RA if byte(3)? == GE => (Element::Repeat(address()?, byte(4)?, true), 5),
        RA => (Element::Repeat(address()?, byte(3)?, false), 4),
        // NUL, FF, CR, SO, SI, NL, EM, DUP, FM and LF.
        control @ (0x00 | 0x0C..=0x0F | 0x15 | 0x19 | 0x1C | 0x1E | 0x25) => {
            (Element::Character(control, false), 1)
        }
        other => (Element::Unknown(other), 1),
    })
}

/// A record as Telnet carries it.
pub fn framed(record: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(record.len() + 8);
    for part in record.split_inclusive(|&byte| byte == 0xFF) {
        bytes.extend_from_slice(part);
        bytes.extend(part.last().filter(|&&last| last == 0xFF));
    }
    bytes.extend([0xFF, 0xEF]);
    bytes
}

/// An SBA order with a 12-bit address.
pub fn sba(address: usize) -> Vec<u8> {
    [&[SBA][..], &coded(address, true)].concat()
}

// Code pages, read the plain way from the table that ICU gave. It is the oracle for `ebcdic`.

#[derive(Debug)]
pub struct Page {
    pub name: &'static str,
    /// From X'40' on.
    graphics: Vec<char>,
    /// By ASCII code.
    bytes: [u8; 128],
}

/// What goes into non-display fields, in either case. Nothing else holds these letters.
pub const SECRET: [u8; 5] = [0x98, 0xA9, 0x98, 0xA9, 0x98];

/// 037 comes first.
pub static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
    let lines =
        include_str!("../ebcdic/tables/single.txt").lines().filter_map(|line| line.split_once(' '));
    let page = |(name, graphics): (&'static str, &str)| {
        let mut bytes = [0; 128];
        for (byte, character) in
            (0x40..0xFF).zip(graphics.chars()).filter(|(_, character)| character.is_ascii())
        {
            bytes[character as usize] = byte;
        }
        Page { name, graphics: graphics.chars().collect(), bytes }
    };
    lines.map(page).collect()
});

/// ASCII text in code page 037.
pub fn ebcdic(text: &str) -> Vec<u8> {
    PAGES[0].bytes(text)
}

/// The capital of a letter from a to z.
pub fn capital(byte: u8) -> u8 {
    let letter = PAGES[0].character(byte);
    if letter.is_ascii_lowercase() {
        PAGES[0].bytes[letter.to_ascii_uppercase() as usize]
    } else {
        byte
    }
}

impl Page {
    /// U+FFFD if it has none.
    pub fn character(&self, byte: u8) -> char {
        match byte {
            0x1C => '*',
            0x1E => ';',
            0x3F => '■',
            0xFF => '●',
            ..0x40 => char::REPLACEMENT_CHARACTER,
            _ => self.graphics[usize::from(byte) - 0x40],
        }
    }

    pub fn text(&self, bytes: &[u8]) -> String {
        bytes.iter().map(|&byte| self.character(byte)).collect()
    }

    /// For ASCII text.
    pub(crate) fn bytes(&self, text: &str) -> Vec<u8> {
        text.bytes().map(|ascii| self.bytes[usize::from(ascii)]).collect()
    }

    pub fn is_mixed(&self) -> bool {
        ["930", "933", "935", "937", "939", "1364", "1371", "1388", "1390", "1399"]
            .contains(&self.name)
    }
}
