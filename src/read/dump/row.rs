//! One line that starts with an offset.

use super::line::{Line, Span, Start, is_prose, offset_digits};
use super::lines::Lines;
use crate::base::Side;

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
