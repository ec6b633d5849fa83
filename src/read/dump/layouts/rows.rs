//! The two kinds of row that several layouts share.

use crate::base::Error;
use crate::base::text::parse_hex;
use crate::read::dump::line::Line;
use crate::read::dump::text_column;

pub(super) fn hex_number(digits: &str) -> Option<u64> {
    u64::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

/// Wireshark's: an offset of so many `digits`, up to 16 bytes apart, and their characters.
pub(super) fn spaced_bytes(line: &Line<'_>, digits: usize) -> Option<(u64, Vec<u8>)> {
    /// From the end of the offset to the end of the sixteenth byte.
    const WIDEST: usize = 50;
    let word = line.words_from(0).next().filter(|word| word.len() == digits)?;
    let offset = hex_number(line.words().next()?)?;
    let mut groups = line.groups_from(word.end);
    groups.truncate(
        groups
            .iter()
            .take(16)
            .take_while(|group| group.len() == 2 && group.end - word.end <= WIDEST)
            .count(),
    );
    groups.truncate(text_column::confirmed(line, &groups, false).unwrap_or(groups.len()));
    (!groups.is_empty()).then(|| (offset, line.bytes_of(&groups)))
}

/// The mainframe's: words of four bytes up to a `*` or `|`. `None` if no such word comes first.
pub(super) fn words(line: &Line<'_>, text: &str) -> Option<Result<Vec<u8>, Error>> {
    let (data, has_gutter) =
        text.split_once(['*', '|']).map_or((text, false), |(data, _)| (data, true));
    let mut words = data.split_whitespace().peekable();
    let is_word = |word: &&str| word.len() <= 8 && parse_hex(word).is_some();
    let is_data = data.split_whitespace().all(|word| is_word(&word))
        || (has_gutter && data.split_whitespace().any(|word| word.len() == 8 && is_word(&word)));
    words.peek().filter(|_| is_data)?;
    let bytes = |word| {
        parse_hex(word).ok_or_else(|| {
            Error::new(format!("{word:?} is not whole bytes in hex")).at_line(line.number)
        })
    };
    Some(words.map(bytes).collect::<Result<Vec<_>, _>>().map(|words| words.concat()))
}
