//! The general reader, for text in no known layout. It gathers the bytes of lines into blocks.

use super::block::{Block, Blocks, Rate, Shape, Transcript};
use super::line::{Line, Lines, Span, Start, is_prose, is_separator, nibble};
use super::literal::HexCall;
use super::offsets::is_repeat;
use super::rating::area_of;
use super::rating::is_mere_text;
use super::{literal, offsets, text_column};
use crate::base::text::counted;
use crate::base::{Error, Side, limits};
use crate::datastream::Coherence;
use crate::ebcdic::CodePage;

/// How the line in hand stands to the last block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// There is none, or it has ended.
    BetweenBlocks,
    /// It may go on.
    InBlock,
    /// It is an ISPF display. Only more of that display goes on with it, even after other lines.
    AfterVertical,
    /// A line such as `Input key=6D` came after it. It goes on with bytes that start no record.
    AfterNote,
}

struct Scanner {
    rate: Rate,
    blocks: Blocks,
    /// The numbers of the lines that are taken for text, in order.
    passed_over: Vec<u32>,
    total: usize,
    state: State,
    /// Where the data starts in the last line of the open block, if it had a log prefix.
    after_prefix: Option<usize>,
    /// The last word of that prefix.
    label: Vec<u8>,
    heading: Option<Side>,
    /// Half a byte at the end of a line, and the error if the next line does not finish it.
    half: Option<(u8, Error)>,
    call: Option<HexCall>,
    /// The last line with a call ends in a `+`.
    awaits_operand: bool,
}

pub(super) fn scan(lines: Lines<'_>, rate: Rate) -> Result<Transcript, Error> {
    let mut scanner = Scanner {
        rate,
        blocks: Blocks::default(),
        passed_over: Vec::new(),
        total: 0,
        state: State::BetweenBlocks,
        after_prefix: None,
        label: Vec::new(),
        heading: None,
        half: None,
        call: None,
        awaits_operand: false,
    };
    let mut rest = lines;
    while let Some(after) = scanner.step(rest)? {
        rest = after;
    }
    scanner.close()?;

    // Beside a proper dump, a few digits on their own are a date or an id.
    let Scanner { mut blocks, mut passed_over, .. } = scanner;
    let firmest = blocks.iter().map(|block| block.shape).max();
    let stays = |block: &Block| {
        let needed =
            if block.shape == Shape::Literal { Coherence::Convincing } else { Coherence::Plain };
        let stays = Some(block.shape) == firmest
            || block.from.is_some()
            || block.bytes.len() >= 8
            || rate(&block.bytes) >= needed;
        passed_over.extend(block.by_line().map(|(_, line)| line as u32).filter(|_| !stays));
        stays
    };
    if blocks.iter().any(|block| Some(block.shape) != firmest) {
        blocks = blocks.iter().filter(stays).collect();
    }
    passed_over.sort_unstable();
    let is_lost = |line: &Line<'_>| {
        passed_over.binary_search(&(line.number as u32)).is_ok() && line.has_hidden_attribute()
    };
    let lost_screens = lines.iter().filter(is_lost).map(|line| line.number).collect();
    match lines
        .iter()
        .find(|line| line.text.iter().any(u8::is_ascii_alphanumeric))
        .or(lines.first())
    {
        _ if !blocks.is_empty() => Ok(Transcript {
            blocks,
            remarks: remark(&passed_over).into_iter().collect(),
            lost_screens,
            ..Transcript::default()
        }),
        Some(line) => Err(line.stray(0)),
        None => Err(Error::new("there are no hex digits in it")),
    }
}

fn remark(passed_over: &[u32]) -> Option<String> {
    let listed: Vec<_> = passed_over.iter().take(8).map(u32::to_string).collect();
    let more = if passed_over.len() > listed.len() { ", ..." } else { "" };
    let count = counted(passed_over.len(), "line");
    (!listed.is_empty())
        .then(|| format!("Passed over {count} of text: {}{more}.", listed.join(", ")))
}

impl Scanner {
    fn is_in_block(&self) -> bool {
        self.state == State::InBlock
    }

