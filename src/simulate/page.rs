//! Code pages, read the plain way from the table that ICU gave. It is the oracle for `ebcdic`.

use std::sync::LazyLock;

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
