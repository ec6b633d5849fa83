//! `tshark -T fields`: a line for each packet, whose last column is `tcp.payload`.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use super::Reading;
use super::ends::{orient, side};
use super::rows::hex_number;
use crate::base::Error;
use crate::base::text::parse_hex;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::line::Line;
use crate::read::telnet::{END_OF_RECORD, IAC};

const MOST_COLUMNS: usize = 16;

struct Row<'a> {
    columns: Vec<&'a str>,
    payload: Vec<u8>,
    line: u64,
}

/// Each row that has a payload, and the numbers of the lines among them that are no such row, empty
/// one or heading.
fn rows<'a>(mut lines: &[Line<'a>]) -> Option<(Vec<Row<'a>>, Vec<u64>)> {
    let has_tab = |line: &Line<'_>| line.source_trimmed().contains('\t');
    let has_tabs = lines.iter().any(has_tab);
    // Words before and after the rows, as in a ticket.
    let is_prose = |line: &Line<'_>| {
        let is_of_dump = |c: char| c.is_ascii_hexdigit() || " <>:".contains(c);
        has_tabs
            && !has_tab(line)
            && (line.text.is_empty() || !line.source_trimmed().chars().all(is_of_dump))
    };
    lines = &lines[lines.iter().take_while(|line| is_prose(line)).count()..];
    lines = &lines[..lines.len() - lines.iter().rev().take_while(|line| is_prose(line)).count()];
    let split = |line: &Line<'a>| -> Vec<&'a str> {
        let parts = line.source_trimmed().split(|c| c == '\t' || (!has_tabs && " ,;".contains(c)));
        parts
            .map(|part| part.trim_matches(['"', ' ']))
            .filter(|part| has_tabs || !part.is_empty())
            .take(MOST_COLUMNS + 1)
            .collect()
    };
    let all: Vec<_> = lines
        .iter()
        .filter(|line| !line.text.is_empty())
        .map(|line| (line.number, split(line)))
        .collect();
    let width = all
        .iter()
        .map(|(_, columns)| columns.len())
        .max()
        .filter(|width| (2..=MOST_COLUMNS).contains(width))?;
    let is_value = |column: &&str| {
        column.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            || column.parse::<IpAddr>().is_ok()
            || (has_tabs && column.contains(' '))
    };
    let (mut rows, mut strays) = (Vec::new(), Vec::new());
    for (at, (line, mut columns)) in all.into_iter().enumerate() {
        let payload = if columns.len() == width { columns.pop() } else { None };
        match payload.map(|hex| parse_hex(&hex.replace(':', ""))) {
            Some(None) if at == 0 && payload.is_some_and(|name| name.contains('.')) => {}
            _ if !columns.iter().all(is_value) => strays.push(line),
            Some(None) => strays.push(line),
            Some(Some(payload)) => rows.push(Row { columns, payload, line }),
            None => {}
        }
    }
    Some((rows, strays))
}

/// Whether the first column counts the bytes before its row, as in many a plain dump.
fn has_offsets(rows: &[Row<'_>]) -> bool {
    let is_padded = |row: &Row<'_>| {
        row.columns[0].len() > 1 && row.columns[0].starts_with('0') && !row.columns[0].contains('.')
    };
    let counts = |pair: &[Row<'_>]| {
        let step = |read: fn(&str) -> Option<u64>| {
            read(pair[1].columns[0])?.checked_sub(read(pair[0].columns[0])?)
        };
        [step(hex_number), step(|text| text.parse().ok())]
            .contains(&Some(pair[0].payload.len() as u64))
    };
    rows.iter().any(is_padded) || (rows[0].columns == ["0"] && rows.windows(2).take(1).all(counts))
}

/// The columns that say who sent a row: addresses, ports and the number of a stream.
fn naming_columns(rows: &[Row<'_>]) -> Vec<usize> {
    let names = |&at: &usize| {
        let values: BTreeSet<_> = rows.iter().map(|row| row.columns[at]).collect();
        let is_length = rows.iter().all(|row| row.columns[at].parse() == Ok(row.payload.len()));
        let are_ports = values.iter().all(|value| value.parse::<u16>().is_ok())
            && !is_length
            && (values.len() < rows.len() || (rows.len() == 2 && values.contains("23")));
        values.len() > 1
            && (are_ports || values.iter().all(|value| value.parse::<IpAddr>().is_ok()))
    };
    (0..rows[0].columns.len()).filter(names).collect()
}

/// For each row, its connection and whether it is from that connection's second end. `None` if
/// some connection would have more than two.
fn connections<'a>(
    senders: &[Vec<&'a str>],
    connection_of: impl Fn(&[&'a str]) -> Vec<&'a str>,
) -> Option<Vec<(usize, bool)>> {
    let mut known: BTreeMap<Vec<&str>, (usize, Vec<&[&str]>)> = BTreeMap::new();
    let mut placed = Vec::new();
    for sender in senders {
        let count = known.len();
        let (number, ends) = known.entry(connection_of(sender)).or_insert((count, Vec::new()));
        if !ends.contains(&&sender[..]) {
            ends.push(sender);
        }
        placed.push((*number, ends[0] != &sender[..]));
        if ends.len() > 2 {
            return None;
        }
    }
    (known.len() == 1
        || 2 * known.values().filter(|(_, ends)| ends.len() == 2).count() > known.len())
    .then_some(placed)
}

pub(super) fn read(lines: &[Line<'_>]) -> Reading {
    let (rows, strays) = rows(lines)?;
    let is_telnet = |row: &Row<'_>| {
        row.payload.len() > 2 && (row.payload.ends_with(&END_OF_RECORD) || row.payload[0] == IAC)
    };
    let has_tab = lines.iter().any(|line| line.source_trimmed().contains('\t'));
    if !rows.iter().any(is_telnet) || has_offsets(&rows) || (rows.len() == 1 && !has_tab) {
        return None;
    }
    let naming = naming_columns(&rows);
    if let Some(&stray) = strays.first() {
        // Read in the general way, the ports would pass for bytes.
        let is_damaged = has_tab && !naming.is_empty() && 4 * strays.len() < rows.len();
        return is_damaged
            .then(|| Err(Error::new("this line is not like the others").at_line(stray)));
    }
    if naming.is_empty() {
        return Some(Ok(rows
            .iter()
            .map(|row| Block::of(None, BlockKind::Unknown, &row.payload, row.line))
            .collect::<Vec<_>>()
            .into()));
    }
    let senders: Vec<Vec<_>> =
        rows.iter().map(|row| naming.iter().map(|&at| row.columns[at]).collect()).collect();
    let Some(placed) = connections(&senders, |_| Vec::new())
        .or_else(|| {
            connections(&senders, |sender| {
                sender.iter().copied().collect::<BTreeSet<_>>().into_iter().collect()
            })
        })
        .or_else(|| {
            (0..naming.len()).find_map(|at| connections(&senders, |sender| vec![sender[at]]))
        })
    else {
        return Some(Err(Error::new(
            "they are from several connections, which nothing tells apart; add -e tcp.stream before the payload",
        )));
    };
    let blocks = rows.iter().zip(placed).map(|(row, (session, is_second))| Block {
        session,
        ..Block::of(side(is_second), BlockKind::Stream, &row.payload, row.line)
    });
    // A port may be the source's or the destination's, so it says nothing of which end is the host.
    Some(Ok(orient(blocks.collect(), [None; 2]).into()))
}
