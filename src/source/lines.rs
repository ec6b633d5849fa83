//! The lines of a source file, however it left the mainframe.

use crate::base::{Error, limits, text};
use crate::ebcdic::{BLANK, CodePage, invariant};

const CARD: usize = 80;

pub(crate) fn decode(bytes: &[u8], code_page: CodePage) -> Result<String, Error> {
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(Error::new(format!("source may have at most {} bytes", limits::SOURCE_BYTES)));
    }
    packaging(bytes).map_or_else(|| Ok(lines(bytes, code_page)), |cause| Err(Error::new(cause)))
}

/// What to say of a file that is something other than source, but may well hold maps.
fn packaging(bytes: &[u8]) -> Option<&'static str> {
    // Each may have a record descriptor word before it, or a block's too.
    let mut starts = [0, 4, 8].into_iter().filter_map(|skipped| bytes.get(skipped..));
    starts.find_map(|start| match start {
        [_, _, record @ ..] if record.starts_with(&invariant(b"INMR01")) => Some("this is a TSO TRANSMIT (XMIT) file. Unpack it with RECEIVE INDATASET(...) under TSO, and give the source members"),
        [_, 0xCA, 0x6D, 0x0F, ..] => Some("this is a library unloaded by IEBCOPY. Load it again with IEBCOPY, and give the source members"),
        _ if [&[0x20, 0x00, 0, 0, 0, 1][..], &[0x20, 0x80, 0, 0, 0, 1], &[0x02, 0xC5, 0xE2, 0xC4], &invariant(b"IEWPLMH")]
            .iter()
            .any(|magic| start.starts_with(magic)) =>
        {
            Some("this is a load module or object code, not source. If the source is lost, the CICS utility DFHBMSUP makes it again from the mapset")
        }
        _ => None,
    })
}

fn lines(bytes: &[u8], code_page: CodePage) -> String {
    let count = |wanted: u8| bytes.iter().filter(|&&byte| byte == wanted).count();
    let is_ebcdic = count(BLANK) > bytes.len() / 16 && count(BLANK) > 4 * count(b' ');
    if !is_ebcdic {
        let text = text::decode(bytes);
        // z/OS UNIX ends lines with NEL, whose byte is an ellipsis in Windows-1252.
        let text = if text.contains('\n') { text.into_owned() } else { text.replace('…', "\n") };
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
