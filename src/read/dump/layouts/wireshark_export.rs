//! Packet details with their bytes, from Export Packet Dissections or `tshark -V -x`.

use super::Reading;
use super::rows::spaced_bytes;
use crate::base::Error;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["Frame ", "No. "])?;
    let starts_packet = |line: &Line<'_>| {
        let text = line.source_trimmed();
        (text.starts_with("Frame ")
            && (text.contains(" bytes on wire") || text.ends_with(" bytes):")))
            || (text.starts_with("No. ") && text.contains(" Time "))
    };
    if !lines.iter().any(|line| starts_packet(&line)) {
        return None;
    }
    let (mut blocks, mut is_derived) = (Blocks::default(), false);
    for line in lines.iter() {
        let line = &line;
        let text = line.source_trimmed();
        // The bytes of a frame may be followed by those that Wireshark has reassembled from it.
        if text.ends_with(" bytes):") || text.is_empty() || starts_packet(line) {
            is_derived = !text.is_empty() && !starts_packet(line);
            continue;
        }
        // Details of bit fields, such as `0100 .... = Version: 4`, have no second group of digits.
        let Some((offset, bytes)) = spaced_bytes(line, 4).filter(|_| !is_derived) else { continue };
        match blocks.last_mut() {
            _ if offset == 0 => {
                blocks.push(Block::of(None, BlockKind::Unknown, &bytes, line.number))
            }
            Some(block) if block.bytes.len() as u64 == offset => block.push(&bytes, line.number),
            _ => {
                return Some(Err(
                    line.error(0, "this offset does not follow the one before; is a line missing?")
                ));
            }
        }
    }
    Some(match blocks.is_empty() {
        true => Err(Error::new(
            "it has the details of the packets, but not their bytes; export again with \"Packet bytes\" on",
        )),
        false => Ok(blocks.into()),
    })
}
