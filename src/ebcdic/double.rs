//! The double-byte halves of the mixed code pages, loaded on first use.

use std::sync::OnceLock;

use super::{CodePage, UNASSIGNED};

const FIRST: u8 = 0x41;
const PER_ROW: usize = 190;

const SOURCES: [&str; 8] = [
    include_str!("tables/double-930.txt"),
    include_str!("tables/double-933.txt"),
    include_str!("tables/double-935.txt"),
    include_str!("tables/double-937.txt"),
    include_str!("tables/double-1388.txt"),
    include_str!("tables/double-1390.txt"),
    include_str!("tables/double-1364.txt"),
    include_str!("tables/double-1371.txt"),
];

struct DoubleBytes {
    characters: Vec<char>,
    /// The few codes that Unicode spells with two characters.
    combined: Vec<([u8; 2], &'static str)>,
}

impl DoubleBytes {
    fn load(source: &'static str) -> Self {
        let mut table =
            Self { characters: vec![UNASSIGNED; PER_ROW * PER_ROW], combined: Vec::new() };
        for (code, text) in source.lines().filter_map(|line| line.split_once(' ')) {
            match u16::from_str_radix(code, 16).map(u16::to_be_bytes) {
                Ok([0, first]) => {
                    let row = &mut table.characters[usize::from(first - FIRST) * PER_ROW..];
                    row.iter_mut().zip(text.chars()).for_each(|(slot, found)| *slot = found);
                }
                Ok(pair) => table.combined.push((pair, text)),
                Err(_) => {}
            }
        }
        table
    }
}

impl CodePage {
    fn double_table(self) -> Option<usize> {
        match self.number() {
            930 | 939 => Some(0),
            933 => Some(1),
            935 => Some(2),
            937 => Some(3),
            1388 => Some(4),
            1390 | 1399 => Some(5),
            1364 => Some(6),
            1371 => Some(7),
            _ => None,
        }
    }

    /// Whether the code page has double-byte characters.
    pub(crate) fn is_mixed(self) -> bool {
        self.double_table().is_some()
    }

    /// Appends the text of one double-byte code.
    pub(crate) fn push_double(self, pair: [u8; 2], text: &mut String) {
        static TABLES: [OnceLock<DoubleBytes>; SOURCES.len()] =
            [const { OnceLock::new() }; SOURCES.len()];
        let in_range = pair.iter().all(|byte| (FIRST..0xFF).contains(byte));
        match self.double_table() {
            Some(_) if pair == [0x40, 0x40] => text.push('\u{3000}'),
            Some(which) if in_range => {
                let table = TABLES[which].get_or_init(|| DoubleBytes::load(SOURCES[which]));
                let [row, column] = pair.map(|byte| usize::from(byte - FIRST));
                match table.combined.iter().find(|(code, _)| *code == pair) {
                    Some((_, both)) => text.push_str(both),
                    None => text.push(table.characters[row * PER_ROW + column]),
                }
            }
            _ => text.push(UNASSIGNED),
        }
    }
}