    fn close(&mut self) -> Result<(), Error> {
        if matches!(self.state, State::InBlock | State::AfterNote) {
            self.state = State::BetweenBlocks;
        }
        self.half.take().map_or(Ok(()), |(_, odd)| Err(odd))
    }

    fn add(&mut self, bytes: &[u8], line: u64, mark: Option<Side>, shape: Shape) {
        let starts_record = || {
            area_of(bytes).is_some()
                || ((self.rate)(bytes) > Coherence::None && !is_mere_text(bytes))
        };
        if self.state == State::AfterNote && !starts_record() {
            self.state = State::InBlock;
        }
        if !self.is_in_block() || self.blocks.last_mut().is_none_or(|block| block.shape != shape) {
            self.blocks.push(Block::new(mark.or(self.heading), shape));
        }
        if let Some(block) = self.blocks.last_mut() {
            block.push(bytes, line);
        }
        self.state = State::InBlock;
        self.total += bytes.len();
    }

    /// Reads what the lines start with, and returns those after it. `None` if there are none.
    fn step<'a>(&mut self, lines: Lines<'a>) -> Result<Option<Lines<'a>>, Error> {
        let Some((ref line, rest)) = lines.split_first() else { return Ok(None) };
        if self.call(line)? {
            return Ok(Some(rest));
        }
        if let Some((bytes, last, rest)) = read(lines, !self.is_in_block(), self.rate) {
            self.close()?;
            if self.state == State::AfterVertical && (self.rate)(&bytes) < Coherence::Convincing {
                self.state = State::InBlock;
            }
            self.add(&bytes, last, None, Shape::Checked);
            self.state = State::AfterVertical;
            return Ok(Some(rest));
        }
        if is_repeat(line) && self.is_in_block() {
            return Err(
                line.error(0, "a repeat line needs offsets, to say how many repeats there are")
            );
        }
        if line.text.is_empty()
            || line.text.contains(&b'}') && !line.text.iter().any(u8::is_ascii_alphanumeric)
        {
            return self.close().map(|()| Some(rest));
        }
        let start = line.start();
        let groups = start.map_or(Vec::new(), |start| line.groups_from(start.column));
        let is_no_offset =
            self.half.is_some() || (self.is_in_block() && starts_short(line, &groups));
        if let Some(start) = start.filter(|_| !is_no_offset)
            && let Some((mut block, next)) = offsets::read(
                line,
                rest,
                start,
                self.rate,
                limits::DUMP_BYTES.saturating_sub(self.total),
            )?
        {
            self.close()?;
            block.from = block.from.or(self.heading);
            self.state = State::BetweenBlocks;
            self.total += block.bytes.len();
            self.blocks.push(block);
            return Ok(Some(next));
        }
        let is_bare = start.is_some_and(|start| !start.is_prefixed)
            && groups.last().is_some_and(|last| {
                let is_operand =
                    matches!(line.text[last.end..].trim_ascii(), [b'x' | b'X' | b'\\' | b'=', ..]);
                !is_operand && (groups.len() > 1 || last.len() >= 8)
            });
        if !is_bare && let Some(bytes) = literal::read(line, &mut None)? {
            let mark = start.and_then(|start| start.mark).or(leading_mark(line));
            if mark.is_some() || self.half.is_some() || line.text.contains(&b'{') {
                self.close()?;
            }
            self.add(&bytes, line.number, mark, Shape::Literal);
        } else {
            check(line, self.after_prefix.filter(|_| self.is_in_block()))?;
            if !self.plain(line, start, &groups)? {
                self.title(line)?;
            }
        }
        Ok(Some(rest))
    }

    /// Returns whether the line is part of a call such as `bytes.fromhex(…)`. Each call starts a
    /// record, unless it is added to the one before.
    fn call(&mut self, line: &Line<'_>) -> Result<bool, Error> {
        let was_open = self.call.is_some();
        if !was_open {
            let Some(bracket) = literal::find(line) else { return Ok(false) };
            if self.half.is_some() || !(self.awaits_operand || line.text[..bracket].contains(&b'+'))
            {
                self.close()?;
            }
        }
        let bytes = literal::read(line, &mut self.call)?;
        self.awaits_operand = matches!(line.text[..], [.., b'+'] | [.., b'+', b' ', b'\\']);
        if let Some(bytes) = &bytes {
            self.add(bytes, line.number, leading_mark(line), Shape::Literal);
        }
        Ok(bytes.is_some() || was_open || self.call.is_some())
    }

    /// Returns whether the line is data.
    fn plain(
        &mut self,
        line: &Line<'_>,
        start: Option<Start>,
        groups: &[Span],
    ) -> Result<bool, Error> {
        let (Some(start), Some(first)) = (start, groups.first()) else { return Ok(false) };
        let confirmed = text_column::confirmed(line, groups, false);
        let data = &groups[..confirmed.unwrap_or_else(|| uncommented(line, groups))];
        let end = data[data.len() - 1].end;
        let (bytes, digits) = (line.bytes_of(data), data.iter().map(Span::len).sum::<usize>());
        let before = line.words_from(0).take_while(|word| word.end <= start.column).last();
        let has_time = before.as_ref().is_some_and(|word| line.text[word.start].is_ascii_digit());
        let has_prose_after = line.words_from(end).take(2).any(|word| is_prose(&line.text[word]));
        if start.is_prefixed && (data.len() > 2 || !has_prose_after) {
            check_prefix(line, start.column, data)?;
        }

        // Words straight after the digits make a sentence of the line, unless the digits make sense.
        let rest = &line.text[end..];
        let is_sentence = confirmed.is_none()
            && !rest.starts_with(b"  ")
            && has_prose_after
            && rest.trim_ascii().first().is_some_and(u8::is_ascii_alphanumeric);
        let label = label(line, start.column);
        // A short value under a label of its own is no further row of the record above.
        let is_assigned = line.text[..start.column].trim_ascii().ends_with(b"=");
        let is_value = start.is_prefixed
            && label != self.label
            && data.len() == 1
            && digits <= if is_assigned { 8 } else { 2 };
        let is_whole_bytes = data.iter().all(|group| group.len() % 2 == 0);
        if start.is_prefixed || is_sentence {
            let makes_sense = (self.rate)(&bytes) >= Coherence::Plain
                && (digits >= 6
                    || (start.is_prefixed
                        && line.text[..start.column].trim_ascii().ends_with(b":")));
            let goes_on = (self.is_in_block()
                || (self.state == State::AfterNote && label == self.label))
                && !is_value
                && self.after_prefix.is_some()
                && !is_sentence
                && start.mark.is_none();
            if !is_whole_bytes && digits >= 6 && (self.rate)(&bytes) == Coherence::Convincing {
                return Err(
                    line.odd(data.iter().find(|group| group.len() % 2 == 1).unwrap_or(first))
                );
            }
            if !is_whole_bytes || !(makes_sense || goes_on || confirmed.is_some() && digits >= 8) {
                return Ok(false);
            }
        } else if !is_whole_bytes
            && digits < 6
            && (!rest.is_empty() || has_time)
            && !self.is_in_block()
        {
            return Ok(false);
        }
        if confirmed.is_none() {
            text_column::check_rest(line, data)?;
        }
        let labels_anew = is_value || (start.is_prefixed && self.after_prefix.is_none());
        let heading = heading(line, start.column);
        if start.mark.is_some()
            || labels_anew
            || heading.is_some_and(|heading| Some(heading) != self.heading)
        {
            self.close()?;
        }
        self.heading = heading.or(self.heading);
        self.after_prefix = start.is_prefixed.then_some(start.column);
        label.clone_into(&mut self.label);
        let bytes = if is_whole_bytes && self.half.is_none() {
            bytes
        } else {
            self.join_halves(line, data)?
        };
        self.add(&bytes, line.number, start.mark, Shape::Plain);
        Ok(true)
    }

    /// Wrapping may split a byte over two lines or two long groups, but nothing else may.
    fn join_halves(&mut self, line: &Line<'_>, groups: &[Span]) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        for (at, group) in groups.iter().enumerate() {
            let is_last = at + 1 == groups.len();
            let is_out_of_place = if at == 0 {
                group.len() % 2 == 0 && !is_last
            } else {
                group.len() < 3 || group.len() % 2 == 0 || groups[at - 1].len() < 3
            };
            if let Some((_, odd)) = self.half.take_if(|_| is_out_of_place) {
                return Err(odd);
            }
            let mut half = self.half.take().map(|(half, _)| half);
            for &digit in &line.text[group.clone()] {
                match half.take() {
                    Some(high) => bytes.push(high << 4 | nibble(digit)),
                    None => half = Some(nibble(digit)),
                }
            }
            self.half = half.map(|half| {
                (
                    half,
                    line.error(
                        group.start,
                        "an odd number of hex digits does not make whole bytes",
                    ),
                )
            });
        }
        Ok(bytes)
    }

    fn title(&mut self, line: &Line<'_>) -> Result<(), Error> {
        let count = |test: fn(&u8) -> bool| line.text.iter().filter(|byte| test(byte)).count();
        let (digits, others) = (
            count(u8::is_ascii_hexdigit),
            count(|byte| !byte.is_ascii_hexdigit() && !b" ,:-<>".contains(byte)),
        );
        let is_wordy = line.text.iter().any(|byte| b"=/.()[]".contains(byte))
            || line.words_from(0).any(|word| is_prose(&line.text[word]));
        if others > 0
            && digits >= 3 * others
            && count(u8::is_ascii_digit) > 0
            && (!is_wordy || digits >= 16 * others)
        {
            return Err(line.stray(0));
        }
        // A ruler, a fence or a comment does not end a record.
        let is_comment = ["/*", "//", "#"]
            .iter()
            .any(|opener| line.text.trim_ascii().starts_with(opener.as_bytes()));
        if count(u8::is_ascii_alphanumeric) > 0 {
            self.passed_over.push(line.number as u32);
            if !is_comment {
                let is_note = matches!(self.state, State::InBlock | State::AfterNote)
                    && line.text.contains(&b'=')
                    && line.text.trim_ascii().last().is_some_and(u8::is_ascii_hexdigit)
                    && heading(line, line.text.len()).is_none();
                self.close()?;
                if is_note {
                    self.state = State::AfterNote;
                }
            }
        }
        self.heading = heading(line, line.text.len())
            .or(leading_mark(line).filter(|_| digits + others == 0))
            .or(self.heading);
        Ok(())
    }
}

