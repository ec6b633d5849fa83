//! The CCW trace of Hercules, which shows each channel command with the start of its data.

use std::collections::BTreeMap;

use super::Reading;
use crate::base::Side;
use crate::base::text::parse_hex;
use crate::datastream::Command;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::line::Line;
use crate::read::dump::lines::Lines;

/// The ids since Hercules 4, and those before it.
const COMMAND_IDS: [&str; 2] = ["HHC01315I", "HHCCP048I"];
const STATUS_IDS: [&str; 2] = ["HHC01312I", "HHCCP075I"];

struct LogLine<'a> {
    is_status: bool,
    device: &'a str,
    /// The CCW; or the status, and then the count that was left unused.
    numbers: Vec<u8>,
    data: Vec<u8>,
}

fn message<'a>(line: &Line<'a>) -> Option<LogLine<'a>> {
    let (id, rest) = COMMAND_IDS
        .iter()
        .chain(&STATUS_IDS)
        .find_map(|id| Some((id, line.source.split_once(id)?.1)))?;
    let (head, data) = rest.split_once("=>").unwrap_or((rest, ""));
    let name_at = ["ccw ", "CCW=", "stat ", "Stat="].iter().find_map(|name| head.find(name))?;
    let numbers = head[name_at..].split([' ', '=', ',']).filter_map(parse_hex).flatten().collect();
    let data = data
        .split_whitespace()
        .take(4)
        .map_while(|word| parse_hex(word).filter(|_| word.len() <= 8))
        .flatten()
        .collect();
    Some(LogLine {
        is_status: STATUS_IDS.contains(id),
        device: head[..name_at].trim(),
        numbers,
        data,
    })
}

/// The count of a CCW, which stands last in format 0 and second in format 1.
fn count(ccw: &[u8; 8], at_least: usize) -> usize {
    let [old, new] = [6, 2].map(|at| usize::from(u16::from_be_bytes([ccw[at], ccw[at + 1]])));
    if ccw[5] == 0 && ccw[4] & 0x03 == 0 && old >= at_least.max(1) { old } else { new }
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["HHC"])?;
    lines.iter().find_map(|line| message(&line))?;
    let mut devices: BTreeMap<&str, (usize, Option<[u8; 8]>)> = BTreeMap::new();
    let mut blocks = Blocks::default();
    for (line, message) in lines.iter().filter_map(|line| Some((line.number, message(&line)?))) {
        let known = devices.len();
        let (session, reading) = devices.entry(message.device).or_insert((known, None));
        let mut add = |from, lead: &[u8], length: usize| {
            let bytes = [lead, &message.data[..message.data.len().min(length)]].concat();
            let content = BlockKind::Record { is_whole: length <= message.data.len() };
            blocks
                .push(Block { session: *session, ..Block::of(Some(from), content, &bytes, line) });
        };
        match (message.is_status, &message.numbers[..]) {
            (true, &[_, _, high, low]) => {
                let unused = usize::from(u16::from_be_bytes([high, low]));
                if let Some(ccw) = reading.take().filter(|_| !message.data.is_empty()) {
                    add(Side::Terminal, &[], count(&ccw, unused).saturating_sub(unused));
                }
            }
            (false, numbers) => {
                let Some(&ccw) = numbers.first_chunk::<8>() else { continue };
                // A channel command has the code that a local 3270 command has, and none is above X'11'.
                let command = Command::from_code(ccw[0]).filter(|_| ccw[0] <= 0x11);
                *reading = command.filter(|command| command.is_read()).map(|_| ccw);
                match command {
                    Some(Command::ReadBuffer | Command::EraseAllUnprotected) => {
                        add(Side::Host, &ccw[..1], 0)
                    }
                    Some(command) if !command.is_read() => {
                        add(Side::Host, &ccw[..1], count(&ccw, 0))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    Some(Ok(blocks.into()))
}
