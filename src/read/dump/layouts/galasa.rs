//! The trace log of Galasa's terminal, to which `inbound` is what comes from the host.

use super::Reading;
use crate::base::text::parse_hex;
use crate::base::{Error, Side};
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["bound="])?;
    let entries = lines.iter().filter_map(|line| {
        let (key, digits) = line.words().last()?.split_once('=')?;
        (matches!(key, "inbound" | "outbound")
            && digits.starts_with(|c: char| c.is_ascii_hexdigit()))
        .then_some((line, if key == "inbound" { Side::Host } else { Side::Terminal }, digits))
    });
    let is_galasa = |line: &Line<'_>| {
        ["galasa", "d.g.z", "NetworkThread", ".Screen"]
            .iter()
            .any(|name| line.source.contains(name))
    };
    entries.clone().find(|(line, ..)| is_galasa(line))?;
    let block = |(line, from, digits): (Line<'_>, Side, &str)| {
        let bytes = parse_hex(digits).ok_or_else(|| {
            Error::new("the record is not whole bytes in hex").at_line(line.number)
        })?;
        Ok(Block::of(Some(from), BlockKind::Record { is_whole: true }, &bytes, line.number))
    };
    Some(entries.map(block).collect::<Result<Blocks, _>>().map(Into::into))
}