/// How many groups come before a comment that starts with a hex word, such as `AID` or `DEC`.
fn uncommented(line: &Line<'_>, groups: &[Span]) -> usize {
    let has_comment =
        line.text[groups[groups.len() - 1].end..].iter().any(u8::is_ascii_alphanumeric);
    let wide_gap = (1..groups.len()).rfind(|&at| groups[at].start - groups[at - 1].end > 2);
    wide_gap.filter(|_| has_comment).unwrap_or(groups.len())
}

/// The last word of letters before a column.
fn label<'l>(line: &'l Line<'_>, end: usize) -> &'l [u8] {
    let mut words = line.text[..end].rsplit(|byte| !byte.is_ascii_alphabetic());
    words.find(|word| !word.is_empty()).unwrap_or_default()
}

fn leading_mark(line: &Line<'_>) -> Option<Side> {
    match line.text.trim_ascii().first()? {
        b'<' => Some(Side::Host),
        b'>' => Some(Side::Terminal),
        _ => None,
    }
}

/// The direction that the words before a column name.
fn heading(line: &Line<'_>, end: usize) -> Option<Side> {
    line.text[..end].split(|byte| !byte.is_ascii_alphabetic()).find_map(|word| {
        match &word.to_ascii_uppercase()[..] {
            b"INBOUND" => Some(Side::Terminal),
            b"OUTBOUND" => Some(Side::Host),
            _ => None,
        }
    })
}

