//! Typos in a line that has no offset. What stands before a typo could pass for a log prefix,
//! or the whole line for text, and then the record would lose bytes.

use super::line::{Line, Span, is_prose, is_separator};
use crate::base::Error;

/// So many digits in even groups are no date, id or count.
const DIGITS_OF_A_ROW: usize = 23;
/// A number in a log line seldom has more.
const DIGITS_OF_A_COUNT: usize = 6;

/// Refuses a line that would be a row of data but for one wrong or lost digit.
/// `above` is the column where the data starts, if the line before is such a row.
pub(super) fn check(line: &Line<'_>, above: Option<usize>) -> Result<(), Error> {
    for (word, column) in suspects(line).take(4) {
        let mut mended = line.clone();
        mended.text.to_mut()[column] = b'0';
        let groups = row(&mended, above).unwrap_or_default();
        // A label such as `data` is one letter from hex too.
        let others = usize::from(is_prose(&line.text[word])).min(groups.len());
        if is_regular(groups.iter()) && groups[others..].iter().any(|group| group.contains(&column))
        {
            return Err(line.stray_at(column));
        }
    }
    // With no prefix, wrapping may have split a byte.
    let is_prefixed = line.start().is_some_and(|start| start.is_prefixed);
    let groups = row(line, above).filter(|_| is_prefixed).unwrap_or_default();
    let is_odd = |group: &&Span| group.len() % 2 == 1;
    match groups.iter().filter(is_odd).collect::<Vec<_>>()[..] {
        [odd] if is_regular(groups.iter().filter(|group| !is_odd(group))) => Err(line.odd(odd)),
        _ => Ok(()),
    }
}

/// Refuses a line whose log prefix ends in what is rather the first group of `data`, mistyped.
pub(super) fn check_prefix(
    line: &Line<'_>,
    data_column: usize,
    data: &[Span],
) -> Result<(), Error> {
    let prefix = || line.words_from(0).take_while(|word| word.end <= data_column);
    let Some(word) = prefix().last().filter(|word| line.is_typo(word, data[0].len())) else {
        return Ok(());
    };
    let has_prose = prefix().any(|word| is_prose(&line.text[word]));
    let is_long = data.iter().map(Span::len).sum::<usize>() >= DIGITS_OF_A_COUNT;
    if !has_prose || (is_long && line.text[word.clone()].iter().any(u8::is_ascii_digit)) {
        return Err(line.stray(word.start));
    }
    Ok(())
}

/// Whether the first group is one digit short, which can make it look like an offset.
pub(super) fn starts_short(line: &Line<'_>, groups: &[Span]) -> bool {
    let [first, second, ..] = groups else { return false };
    first.len() + 1 == second.len() && line.text[first.clone()].iter().any(|&digit| digit != b'0')
}

/// The words that one letter keeps from being hex, each with the column of that letter.
fn suspects<'a>(line: &'a Line<'_>) -> impl Iterator<Item = (Span, usize)> + 'a {
    let is_stray =
        |at: &usize| !line.text[*at].is_ascii_hexdigit() && !is_separator(line.text[*at]);
    line.words_from(0).filter_map(move |word| {
        let mut strays = word.clone().filter(is_stray);
        let at = strays.next().filter(|&at| line.text[at].is_ascii_alphabetic())?;
        strays.next().is_none().then_some((word, at))
    })
}

/// The groups of a line, if they are long enough for a row or stand under one.
fn row(line: &Line<'_>, above: Option<usize>) -> Option<Vec<Span>> {
    let start = line.start()?;
    let groups = line.groups_from(start.column);
    let digits = || groups.iter().flat_map(|group| &line.text[group.clone()]);
    let (count, has_letter) = (digits().count(), digits().any(u8::is_ascii_alphabetic));
    let is_row = match above == Some(start.column) {
        true => has_letter || count > DIGITS_OF_A_COUNT,
        false => has_letter && count >= DIGITS_OF_A_ROW,
    };
    let rest = line.text[groups.last()?.end..].trim_ascii_start();
    let ends_line = matches!(rest, [] | [b'|' | b'*', ..]);
    (ends_line && is_row && count > 2).then_some(groups)
}

/// Whether groups are whole bytes, and all as long as the first, but for a shorter last one.
fn is_regular<'a>(groups: impl Iterator<Item = &'a Span>) -> bool {
    let widths: Vec<_> = groups.map(Span::len).collect();
    widths.split_last().is_none_or(|(last, others)| {
        last % 2 == 0
            && others.iter().all(|width| width % 2 == 0 && *width == widths[0] && last <= width)
    })
}
