//! The lines of a source file, however it left the mainframe.

use crate::base::text;
use crate::ebcdic::{BLANK, CodePage};

const CARD: usize = 80;

pub(super) fn decode(bytes: &[u8], code_page: CodePage) -> String {
    let count = |wanted: u8| bytes.iter().filter(|&&byte| byte == wanted).count();
    let is_ebcdic = count(BLANK) > bytes.len() / 16 && count(BLANK) > 4 * count(b' ');
    if !is_ebcdic {
        let text = text::decode(bytes);
        let characters = text.trim_end_matches('\n').chars().count();
        let is_cards =
            characters > CARD && characters.is_multiple_of(CARD) && !text.trim_end().contains('\n');
        return if is_cards { cards(text.chars()) } else { text };
    }
    let is_line_end = |byte: &u8| matches!(byte, 0x15 | 0x25);
    let characters = bytes.iter().filter(|&&byte| byte != 0x0D).map(|byte| match byte {
        _ if is_line_end(byte) => '\n',
        0x05 => '\t',
        _ => code_page.character(*byte),
    });
    if bytes.iter().any(is_line_end) { characters.collect() } else { cards(characters) }
}

fn cards(characters: impl Iterator<Item = char>) -> String {
    let mut text = String::new();
    for (count, character) in (1..).zip(characters) {
        text.push(character);
        if count % CARD == 0 {
            text.push('\n');
        }
    }
    text
}
