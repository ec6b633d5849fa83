//! ISPF's HEX ON: a line of characters, then the high digits, then the low digits.

use super::block::Rate;
use super::line::{Line, nibble};
use super::lines::Lines;
use crate::datastream::Coherence;
use crate::ebcdic::CodePage;

/// The bytes that two lines of digits make, and the column where they start.
fn columns(high: &Line<'_>, low: &Line<'_>) -> Option<(usize, Vec<u8>)> {
    let start = high.words_from(0).next()?.start;
    let is_digits = |line: &Line<'_>| {
        line.text.len() == high.text.len()
            && line.text[..start].trim_ascii().is_empty()
            && line.text[start..].iter().all(u8::is_ascii_hexdigit)
    };
    let pairs = || {
        high.text[start..]
            .iter()
            .zip(&low.text[start..])
            .map(|(&high, &low)| nibble(high) << 4 | nibble(low))
    };
    (is_digits(high) && is_digits(low)).then(|| (start, pairs().collect()))
}

/// The bytes of the display that starts `lines`, the number of its last line, and the lines
/// after that.
pub(super) fn read<'a>(
    lines: Lines<'a>,
    starts_record: bool,
    rate: Rate,
) -> Option<(Vec<u8>, u64, Lines<'a>)> {
    let (first, rest) = lines.split_first()?;
    let (second, rest) = rest.split_first()?;
    let third = rest.split_first();
    if let (characters, high, Some((low, rest))) = (&first, &second, &third)
        && let Some((start, bytes)) = columns(high, low)
    {
        let shown = bytes.iter().enumerate().map(|(at, &byte)| {
            (CodePage::default().character(byte), characters.text.get(start + at))
        });
        let letters = shown.filter(|(character, _)| character.is_ascii_alphanumeric());
        let (agreeing, total) =
            letters.fold((0, 0), |(agreeing, total), (character, found)| {
                (
                    agreeing
                        + usize::from(found.is_some_and(|&found| {
                            char::from(found).eq_ignore_ascii_case(&character)
                        })),
                    total + 1,
                )
            });
        let is_telling = agreeing >= if is_hex(&characters.text) { 4 } else { 2 }
            || (agreeing == total && is_better(high, low, &bytes, rate));
        // Wrapped hex that repeats itself can spell some of its own digits, but not most.
        let shown = characters.text.trim_ascii();
        let total = if is_hex(shown) { total.max(shown.len()) } else { total };
        if is_telling && 5 * agreeing >= 4 * total {
            return Some((bytes, low.number, *rest));
        }
    }
    // Without its characters, a display is told from two wrapped lines only by its sense.
    let (high, low) = (&first, &second);
    let stands_alone = starts_record && third.is_none_or(|(next, _)| next.start().is_none());
    let (_, bytes) = columns(high, low).filter(|_| stands_alone)?;
    (rate(&bytes) == Coherence::Convincing && is_better(high, low, &bytes, rate))
        .then_some((bytes, low.number, rest))
}

/// Whether it is all hex digits, but for a typo in a long line.
fn is_hex(text: &[u8]) -> bool {
    text.iter().filter(|byte| !byte.is_ascii_hexdigit()).count() <= text.len() / 16
}

fn is_better(high: &Line<'_>, low: &Line<'_>, vertical: &[u8], rate: Rate) -> bool {
    let digits = [high.text.trim_ascii(), low.text.trim_ascii()].concat();
    let wrapped: Vec<u8> =
        digits.chunks_exact(2).map(|pair| nibble(pair[0]) << 4 | nibble(pair[1])).collect();
    rate(vertical) >= Coherence::Plain && rate(vertical) > rate(&wrapped)
}
