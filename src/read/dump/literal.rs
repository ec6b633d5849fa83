//! Bytes written as in source code: `0x7d, 0xc1`, `"\x7d\301"` and `X'7DC1'`.

use super::line::{Line, is_separator, nibble};
use crate::base::Error;

/// The bytes of the literals on a line, or `None` if it has none. `call` is the one that the
/// line before left open, and then the one that this line does.
pub(super) fn read(line: &Line<'_>, call: &mut Option<HexCall>) -> Result<Option<Vec<u8>>, Error> {
    let text = &line.text[..];
    let is_escape = |bytes: &[u8]| match bytes {
        [b'\\', b'x', high, _] => high.is_ascii_hexdigit(),
        [b'\\', digits @ ..] => digits.iter().all(|digit| matches!(digit, b'0'..=b'7')),
        _ => false,
    };
    let has_escapes = text.windows(4).any(is_escape);
    let mut bytes = Vec::new();
    // The size of an array is not among its elements.
    let declaration =
        text.iter().position(|&byte| byte == b'{').filter(|&at| text[..at].contains(&b'['));
    let mut at = declaration.filter(|_| !has_escapes && call.is_none()).unwrap_or(0);
    while at < text.len() {
        if let Some(open) = call {
            let Some(end) = open.read(line, at, &mut bytes)? else { break };
            (at, *call) = (end, None);
            continue;
        }
        let starts_word = at == 0 || !text[at - 1].is_ascii_alphanumeric();
        at = match text[at..] {
            [b'/', b'/', ..] | [b'#', ..] => break,
            [b'/', b'*', ref rest @ ..] => {
                memchr::memmem::find(rest, b"*/").map_or(text.len(), |end| at + end + 4)
            }
            [b'(', ..] if ends_in_name(&text[..=at]) => {
                *call = Some(HexCall::default());
                at + 1
            }
            [b'0', b'x' | b'X', ..] if starts_word && !has_escapes => {
                number(line, at + 2, &mut bytes)?
            }
            [b'x' | b'X', ref rest @ ..] if starts_word && !has_escapes => {
                let modifier = if let [b'l' | b'L', length @ ..] = rest {
                    1 + length.iter().take_while(|byte| byte.is_ascii_digit()).count()
                } else {
                    0
                };
                if matches!(rest.get(modifier), Some(b'\'' | b'"')) {
                    constant(line, at + 1 + modifier, &mut bytes)?
                } else {
                    at + 1
                }
            }
            [quote @ (b'"' | b'\''), ..] if has_escapes => string(line, at + 1, quote, &mut bytes)?,
            [b'\\', ..] if has_escapes => string(line, at, b' ', &mut bytes)?,
            _ => at + 1,
        };
    }
    Ok((!bytes.is_empty()).then_some(bytes))
}

fn digits_end(line: &Line<'_>, start: usize) -> usize {
    start + line.text[start..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count()
}

fn number(line: &Line<'_>, start: usize, bytes: &mut Vec<u8>) -> Result<usize, Error> {
    let end = digits_end(line, start);
    match (end - start, line.text.get(end)) {
        // An offset.
        (_, Some(b':')) if bytes.is_empty() && line.text.get(end + 1) == Some(&b' ') => {}
        (0, _) => return Err(line.stray_at(end)),
        (_, Some(next)) if next.is_ascii_alphanumeric() && !b"uU".contains(next) => {
            return Err(line.stray_at(end));
        }
        (1, _) => bytes.push(nibble(line.text[start])),
        (length, _) if length % 2 == 1 => return Err(line.odd(&(start..end))),
        _ => bytes.extend(line.bytes_of(std::slice::from_ref(&(start..end)))),
    }
    Ok(end)
}

fn constant(line: &Line<'_>, quote: usize, bytes: &mut Vec<u8>) -> Result<usize, Error> {
    let mut at = quote + 1;
    loop {
        let group = at..digits_end(line, at);
        if group.len() % 2 == 1 && !line.text.get(group.end).is_some_and(u8::is_ascii_alphanumeric)
        {
            return Err(line.odd(&group));
        }
        bytes.extend(line.bytes_of(std::slice::from_ref(&group)));
        at = group.end + 1;
        match line.text.get(group.end) {
            Some(b' ' | b',') => {}
            Some(&closing) if closing == line.text[quote] => return Ok(at),
            _ => return Err(line.stray_at(group.end)),
        }
    }
}

/// A C or Python string, in which a plain character stands for its ASCII code.
fn string(
    line: &Line<'_>,
    mut at: usize,
    closing: u8,
    bytes: &mut Vec<u8>,
) -> Result<usize, Error> {
    loop {
        let (byte, length) = match line.text[at..] {
            [] | [b'\\'] => return Ok(line.text.len()),
            [found, ..] if found == closing || (closing == b' ' && found == b',') => {
                return Ok(at + 1);
            }
            [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                (nibble(high) << 4 | nibble(low), 4)
            }
            [b'\\', b'x', ..] => return Err(line.stray_at(digits_end(line, at + 2))),
            [b'\\', b'0'..=b'7', ..] => {
                let digits = line.text[at + 1..]
                    .iter()
                    .take(3)
                    .take_while(|digit| matches!(digit, b'0'..=b'7'));
                digits
                    .fold((0_u8, 1), |(value, length), digit| (value << 3 | digit & 7, length + 1))
            }
            [b'\\', escaped, ..] => (
                b"abtnvfr"
                    .iter()
                    .position(|&known| known == escaped)
                    .map_or(escaped, |index| 7 + index as u8),
                2,
            ),
            [0x7F, ..] => return Err(line.stray_at(at)),
            [plain, ..] => (plain, 1),
        };
        bytes.push(byte);
        at += length;
    }
}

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
