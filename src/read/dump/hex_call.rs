//! Hex in the strings that a program passes to a decoder: `bytes.fromhex("7d c1")`.

use super::line::{Line, is_separator};
use crate::base::Error;

/// From Python, Go, Java, .NET and Rust.
const NAMES: [&str; 9] = [
    "fromhex(",
    "unhexlify(",
    "a2b_hex(",
    "hex.DecodeString(",
    "parseHex(",
    "decodeHex(",
    "FromHexString(",
    "hex!(",
    "hex::decode(",
];

/// A call whose strings may go on over several lines.
#[derive(Clone, Copy, Default)]
pub(super) struct HexCall {
    /// The mark that will close the string in hand.
    quote: Option<u8>,
}

/// Whether text ends in the name of such a function and its bracket.
pub(super) fn ends_in_name(text: &[u8]) -> bool {
    NAMES.iter().any(|name| text.ends_with(name.as_bytes()))
}

/// The column of the bracket of the first call on a line.
pub(super) fn find(line: &Line<'_>) -> Option<usize> {
    memchr::memchr_iter(b'(', &line.text).find(|&at| ends_in_name(&line.text[..=at]))
}

impl HexCall {
    /// Reads from a column on. Returns the column after the last string, or `None` if the call is
    /// still open at the end of the line.
    pub(super) fn read(
        &mut self,
        line: &Line<'_>,
        mut at: usize,
        bytes: &mut Vec<u8>,
    ) -> Result<Option<usize>, Error> {
        loop {
            match (self.quote, &line.text[at..]) {
                (_, [] | [b'\\']) | (None, [b'#', ..] | [b'/', b'/', ..]) => return Ok(None),
                // Python's three quotes open, close and open a string, which comes to the same.
                (None, &[quote @ (b'"' | b'\'' | b'`'), ..]) => self.quote = Some(quote),
                (None, [b' ' | b'+', ..] | [b'b' | b'r', b'"' | b'\'', ..]) => {}
                (None, _) => return Ok(Some(at)),
                (Some(quote), &[found, ..]) if found == quote => self.quote = None,
                (Some(_), &[found, ..]) if is_separator(found) => {}
                (Some(_), rest) => {
                    let group =
                        at..at + rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
                    if group.is_empty()
                        || line.text.get(group.end).is_some_and(u8::is_ascii_alphabetic)
                    {
                        return Err(line.stray_at(group.end));
                    }
                    if group.len() % 2 == 1 {
                        return Err(line.odd(&group));
                    }
                    bytes.extend(line.bytes_of(std::slice::from_ref(&group)));
                    at = group.end - 1;
                }
            }
            at += 1;
        }
    }
}