// Typos in a line that has no offset. What stands before a typo could pass for a log prefix,
// or the whole line for text, and then the record would lose bytes.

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::hex_pair;
    use crate::read::dump::rating::rate;

    /// Each block in hex, after the mark of its side.
    fn blocks(text: &str) -> Vec<String> {
        let describe = |block: &Block| {
            let mark = block.from.map_or("", |side| if side == Side::Host { "<" } else { ">" });
            let digits = block.bytes.iter().flat_map(|&byte| hex_pair(byte)).map(char::from);
            mark.chars().chain(digits).collect()
        };
        scan(Lines::new(text), rate).unwrap().blocks.iter().map(|block| describe(&block)).collect()
    }

    fn line_of_error(text: &str) -> Option<u64> {
        scan(Lines::new(text), rate).err().expect("it is refused").line()
    }

    #[test]
    fn a_block_goes_on_until_a_blank_line_or_a_mark() {
        assert_eq!(blocks("7D 40C4\n11 40C1 C1\n\nF5 C2"), ["7D40C41140C1C1", "F5C2"]);
        assert_eq!(blocks("< F5 C2\n> 7D 40C4\n11 40C1"), ["<F5C2", ">7D40C41140C1"]);
    }

    #[test]
    fn a_title_ends_a_block_and_a_comment_does_not() {
        assert_eq!(blocks("7D 40C4\n# the field\n11 40C1"), ["7D40C41140C1"]);
        assert_eq!(blocks("Inbound\n7D 40C4\nOutbound\nF5 C2"), [">7D40C4", "<F5C2"]);
    }

    #[test]
    fn offsets_and_literals_give_only_their_bytes() {
        assert_eq!(blocks("0000  7d 40 c4 11\n0004  40 c1 c1 c2"), ["7D40C41140C1C1C2"]);
        assert_eq!(blocks("0x7d, 0x40, 0xc4"), ["7D40C4"]);
    }

    #[test]
    fn the_strings_of_a_call_are_one_record() {
        for text in [
            "data = bytes.fromhex('7d 40 c4 11 40 c1')",
            "s.send(binascii.unhexlify(b\"7d40c411\") + b'\\x40\\xc1')  # 0x7d is ENTER",
            "data = bytes.fromhex(\n  '7d40c4'  # ENTER\n  '1140c1'\n)",
            "bytearray.fromhex(\"\"\"\n7d 40 c4\n\n11 40 c1\n\"\"\")",
            "data = bytes.fromhex('7d40c4')\ndata += bytes.fromhex('11') + \\\n  bytes.fromhex('40c1')",
        ] {
            assert_eq!(blocks(text), ["7D40C41140C1"], "{text}");
        }
        assert_eq!(blocks("a = bytes.fromhex('f5c3')\nb = bytes.fromhex('6d')"), ["F5C3", "6D"]);
        assert_eq!(line_of_error("bytes.fromhex(\n'7d 4o c4')"), Some(2));
    }

    #[test]
    fn a_named_value_among_the_rows_is_no_data() {
        for prefix in ["", "read: ", "12:00:01 DEBUG data="] {
            let rows = ["7D40C41140C2", "C1C2C3C4C5C6", "F5C31140C11D40"]
                .map(|row| format!("{prefix}{row}\n"));
            for note in ["Input key=6D\n", "aid = F3\n", "Input key=7D cursor=40C4\n"] {
                let text = format!("{note}{}{note}{}{note}{}{note}", rows[0], rows[1], rows[2]);
                assert_eq!(blocks(&text), ["7D40C41140C2C1C2C3C4C5C6", "F5C31140C11D40"], "{text}");
            }
        }
        assert_eq!(blocks("data=7D40C41140C2\ndata=C1"), ["7D40C41140C2C1"]);
        assert_eq!(blocks("sent: F5C31140C11D40\nread: 6D"), ["F5C31140C11D40", "6D"]);
    }

    #[test]
    fn half_a_byte_must_be_finished_by_the_next_line() {
        assert_eq!(blocks("7D40C4114\n0C1C1C2"), ["7D40C41140C1C1C2"]);
        assert_eq!(line_of_error("7D40C4114\n\nF5C2"), Some(1));
    }

    #[test]
    fn a_typo_is_an_error_at_its_line() {
        assert_eq!(line_of_error("7D40 C411 40C1\nC1O2 C3C4 C5C6"), Some(2));
    }
}
