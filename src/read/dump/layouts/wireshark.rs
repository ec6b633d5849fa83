//! What Wireshark and tshark print: Follow Stream, fields, and packet details.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Reading;
use super::rows::{hex_number, orient, side, spaced_bytes};
use crate::base::Error;
use crate::base::text::parse_hex;
use crate::read::dump::block::{Block, BlockKind, Blocks};
use crate::read::dump::line::{Line, Lines};
use crate::read::telnet::{END_OF_RECORD, IAC};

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

// `tshark -T fields`: a line for each packet, whose last column is `tcp.payload`.

const MOST_COLUMNS: usize = 16;

struct Row<'a> {
    columns: Vec<&'a str>,
    payload: Vec<u8>,
    line: u64,
}

/// The lines that may be rows, and how they are cut into columns.
#[derive(Clone, Copy)]
struct Table<'a> {
    lines: Lines<'a>,
    has_tabs: bool,
    width: usize,
}

fn columns<'a>(line: &Line<'a>, has_tabs: bool) -> impl Iterator<Item = &'a str> + use<'a> {
    let is_separator = move |c| c == '\t' || (!has_tabs && matches!(c, ' ' | ',' | ';'));
    let parts = line.source_trimmed().split(is_separator).map(|part| part.trim_matches(['"', ' ']));
    parts.filter(move |part| has_tabs || !part.is_empty()).take(MOST_COLUMNS + 1)
}

impl<'a> Table<'a> {
    fn new(mut lines: Lines<'a>) -> Option<Self> {
        lines.with_any(&["\t", " ", ",", ";"])?;
        let has_tab = |line: &Line<'_>| line.source_trimmed().contains('\t');
        let has_tabs = lines.with_any(&["\t"]).is_some() && lines.iter().any(|line| has_tab(&line));
        // Words before and after the rows, as in a ticket.
        let is_prose = |line: &Line<'_>| {
            let is_of_dump = |c: char| c.is_ascii_hexdigit() || " <>:".contains(c);
            !has_tab(line)
                && (line.text.is_empty() || !line.source_trimmed().chars().all(is_of_dump))
        };
        if has_tabs {
            lines = lines.starting_at(|line| !is_prose(line))?;
            lines = lines.before(lines.with_rests().filter(|(line, _)| !is_prose(line)).last()?.1);
        }
        let width = lines.iter().map(|line| columns(&line, has_tabs).count()).max()?;
        (2..=MOST_COLUMNS).contains(&width).then_some(Self { lines, has_tabs, width })
    }

    /// Each row that has a payload, and the number of each line that is no such row, empty one or heading.
    fn entries(self) -> impl Iterator<Item = Result<Row<'a>, u64>> {
        let is_value = move |column: &&str| {
            column.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
                || column.parse::<IpAddr>().is_ok()
                || (self.has_tabs && column.contains(' '))
        };
        let lines = self.lines.iter().filter(|line| !line.text.is_empty());
        lines.enumerate().filter_map(move |(at, line)| {
            let (mut columns, line) =
                (columns(&line, self.has_tabs).collect::<Vec<_>>(), line.number);
            let payload = if columns.len() == self.width { columns.pop() } else { None };
            match payload.map(|hex| parse_hex(&hex.replace(':', ""))) {
                Some(None) if at == 0 && payload.is_some_and(|name| name.contains('.')) => None,
                _ if !columns.iter().all(is_value) => Some(Err(line)),
                Some(None) => Some(Err(line)),
                Some(Some(payload)) => Some(Ok(Row { columns, payload, line })),
                None => None,
            }
        })
    }

    fn rows(self) -> impl Iterator<Item = Row<'a>> {
        self.entries().flatten()
    }
}

/// Whether the first column counts the bytes before its row, as in many a plain dump.
fn has_offsets(table: Table<'_>) -> bool {
    let is_padded = |row: Row<'_>| {
        row.columns[0].len() > 1 && row.columns[0].starts_with('0') && !row.columns[0].contains('.')
    };
    let counts = |pair: &[Row<'_>]| {
        let step = |read: fn(&str) -> Option<u64>| {
            read(pair[1].columns[0])?.checked_sub(read(pair[0].columns[0])?)
        };
        [step(hex_number), step(|text| text.parse().ok())]
            .contains(&Some(pair[0].payload.len() as u64))
    };
    let first: Vec<_> = table.rows().take(2).collect();
    table.rows().any(is_padded) || (first[0].columns == ["0"] && first.windows(2).all(counts))
}

