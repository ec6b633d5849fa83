//! Formatted CICS trace entries, whose data items are numbered: `2-0000`.

use super::Reading;
use crate::base::text::counted;
use crate::base::{Error, Side};
use crate::datastream::{Coherence, coherence};
use crate::ebcdic::CodePage;
use crate::read::dump::block::Block;
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;
use crate::read::dump::rating::{area_of, rate};
use crate::read::dump::row::is_repeat;
use crate::read::dump::scan::scan;
use crate::read::dump::transcript::Transcript;

fn starts_item(line: &Line<'_>) -> bool {
    line.words()
        .next()
        .is_some_and(|word| matches!(word.as_bytes(), [b'1'..=b'7', b'-', b'0', b'0', b'0', b'0']))
}

/// Most items are names and control blocks, and a name starts with what is also an AID.
fn is_3270(item: &Block) -> bool {
    let rating = Side::BOTH.map(|side| coherence(&item.bytes, side)).into_iter().max();
    let starts_as_text = item
        .bytes
        .first()
        .is_some_and(|&byte| CodePage::default().character(byte).is_ascii_alphanumeric());
    let is_short_write = matches!(item.bytes[..], [0xF1 | 0xF5, 0xC2 | 0xC3]);
    area_of(&item.bytes).is_some()
        || rating == Some(Coherence::Convincing)
        || (rating == Some(Coherence::Plain)
            && item.bytes[0] >= 0x40
            && (!starts_as_text || is_short_write))
}

fn is_row(line: &Line<'_>) -> bool {
    let is_offset = |word: &str| {
        word.len() == 4 && word.ends_with('0') && word.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    starts_item(line) || line.words().next().is_some_and(is_offset) || is_repeat(line)
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["-0000"])?;
    Some(read_items(lines.starting_at(starts_item)?.only(is_row)))
}

fn read_items(rows: Lines<'_>) -> Result<Transcript, Error> {
    let (count, mut kept, mut blocks) = (rows.sections(starts_item).count(), 0, Blocks::default());
    for item in rows.sections(starts_item) {
        let found = scan(item, rate)?.blocks;
        blocks
            .extend(found.iter().filter(|item| count == 1 || is_3270(item)).inspect(|_| kept += 1));
    }
    if blocks.is_empty() {
        return Err(Error::new(format!(
            "none of its {count} data items reads as 3270 data; give one item alone to have it decoded"
        )));
    }
    let others = count.saturating_sub(kept);
    let remark = (others > 0)
        .then(|| format!("Passed over {} with no 3270 data.", counted(others, "data item")));
    Ok(Transcript { remarks: remark.into_iter().collect(), ..blocks.into() })
}
