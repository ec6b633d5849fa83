//! Tells a line's data from the text column beside it, which may look like hex too.

use super::line::{Line, Span};
use crate::base::Error;
use crate::ebcdic::CodePage;

/// No dump puts more bytes on a line that has a text column.
const WIDEST: usize = 132;

/// Whether `rest` shows exactly these bytes as characters, in ASCII or in EBCDIC.
fn shows(bytes: &[u8], rest: &[u8]) -> bool {
    let rest = rest.trim_ascii();
    let closer = match rest.first() {
        Some(b'>') => Some(b'<'),
        Some(b'[') => Some(b']'),
        Some(&same @ (b'*' | b'|' | b'\'' | b'"')) => Some(same),
        _ => None,
    };
    let enclosed = closer
        .and_then(|closer| rest[1..].iter().rposition(|&byte| byte == closer))
        .map(|end| &rest[1..=end]);
    let ascii = |byte: u8| char::from(byte);
    let ebcdic = |byte: u8| CodePage::default().character(byte);
    let readings: [&dyn Fn(u8) -> char; 2] = [&ascii, &ebcdic];
    // Blanks are left out on both sides, since pasting often collapses them.
    [Some(rest), enclosed].into_iter().flatten().filter(|_| !rest.is_empty()).any(|text_column| {
        readings.iter().any(|read| {
            let mut shown = text_column.iter().filter(|&&byte| byte != b' ');
            let agrees = |character: char| {
                shown.next().is_some_and(|&byte| {
                    !byte.is_ascii_alphanumeric()
                        || char::from(byte).eq_ignore_ascii_case(&character)
                })
            };
            bytes.iter().map(|&byte| read(byte)).filter(|&character| character != ' ').all(agrees)
                && shown.next().is_none()
        })
    })
}

/// How many groups are data, if a text column after them confirms it. `is_expected` lets a text column
/// that is all hex digits stand a single blank away.
pub(super) fn confirmed(line: &Line<'_>, groups: &[Span], is_expected: bool) -> Option<usize> {
    if line.text.len() > 8 * WIDEST {
        return None;
    }
    let bytes = line.bytes_of(groups);
    let mut length = bytes.len();
    (1..=groups.len()).rev().find(|&count| {
        let (data, rest) = (&bytes[..length], &line.text[groups[count - 1].end..]);
        length -= groups[count - 1].len() / 2;
        let is_apart = is_expected
            || rest.starts_with(b"  ")
            || !rest.iter().all(|&byte| byte.is_ascii_hexdigit() || byte == b' ');
        is_apart && rest.len() >= data.len() / 8 && data.len() <= WIDEST && shows(data, rest)
    })
}

/// How many groups are data, going by the spacing alone.
pub(super) fn by_spacing(line: &Line<'_>, groups: &[Span]) -> usize {
    let Some(first) = groups.first() else { return 0 };
    let gap = |at: usize| match line.text[groups[at - 1].end..groups[at].start] {
        [ref blanks @ .., b'0', b'x' | b'X'] => blanks.len(),
        ref blanks => blanks.len(),
    };
    let is_usual = |at: usize| groups.get(at).is_some_and(|group| group.len() == first.len());
    let usual_gap = if groups.len() > 1 && gap(1) <= 2 { gap(1) } else { 1 };
    let ends_data = |&at: &usize| {
        let bytes_before = at * first.len() / 2;
        // Many dumps leave a wider gap after every 8 or 16 bytes.
        let is_midway = bytes_before.is_multiple_of(4) && gap(at) <= usual_gap + 2;
        let goes_on = if gap(at) == usual_gap + 1 {
            groups[at].len() <= first.len()
        } else {
            is_usual(at) && is_usual(at + 1)
        };
        gap(at) > usual_gap && !(is_midway && goes_on && groups[at].len().is_multiple_of(2))
    };
    (1..groups.len()).find(ends_data).unwrap_or(groups.len())
}

/// Refuses what follows the data if it looks like more data with a typo in it.
pub(super) fn check_rest(line: &Line<'_>, data: &[Span]) -> Result<(), Error> {
    let (Some(first), Some(last)) = (data.first(), data.last()) else { return Ok(()) };
    let mut words = line.words_from(last.end);
    let Some(next) = words.next().filter(|word| !b"*|>;#/".contains(&line.text[word.start])) else {
        return Ok(());
    };
    let is_group = |word: &Span| {
        word.len() == first.len() && line.text[word.clone()].iter().all(u8::is_ascii_hexdigit)
    };
    let goes_on = words.next().is_some_and(|word| is_group(&word));
    let is_joined = next.start == last.end
        && line.text.get(next.start + 1).is_some_and(u8::is_ascii_alphanumeric);
    let is_close = next.start <= last.end + 1;
    if is_joined
        || (is_close && line.text[next.clone()].starts_with(b"0x"))
        || (line.is_typo(&next, first.len()) && (is_close || goes_on))
        || (is_close && goes_on && !is_group(&next))
    {
        return Err(line.stray(last.end));
    }
    Ok(())
}
