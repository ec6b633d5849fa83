//! Dumps whose lines start with an offset, which is checked against the bytes on each line.

use super::block::{Block, Rate, Shape};
use super::line::{Line, Lines, Span, Start, is_prose, offset_digits};
use super::rating::area_of;
use super::text_column;
use crate::base::{Error, Side, limits};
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

/// How the rows of one dump are written.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// A second column of addresses comes before the data.
    pub(super) has_address: bool,
    /// `od` without `-x` writes octal words or bytes.
    pub(super) is_octal: bool,
    /// The width of the rows above, in groups and in columns after the offset.
    pub(super) full: Option<(usize, usize)>,
    pub(super) has_gutter: bool,
}

impl Form {
    pub(super) fn new(first: &Row<'_>, second: Option<&Row<'_>>) -> Self {
        let value = |row: &Row<'_>| {
            let group = row.groups.first().filter(|group| group.len() >= 6)?;
            u64::from_str_radix(std::str::from_utf8(&row.line.text[group.clone()]).ok()?, 16)
                .ok()
                .zip(row.offset(16))
        };
        let drift =
            |row: &Row<'_>| value(row).map(|(address, offset)| address.wrapping_sub(offset));
        let has_address = match second.filter(|second| !second.is_closing()) {
            Some(second) => drift(first).is_some() && drift(first) == drift(second),
            None => {
                let is_confirmed = |skip: usize| {
                    text_column::confirmed(&first.line, &first.groups[skip..], false).is_some()
                };
                value(first).is_some() && !is_confirmed(0) && is_confirmed(1)
            }
        };
        let is_octal_group = |group: &Span| {
            matches!(
                first.line.text[group.clone()],
                [b'0'..=b'1', _, _, _, _, _] | [b'0'..=b'3', _, _]
            ) && first.line.text[group.clone()].iter().all(|digit| matches!(digit, b'0'..=b'7'))
        };
        let is_octal = first.digits().len() >= 6
            && !first.is_decorated
            && first.groups.iter().all(is_octal_group);
        Self { has_address, is_octal, full: None, has_gutter: false }
    }

    pub(super) fn candidates<'r>(&self, row: &'r Row<'_>) -> &'r [Span] {
        row.groups.get(usize::from(self.has_address)..).unwrap_or_default()
    }

    /// The groups of a row that are data, and whether a text column confirms that.
    pub(super) fn data<'r>(&self, row: &'r Row<'_>) -> (&'r [Span], bool) {
        let mut groups = self.candidates(row);
        if self.is_octal {
            return (groups, false);
        }
        if let Some(count) = text_column::confirmed(&row.line, groups, self.has_gutter) {
            return (&groups[..count], true);
        }
        if let Some((count, width)) = self.full {
            groups = &groups[..groups
                .iter()
                .take(count)
                .take_while(|group| group.end - row.word.end <= width + 1)
                .count()];
        }
        (&groups[..text_column::by_spacing(&row.line, groups)], false)
    }

    pub(super) fn length(&self, groups: &[Span]) -> u64 {
        groups.iter().map(|group| (group.len() / if self.is_octal { 3 } else { 2 }) as u64).sum()
    }

    /// The radix in which the step from one row to the next is the number of bytes on it.
    pub(super) fn radix(&self, row: &Row<'_>, next: &Row<'_>) -> Option<u32> {
        let (data, _) = self.data(row);
        let (length, padding) = (self.length(data), self.length(&data[..data.len().min(1)]));
        let fits = |radix: &u32| match next
            .offset(*radix)
            .zip(row.offset(*radix))
            .map(|(next, this)| next - this)
        {
            Some(step) if next.follows_repeat => {
                length > 0 && (step.is_multiple_of(length) || next.is_closing())
            }
            Some(step) if next.is_closing() => step <= length && step + padding > length,
            step => step == Some(length),
        };
        // Where a repeat leaves it open: seven digits are octal from `od`, but hex from `hexdump`.
        let is_od = row.digits().len() == 7 && data.first().is_some_and(|group| group.len() != 4);
        if is_od { [8, 16, 10] } else { [16, 8, 10] }.into_iter().find(fits)
    }

    pub(super) fn bytes(&self, row: &Row<'_>, groups: &[Span], is_swapped: bool) -> Vec<u8> {
        let of_group = |group: &Span| {
            if self.is_octal {
                let value = row.line.text[group.clone()]
                    .iter()
                    .fold(0_u16, |value, digit| value << 3 | u16::from(digit & 7));
                return value.to_le_bytes()[..(group.len() / 3).min(2)].to_vec();
            }
            let mut bytes = row.line.bytes_of(std::slice::from_ref(group));
            if is_swapped {
                bytes.reverse();
            }
            bytes
        };
        groups.iter().flat_map(of_group).collect()
    }
}

/// Other lines, such as a page heading, that may stand between two rows.
const LONGEST_INTERRUPTION: usize = 4;

#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) line: Line<'a>,
    /// The lines after it.
    pub(super) rest: Lines<'a>,
    pub(super) mark: Option<Side>,
    pub(super) word: Span,
    pub(super) is_decorated: bool,
    pub(super) groups: Vec<Span>,
    /// A line before it says that the row above repeats.
    pub(super) follows_repeat: bool,
}

