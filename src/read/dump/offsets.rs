//! Dumps whose lines start with an offset, which is checked against the bytes on each line.

use super::block::{Block, Rate, Shape};
use super::form::Form;
use super::line::{Line, Span, Start};
use super::lines::Lines;
use super::rating::area_of;
use super::row::{Row, is_repeat};
use super::text_column;
use crate::base::{Error, limits};
use crate::datastream::Coherence;

/// Reads the dump that starts on a line, if that line starts with an offset. Returns it, with
/// the lines after it. `room` is how many bytes repeat lines may still make.
pub(super) fn read<'a>(
    line: &Line<'a>,
    rest: Lines<'a>,
    start: Start,
    rate: Rate,
    room: usize,
) -> Result<Option<(Block, Lines<'a>)>, Error> {
    let first_words =
        (0..3).filter_map(|skipped| Some((skipped, Row::new(line, rest, start, skipped)?)));
    let firsts: Vec<_> = first_words.filter(|(_, row)| !row.groups.is_empty()).collect();
    let chain = firsts.iter().find_map(|(skipped, first)| {
        let second = first.next(*skipped)?;
        is_chain(first, &second).then_some((*skipped, first, Some(second)))
    });
    let single = || {
        firsts
            .iter()
            .find(|(skipped, row)| is_lone_offset(row, *skipped, start, rate))
            .map(|(skipped, row)| (*skipped, row, None))
    };
    let Some((skipped, first, second)) = chain.or_else(single) else { return Ok(None) };

    let form = Form::new(first, second.as_ref());
    // The rows are found again for each pass, since a list of them would be far larger than the text.
    let rows = || {
        std::iter::successors(Some(first.clone()), |above| {
            // In Wireshark's "Follow stream", the two directions differ in indent and count apart.
            let follows = |row: &Row<'_>| {
                row.word.start == above.word.start || form.radix(above, row).is_some()
            };
            (second.is_some() && !above.is_closing()).then(|| above.next(skipped))?.filter(follows)
        })
    };
    let Some((count, last)) = (1_usize..).zip(rows()).last() else { return Ok(None) };
    if let Some(repeat) = last.rest.first().filter(is_repeat) {
        return Err(repeat.error(
            0,
            "no offset follows this repeat line, so the number of repeats is not known",
        ));
    }

    // `hexdump` and `od` write each word with its bytes in the machine's order.
    let has_words = !form.is_octal && first.groups[0].len() >= 4;
    let seems_swapped =
        has_words && !first.is_decorated && (first.digits().len() == 7 || last.is_closing());
    let mut block = assemble(&rows, form, seems_swapped, room)?;
    // Data that has lost its AID rates badly in its true order, and may rate well in the other by chance.
    if has_words && rate(&block.bytes) <= Coherence::Odd && area_of(&block.bytes).is_none() {
        let other = assemble(&rows, form, !seems_swapped, room)?;
        if rate(&other.bytes) == Coherence::Convincing {
            block = other;
        }
    }
    let is_believable = !start.is_prefixed
        || count > 1
        || rate(&block.bytes) >= Coherence::Plain
        || (first.is_zero() && first.digits().len() >= 4);
    Ok(is_believable.then_some((block, last.rest)))
}

/// Whether the first words of two rows are offsets.
fn is_chain(first: &Row<'_>, second: &Row<'_>) -> bool {
    let form = Form::new(first, Some(second));
    let is_wide = first.digits().len() >= 3;
    if form.radix(first, second).is_some() {
        return is_wide || (first.is_decorated && first.is_zero());
    }
    // The counts disagree. That is an error to report, if these are offsets beyond doubt.
    let stands_out = first.digits().len() != first.groups[0].len() || form.data(first).1;
    let is_round = second.offset(16).is_some_and(|offset| offset < 0x1000);
    let same_indent = first.word.start == second.word.start;
    same_indent
        && ((first.is_decorated && (is_wide || first.is_zero()))
            || (is_wide && first.is_zero() && is_round && stands_out))
}