/// What all the values of a column have in common.
#[derive(Clone)]
struct Column<'a> {
    first: Option<&'a str>,
    varies: bool,
    is_length: bool,
    is_address: bool,
    /// `None` if some value is no port.
    ports: Option<BTreeSet<u16>>,
}

/// The columns that say who sent a row: addresses, ports and the number of a stream.
fn naming_columns(table: Table<'_>, rows: usize) -> Vec<usize> {
    let unseen = Column {
        first: None,
        varies: false,
        is_length: true,
        is_address: true,
        ports: Some(BTreeSet::new()),
    };
    let mut columns = vec![unseen; table.width - 1];
    for row in table.rows() {
        for (column, &value) in columns.iter_mut().zip(&row.columns) {
            column.varies |= *column.first.get_or_insert(value) != value;
            column.is_length &= value.parse() == Ok(row.payload.len());
            column.is_address &= value.parse::<IpAddr>().is_ok();
            match (&mut column.ports, value.parse()) {
                (Some(ports), Ok(port)) => _ = ports.insert(port),
                (ports, _) => *ports = None,
            }
        }
    }
    let names = |column: &Column<'_>| {
        let repeat =
            |ports: &BTreeSet<u16>| ports.len() < rows || (rows == 2 && ports.contains(&23));
        column.varies
            && (column.is_address
                || (!column.is_length && column.ports.as_ref().is_some_and(repeat)))
    };
    (0..columns.len()).filter(|&at| names(&columns[at])).collect()
}

/// The rows, with a session for each connection and a side for each of its ends. `None` if some
/// connection would have more than two.
fn connections<'a>(
    table: Table<'a>,
    naming: &[usize],
    connection_of: impl Fn(&[&'a str]) -> Vec<&'a str>,
) -> Option<Blocks> {
    let mut known: BTreeMap<Vec<&str>, (usize, Vec<Vec<&str>>)> = BTreeMap::new();
    let mut blocks = Blocks::default();
    for row in table.rows() {
        let (count, sender) =
            (known.len(), naming.iter().map(|&at| row.columns[at]).collect::<Vec<_>>());
        let (session, ends) = known.entry(connection_of(&sender)).or_insert((count, Vec::new()));
        let from = side(ends.first().is_some_and(|first| *first != sender));
        if !ends.contains(&sender) {
            ends.push(sender);
        }
        if ends.len() > 2 {
            return None;
        }
        blocks.push(Block {
            session: *session,
            ..Block::of(from, BlockKind::Stream, &row.payload, row.line)
        });
    }
    (known.len() == 1
        || 2 * known.values().filter(|(_, ends)| ends.len() == 2).count() > known.len())
    .then_some(blocks)
}

pub(super) fn read_fields(lines: Lines<'_>) -> Reading {
    let table = Table::new(lines)?;
    let is_telnet = |row: Row<'_>| {
        row.payload.len() > 2 && (row.payload.ends_with(&END_OF_RECORD) || row.payload[0] == IAC)
    };
    if !table.rows().any(is_telnet) || has_offsets(table) {
        return None;
    }
    let (mut rows, mut strays, mut first_stray) = (0, 0, None);
    for entry in table.entries() {
        *(if entry.is_ok() { &mut rows } else { &mut strays }) += 1;
        first_stray = first_stray.or(entry.err());
    }
    if rows == 1 && !table.has_tabs {
        return None;
    }
    let naming = naming_columns(table, rows);
    if let Some(stray) = first_stray {
        // Read in the general way, the ports would pass for bytes.
        let is_damaged = table.has_tabs && !naming.is_empty() && 4 * strays < rows;
        return is_damaged
            .then(|| Err(Error::new("this line is not like the others").at_line(stray)));
    }
    if naming.is_empty() {
        let block = |row: Row<'_>| Block::of(None, BlockKind::Unknown, &row.payload, row.line);
        return Some(Ok(table.rows().map(block).collect::<Blocks>().into()));
    }
    let Some(blocks) = connections(table, &naming, |_| Vec::new())
        .or_else(|| {
            connections(table, &naming, |sender| {
                sender.iter().copied().collect::<BTreeSet<_>>().into_iter().collect()
            })
        })
        .or_else(|| {
            (0..naming.len()).find_map(|at| connections(table, &naming, |sender| vec![sender[at]]))
        })
    else {
        return Some(Err(Error::new(
            "they are from several connections, which nothing tells apart; add -e tcp.stream before the payload",
        )));
    };
    // A port may be the source's or the destination's, so it says nothing of which end is the host.
    Some(Ok(orient(blocks, [None; 2]).into()))
}

// Packet details with their bytes, from Export Packet Dissections or `tshark -V -x`.

pub(super) fn read_export(lines: Lines<'_>) -> Reading {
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
