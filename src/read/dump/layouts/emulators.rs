//! The traces of Hercules, Galasa and pw3270.

use std::collections::BTreeMap;

use super::Reading;
use crate::base::text::parse_hex;
use crate::base::{Error, Side};
use crate::datastream::Command;
use crate::read::dump::block::{Block, BlockKind, Blocks};
use crate::read::dump::line::{Line, Lines, nibble};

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

pub(super) fn read_hercules(lines: Lines<'_>) -> Reading {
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

// The trace log of Galasa's terminal, to which `inbound` is what comes from the host.

pub(super) fn read_galasa(lines: Lines<'_>) -> Reading {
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

// The network trace of pw3270: characters, with their high and low digits in two lines below.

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

pub(super) fn read_pw3270(lines: Lines<'_>) -> Reading {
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
