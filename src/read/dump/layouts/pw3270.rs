//! The network trace of pw3270: characters, with their high and low digits in two lines below.

use super::Reading;
use crate::base::Side;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::line::{Line, nibble};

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

pub(super) fn read(lines: &[Line<'_>]) -> Reading {
    let first = lines.iter().position(|line| heading(line).is_some())?;
    let mut blocks = Vec::new();
    for entry in lines[first..].chunk_by(|_, next| heading(next).is_none()) {
        let (from, length) = heading(&entry[0])?;
        let mut block = Block::of(Some(from), BlockKind::Stream, &[], entry[0].number);
        // A line of characters that are all blank is not there, so each paragraph is read from its end.
        let paragraphs = entry[1..].split(|line| line.text.is_empty());
        for rows in paragraphs.flat_map(|paragraph| paragraph.rchunks(3).rev()) {
            if let [.., high, low] = rows
                && let Some(bytes) = bytes_of(high, low)
            {
                block.push(&bytes, low.number);
            }
        }
        blocks.push(if block.bytes.len() == length {
            block
        } else {
            Block::of(Some(from), BlockKind::Lost(SHORT), &[], entry[0].number)
        });
    }
    Some(Ok(blocks.into()))
}