impl<'a> Row<'a> {
    /// `skipped` words of a log prefix, such as a thread number, look like hex too.
    pub(super) fn new(
        line: &Line<'a>,
        rest: Lines<'a>,
        start: Start,
        skipped: usize,
    ) -> Option<Self> {
        let word = line.words_from(start.column).nth(skipped)?;
        let (_, is_decorated) = offset_digits(&line.text[word.clone()])?;
        let groups = line.groups_from(word.end);
        Some(Self {
            line: line.clone(),
            rest,
            mark: start.mark,
            word,
            is_decorated,
            groups,
            follows_repeat: false,
        })
    }

    /// Those of the offset.
    pub(super) fn digits(&self) -> &[u8] {
        offset_digits(&self.line.text[self.word.clone()]).map_or(&[], |(digits, _)| digits)
    }

    pub(super) fn offset(&self, radix: u32) -> Option<u64> {
        u64::from_str_radix(std::str::from_utf8(self.digits()).ok()?, radix).ok()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.offset(16) == Some(0)
    }

    /// A row of its own at the end, which gives the length.
    pub(super) fn is_closing(&self) -> bool {
        self.word.end == self.line.text.len()
    }

    fn is_shaped_like(&self, other: &Self) -> bool {
        let is_padded = !self.line.text[self.word.clone()].starts_with(b"0x");
        (self.digits().len() == other.digits().len() || (!is_padded && other.is_decorated))
            && other.mark.is_none_or(|mark| Some(mark) == self.mark)
    }

    /// Words follow its digits, and its first word is too far on for the next offset.
    fn is_sentence_after(&self, above: &Self) -> bool {
        let words = || self.line.words_from(self.groups.last().unwrap_or(&self.word).end);
        self.groups.len() <= above.groups.len()
            && self.offset(16) > above.offset(16).map(|offset| offset.saturating_add(0x100))
            && words().take(2).any(|word| is_prose(&self.line.text[word]))
    }

    /// A later row whose data is broken by a typo, so that its longest run of hex starts after that.
    fn with_slip(&self, line: &Line<'a>, rest: Lines<'a>) -> Option<Self> {
        // The first group may be an address, and the last may be short.
        let group = self.groups.get(usize::from(self.groups.len() > 2))?;
        let width = group.len();
        let start = Start { column: self.word.start, mark: self.mark, is_prefixed: false };
        let row = Row::new(line, rest, start, 0)
            .filter(|row| row.word == self.word && row.offset(16) > self.offset(16))?;
        let mut rest = line.words_from(row.groups.last().unwrap_or(&row.word).end);
        let strays = |word: Span| {
            (word.len() == width)
                .then(|| line.text[word].iter().filter(|byte| !byte.is_ascii_hexdigit()).count())
        };
        (rest.next().and_then(strays) == Some(1) && rest.next().and_then(strays) == Some(0))
            .then_some(row)
    }

    /// The row that carries on from this one.
    pub(super) fn next(&self, skipped: usize) -> Option<Self> {
        let mut follows_repeat = false;
        for (ref line, rest) in self.rest.with_rests().take(LONGEST_INTERRUPTION + 1) {
            if is_repeat(line) {
                follows_repeat = true;
                continue;
            }
            if let Some(row) = self.with_slip(line, rest) {
                return Some(Self { follows_repeat, ..row });
            }
            let row = line
                .start()
                .and_then(|start| Row::new(line, rest, start, skipped).map(|row| (row, start)));
            match row {
                Some((row, _)) if !follows_repeat && row.is_sentence_after(self) => {}
                // The number that ends a page heading is no length.
                Some((row, start))
                    if self.is_shaped_like(&row)
                        && ((row.is_closing() && !start.is_prefixed)
                            || !row.groups.is_empty()
                            || row.word.start == self.word.start) =>
                {
                    return (row.offset(16) > self.offset(16))
                        .then_some(Self { follows_repeat, ..row });
                }
                _ if starts_other_data(line, rest) => return None,
                _ => {}
            }
        }
        None
    }
}

/// Whether a line is data, or the heading of some, and so cannot be a mere interruption.
fn starts_other_data<'a>(line: &Line<'a>, rest: Lines<'a>) -> bool {
    let start = line.start().filter(|start| !start.is_prefixed);
    let is_data = start.and_then(|start| Row::new(line, rest, start, 0)).is_some_and(|row| {
        row.groups.len() > 1 && row.groups.iter().all(|group| group.len() % 2 == 0)
    });
    is_data || line.has_word("INBOUND") || line.has_word("OUTBOUND")
}

/// `*`, or a line such as `0010-002F SAME AS ABOVE`.
pub(super) fn is_repeat(line: &Line<'_>) -> bool {
    /// A row whose text column spells those words has more digits before them than two addresses do.
    const MOST_DIGITS: usize = 20;
    let says_so = || {
        let before = line.text.windows(4).position(|word| word.eq_ignore_ascii_case(b"SAME"));
        before.is_some_and(|end| {
            line.text[..end].iter().filter(|byte| byte.is_ascii_hexdigit()).count() <= MOST_DIGITS
        })
    };
    line.text.trim_ascii() == b"*" || (line.text.len() < 100 && line.has_word("ABOVE") && says_so())
}
