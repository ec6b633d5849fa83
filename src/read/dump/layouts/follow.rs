//! Follow Stream, from Wireshark's window or from `tshark -z follow`.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Reading;
use super::ends::{orient, side};
use super::rows::spaced_bytes;
use crate::base::Error;
use crate::base::text::parse_hex;

use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;

const SKIP: &str = "the offsets skip, so lines of the dump are missing";

fn indent(line: &Line<'_>) -> usize {
    line.words_from(0).next().map_or(0, |word| word.start)
}

/// The second end's lines are indented, and each end counts its own offsets.
pub(super) fn read_hex(lines: Lines<'_>) -> Reading {
    let heading = lines.iter().find(|line| line.words().next() == Some("Follow:"));
    let is_raw = heading.as_ref().is_some_and(|line| line.source.contains(",raw"));
    let row = |line: &Line<'_>| {
        if is_raw {
            Some((0, parse_hex(line.source_trimmed())?)).filter(|(_, bytes)| !bytes.is_empty())
        } else {
            spaced_bytes(line, 8)
        }
    };
    let rows = || lines.iter().filter_map(|line| Some((indent(&line), line.number, row(&line)?)));
    let indents = rows().map(|(indent, ..)| (indent, indent));
    let range = indents.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)));
    let margin = heading.as_ref().map(indent).or(range.map(|(least, _)| least))?;
    let is_indented = |indent: usize| indent >= margin + 4;
    if heading.is_none() && !range.is_some_and(|(_, most)| is_indented(most)) {
        return None;
    }
    if range.is_none() {
        return Some(Err(Error::new("only its forms hex, raw and yaml keep every byte")));
    }
    let (mut blocks, mut due) = (Blocks::default(), [None; 2]);
    for (indent, line, (offset, bytes)) in rows() {
        let is_second = is_indented(indent);
        let was_due = due[usize::from(is_second)].replace(offset + bytes.len() as u64);
        if !is_raw && offset != 0 && was_due.is_some_and(|due| due != offset) {
            blocks.push(Block::of(side(is_second), BlockKind::Lost(SKIP), &[], line));
        }
        blocks.push(Block::of(side(is_second), BlockKind::Stream, &bytes, line));
    }
    let port = |node: &str| {
        lines.iter().find_map(|line| {
            line.source.trim().strip_prefix(node)?.rsplit(':').next()?.parse().ok()
        })
    };
    Some(Ok(orient(blocks, [port("Node 0:"), port("Node 1:")]).into()))
}

/// Before Wireshark 3.6 a packet is `peer0_5: !!binary |`, and since then an item with a `peer`.
pub(super) fn read_yaml(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["!!binary"])?;
    let starts_data = |line: &Line<'_>| line.source.trim_end().ends_with("!!binary |");
    if !lines.iter().any(|line| starts_data(&line)) {
        return None;
    }
    let (mut blocks, mut ports, mut is_second) = (Blocks::default(), [None; 2], false);
    for (ref line, rest) in lines.with_rests() {
        let (key, value) =
            line.source.trim().trim_start_matches("- ").split_once(':').unwrap_or_default();
        match key {
            "peer" => is_second = value.trim() == "1",
            "port" => ports[usize::from(is_second)] = value.trim().parse().ok(),
            _ if starts_data(line) => {
                is_second =
                    key.strip_prefix("peer").map_or(is_second, |rest| rest.starts_with('1'));
                let is_digits = |line: &Line<'_>| {
                    !line.text.is_empty()
                        && !line.source.contains([':', '#'])
                        && !line.source.trim().starts_with("===")
                };
                let body = rest.iter().take_while(is_digits);
                let digits: String = body.clone().map(|line| line.source_trimmed()).collect();
                let Ok(bytes) = BASE64_STANDARD.decode(digits) else {
                    return Some(Err(
                        Error::new("the Base64 that follows is damaged").at_line(line.number)
                    ));
                };
                let last = body.last().map_or(line.number, |last| last.number);
                blocks.push(Block::of(side(is_second), BlockKind::Stream, &bytes, last));
            }
            _ => {}
        }
    }
    Some(Ok(orient(blocks, ports).into()))
}
