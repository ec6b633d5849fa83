//! What several layouts share: kinds of row, displays of storage, and telling which end is the host.

use super::Reading;
use crate::base::text::parse_hex;
use crate::base::{Error, Side, limits};
use crate::read::dump::block::{Block, BlockKind, Blocks, SessionBlocks};
use crate::read::dump::line::{Line, Lines};
use crate::read::dump::offsets::is_repeat;
use crate::read::dump::text_column;
use crate::read::telnet::{Frame, Framer, Negotiation, best_coherence};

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

/// The first end is taken for the terminal until [`orient`] has seen the bytes.
pub(super) fn side(is_second: bool) -> Option<Side> {
    Some(if is_second { Side::Host } else { Side::Terminal })
}

/// Positive if the blocks of one session read better from the sides that they have.
fn lean(blocks: SessionBlocks<'_>) -> i64 {
    let for_host = |record: &[u8]| {
        best_coherence(record, Side::Host) as i64 - best_coherence(record, Side::Terminal) as i64
    };
    let (mut framers, mut lean) = (<[Framer; 2]>::default(), 0);
    for block in blocks.iter().filter(|block| block.content == BlockKind::Stream) {
        let is_host = block.from == Some(Side::Host);
        let (sign, mut rest) = (if is_host { 1 } else { -1 }, &block.bytes[..]);
        while let Some(frame) = framers[usize::from(is_host)].next(&mut rest) {
            lean += sign
                * match frame {
                    Frame::Record(record) => for_host(record),
                    Frame::Command(command) => Negotiation::parse(command)
                        .usual_sender()
                        .map_or(0, |side| if side == Side::Host { 8 } else { -8 }),
                    _ => 0,
                };
        }
    }
    lean + for_host(framers[1].pending()) - for_host(framers[0].pending())
}

/// Swaps the sides of each session whose bytes say that the first end is the host. A well-known
/// port of either end says more than they do.
pub(super) fn orient(mut blocks: Blocks, ports: [Option<u16>; 2]) -> Blocks {
    let sessions = blocks.sessions().flat_map(|session| {
        let host_is_first = match ports.map(|port| matches!(port, Some(23 | 992))) {
            [first, second] if first != second => first,
            _ => lean(session) < 0,
        };
        let true_side = move |side: Side| if host_is_first { side.other() } else { side };
        session.iter().map(move |block| Block { from: block.from.map(true_side), ..block })
    });
    sessions.collect()
}

/// Joins rows, for each of which `row` gives its position and the text that follows that.
pub(super) fn join<'a>(
    lines: Lines<'a>,
    row: impl Fn(&Line<'a>) -> Option<(u64, &'a str)>,
) -> Result<Blocks, Error> {
    let (mut blocks, mut total) = (Blocks::default(), 0);
    let (mut above, mut repeats) = (None::<(u64, Vec<u8>)>, false);
    for line in lines.iter() {
        let line = &line;
        let Some((position, bytes)) =
            row(line).and_then(|(position, text)| Some((position, words(line, text)?)))
        else {
            repeats |= is_repeat(line);
            continue;
        };
        let bytes = bytes?;
        let step = above
            .as_ref()
            .and_then(|(start, _)| position.checked_sub(*start))
            .filter(|&step| step > 0);
        match (blocks.last_mut(), above.take().zip(step)) {
            (Some(block), Some(((_, row), step))) if step == row.len() as u64 || repeats => {
                let missing = usize::try_from(step).unwrap_or(usize::MAX).saturating_sub(row.len());
                if missing > limits::DUMP_BYTES.saturating_sub(total) {
                    return Err(line.error(
                        0,
                        format!("a dump may stand for at most {} bytes", limits::DUMP_BYTES),
                    ));
                }
                total += missing;
                block.bytes.extend(row.iter().cycle().take(missing));
                block.push(&bytes, line.number);
            }
            (Some(_), Some((_, step))) if step <= 256 => {
                return Err(line.error(
                    0,
                    "this row does not follow the one before; is a line or a word missing?",
                ));
            }
            _ => blocks.push(Block::of(None, BlockKind::Storage, &bytes, line.number)),
        }
        (above, repeats) = (Some((position, bytes)), false);
    }
    Ok(blocks)
}

fn first_word(text: &str) -> (&str, &str) {
    text.trim_start().split_once([' ', '\t']).unwrap_or((text, ""))
}

/// `1A204010      +10  D7D3E4D4`, with no offset on the first row.
pub(super) fn read_fault_analyzer(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["+", "Address"])?;
    let parts = |text| {
        let (address, rest) = first_word(text);
        let address = hex_number(&address.replace('_', ""))
            .filter(|_| matches!(address.len(), 8 | 16 | 17))?;
        let (offset, data) = first_word(rest);
        Some(if offset.strip_prefix('+').and_then(hex_number).is_some() {
            (address, data, true)
        } else {
            (address, rest, false)
        })
    };
    let is_own = |line: &Line<'_>| line.words().take(3).eq(["Address", "Offset", "Hex"]);
    lines.iter().find(|line| {
        is_own(line) || parts(line.source).is_some_and(|(.., has_offset)| has_offset)
    })?;
    Some(
        join(lines, |line| parts(line.source).map(|(address, data, _)| (address, data)))
            .map(Into::into),
    )
}

/// `+  10  D7D3E4D4`, whose offset stands apart from its sign.
pub(super) fn read_intertest(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["+ "])?;
    let row =
        |line: &Line<'_>| line.source_trimmed().starts_with("+ ") && line.source.contains('*');
    lines.iter().find(|line| {
        row(line)
            && line
                .words()
                .nth(1)
                .is_some_and(|offset| offset.len() < 5 && hex_number(offset).is_some())
    })?;
    let blocks = join(lines, |line| {
        let (offset, data) = first_word(line.source_trimmed().strip_prefix('+')?);
        Some((hex_number(offset)?, data))
    });
    Some(blocks.map(Into::into))
}
