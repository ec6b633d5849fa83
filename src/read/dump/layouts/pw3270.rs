//! The network trace of pw3270: characters, with their high and low digits in two lines below.

use super::Reading;
use crate::base::Side;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::{Line, nibble};
use crate::read::dump::lines::Lines;

const SHORT: &str = "the lines after this heading do not hold as many bytes as it says";

fn heading(line: &Line<'_>) -> Option<(Side, usize)> {
    let (before, length) = line.source_trimmed().split_once(" data len=")?;
    let from = match before.split_whitespace().last()? {
        "RECV" => Side::Host,
        "SEND" => Side::Terminal,
        _ => return None,
    };
    Some((from, length.parse().ok()?))
}

fn bytes_of(high: &Line<'_>, low: &Line<'_>) -> Option<Vec<u8>> {
    let [high, low] = [high, low].map(|line| line.text.trim_ascii());
    let fits = high.len() == low.len() && high.iter().chain(low).all(u8::is_ascii_hexdigit);
    fits.then(|| {
        high.iter().zip(low).map(|(&high, &low)| nibble(high) << 4 | nibble(low)).collect()
    })
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&[" data len="])?;
    let is_heading = |line: &Line<'_>| heading(line).is_some();
    let mut blocks = Blocks::default();
    for entry in lines.starting_at(is_heading)?.sections(is_heading) {
        let (first, rest) = entry.split_first()?;
        let (from, length) = heading(&first)?;
        let mut block = Block::of(Some(from), BlockKind::Stream, &[], first.number);
        // A line of characters that are all blank is not there, so each paragraph is counted from its end.
        for paragraph in rest.sections(|line| line.text.is_empty()) {
            let rows = paragraph.iter().filter(|line| !line.text.is_empty());
            let pairs = rows.clone().zip(rows.clone().skip(1));
            for (high, low) in pairs.skip((rows.count() + 1) % 3).step_by(3) {
                if let Some(bytes) = bytes_of(&high, &low) {
                    block.push(&bytes, low.number);
                }
            }
        }
        blocks.push(if block.bytes.len() == length {
            block
        } else {
            Block::of(Some(from), BlockKind::Lost(SHORT), &[], first.number)
        });
    }
    Some(Ok(blocks.into()))
}