/// Whether the first word of a row that stands alone is an offset.
fn is_lone_offset(row: &Row<'_>, skipped: usize, start: Start, rate: Rate) -> bool {
    if row.is_decorated {
        return (row.digits()[0].is_ascii_digit() && skipped == 0)
            || row.is_zero()
            || row.digits().len() == 8;
    }
    if row.digits().len() < 3 || (skipped > 0 && !row.is_zero()) {
        return false;
    }
    let all = row.line.groups_from(start.column);
    let is_confirmed = |groups: &[Span]| text_column::confirmed(&row.line, groups, false).is_some();
    // The two marks around a text column can pass for the characters of a short offset.
    if is_confirmed(&all) {
        return row.is_zero() && is_confirmed(&row.groups);
    }
    let has_address = row.groups[0].len() >= 6 && row.groups[0].len().is_multiple_of(2);
    if is_confirmed(&row.groups) || (has_address && is_confirmed(&row.groups[1..])) {
        return true;
    }
    let rating = |groups: &[Span]| {
        rate(&row.line.bytes_of(&groups[..text_column::by_spacing(&row.line, groups)]))
    };
    let (with, without) = (rate(&row.line.bytes_of(&all)), rating(&row.groups));
    match row.digits() {
        [b'0', ..] if row.digits().len() % 2 == 1 => true,
        _ if row.is_zero() => {
            without > with
                || (without == with
                    && skipped == 0
                    && row.digits().len() != row.groups[0].len()
                    && row.digits().len() <= 8)
        }
        _ => {
            with == Coherence::None
                && without == Coherence::Convincing
                && row.digits().len() >= 4
                && row.digits()[0].is_ascii_digit()
        }
    }
}

fn assemble<'a, Rows: Iterator<Item = Row<'a>>>(
    rows: &impl Fn() -> Rows,
    mut form: Form,
    is_swapped: bool,
    room: usize,
) -> Result<Block, Error> {
    let (mut later, mut radix) = (rows().peekable(), None);
    while let Some(row) = later.next()
        && let Some(next) = later.peek()
    {
        match form.radix(&row, next) {
            // A step over repeats, or to the length, fits more than one radix.
            found if next.follows_repeat || next.is_closing() => radix = radix.or(found),
            None => {}
            found => {
                radix = found;
                break;
            }
        }
    }
    let (radix, mut later) = (radix.unwrap_or(16), rows().peekable());
    let mut block = Block::new(later.peek().and_then(|first| first.mark), Shape::Checked);
    while let Some(row) = &later.next().filter(|row| !row.is_closing()) {
        let next = later.peek();
        let step = next.and_then(|next| next.offset(radix)?.checked_sub(row.offset(radix)?));
        let (mut data, is_confirmed) = form.data(row);
        // The offsets know better than the spacing, if what they leave over can be a text column.
        let candidates = form.candidates(row);
        if let Some(step) = step.filter(|&step| !is_confirmed && step != form.length(data)) {
            let ends = candidates.iter().scan(0, |total, group| {
                *total += form.length(std::slice::from_ref(group));
                Some(*total)
            });
            let count = ends.take_while(|&end| end <= step).count();
            let left_over = candidates
                .get(count.wrapping_sub(1))
                .map_or(0, |last| row.line.text[last.end..].trim_ascii().len());
            if form.length(&candidates[..count]) == step
                && left_over as u64 <= step + 12
                && step >= 8
            {
                data = &candidates[..count];
            }
        }
        if !is_confirmed && step != Some(form.length(data)) {
            text_column::check_rest(&row.line, data)?;
        }
        if data.is_empty() {
            return Err(row.line.stray(row.word.end));
        }
        if let Some(odd) = data.iter().find(|group| !form.is_octal && group.len() % 2 == 1) {
            return Err(row.line.odd(odd));
        }
        let mut bytes = form.bytes(row, data, is_swapped);
        if let Some(next) = next {
            let step = step.and_then(|step| usize::try_from(step).ok()).unwrap_or(0);
            let is_padded = next.is_closing()
                && step < bytes.len()
                && step + form.length(&data[..1]) as usize > bytes.len();
            let repeats = next.follows_repeat
                && !bytes.is_empty()
                && step > bytes.len()
                && (step.is_multiple_of(bytes.len()) || next.is_closing());
            if step != bytes.len() && !is_padded && !repeats {
                // After a wide gap, a group that has lost a digit was taken for the start of a text column.
                if let Some(odd) = candidates
                    .get(data.len())
                    .filter(|group| !is_confirmed && group.len() + 1 == data[0].len())
                {
                    return Err(row.line.odd(odd));
                }
                let cause = format!(
                    "this offset is {step} bytes past the one on line {}, but that line has {}; is a line or a group missing?",
                    row.line.number,
                    bytes.len()
                );
                return Err(next.line.error(next.word.start, cause));
            }
            if step > room.saturating_sub(block.bytes.len()) {
                return Err(next.line.error(
                    next.word.start,
                    format!("a dump may stand for at most {} bytes", limits::DUMP_BYTES),
                ));
            }
            bytes = bytes.iter().copied().cycle().take(step).collect();
        }
        block.push(&bytes, row.line.number);
        let width = (data.len(), data[data.len() - 1].end - row.word.end);
        (form.full, form.has_gutter) = (
            Some(form.full.map_or(width, |full| full.max(width))).filter(|_| bytes.len() >= 8),
            form.has_gutter || is_confirmed,
        );
    }
    Ok(block)
}
