//! Displays of storage whose offsets the general reader would take for data.

use super::Reading;
use super::rows::{hex_number, words};
use crate::base::{Error, limits};
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;
use crate::read::dump::row::is_repeat;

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
