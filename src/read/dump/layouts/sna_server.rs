//! The trace of the TN3270 service in Microsoft SNA Server and Host Integration Server.
//!
//! It has each record twice: as Telnet on the client's side, and as an RU on the host's.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use super::rows::hex_number;
use super::vtam::{Entry, RequestHeader};
use super::{Reading, vtam};
use crate::base::text::{counted, parse_hex};
use crate::base::{Error, Side, Timestamp};
use crate::read::dump::block::{Block, BlockKind, Blocks, Transcript};
use crate::read::dump::line::{Line, Lines};
use crate::read::dump::trace::as_utc;

/// A leap year, so that every day is in it.
const FIRST_YEAR: i16 = 2000;
const ROW_BYTES: usize = 16;
const SHORT: &str = "the rows of this event do not hold as many bytes as it says";

/// `>06/15 14:02:11.594 (+ smidgen )  Event=TEV_DataFromClient`.
struct Heading<'a> {
    name: &'a str,
    day: &'a str,
    clock: &'a str,
}

fn heading(line: &str) -> Option<Heading<'_>> {
    let (before, name) = line.split_once("Event=TEV_")?;
    let mut words = before.trim_start_matches(['>', ' ', '\t']).split_whitespace();
    let [day, clock] = [(); 2].map(|()| words.next().unwrap_or_default());
    Some(Heading { name: name.split_whitespace().next()?, day, clock })
}

/// Whether the `>` that a line starts with is the trace's.
pub(super) fn has_own_mark(line: &str) -> bool {
    matches!(line.trim_start().as_bytes(), [b'>', b'0'..=b'9', ..]) && heading(line).is_some()
}

/// Gives a year to days that have none.
struct Calendar {
    year: i16,
    month: i8,
}

impl Calendar {
    fn moment(&mut self, heading: &Heading<'_>) -> Option<Timestamp> {
        let month = heading.day.split_once('/')?.0.parse().ok()?;
        if (std::mem::replace(&mut self.month, month), month) == (12, 1) {
            self.year = self.year.saturating_add(1);
        }
        let text = format!("{}/{} {}", self.year, heading.day, heading.clock);
        as_utc(DateTime::strptime("%Y/%m/%d %H:%M:%S%.f", text).ok()?)
    }
}

/// The word after `name =` in an event.
fn value<'a>(event: Lines<'a>, name: &str) -> Option<&'a str> {
    event.iter().find_map(|line| {
        line.source.split_once(name)?.1.trim_start().strip_prefix('=')?.split_whitespace().next()
    })
}

/// The bytes in the rows of an event, and the line where they end.
fn data(event: Lines<'_>) -> Result<Option<(Vec<u8>, u64)>, Error> {
    let (mut bytes, mut last) = (Vec::new(), None);
    for line in event.iter() {
        let mut words = line.words();
        let offset = words.next().filter(|word| word.len() == 6 && word.starts_with('0'));
        let Some(offset) = offset.and_then(hex_number) else { continue };
        if offset != bytes.len() as u64 {
            return Err(
                line.error(0, "this offset does not follow the one before; is a line missing?")
            );
        }
        let end = bytes.len() + ROW_BYTES;
        for word in words.take_while(|word| !word.starts_with(['|', '!', '*'])) {
            if bytes.len() < end {
                let cause = "a group of this row is not whole bytes in hex";
                bytes
                    .extend(parse_hex(word).ok_or_else(|| Error::new(cause).at_line(line.number))?);
            }
        }
        last = Some(line.number);
    }
    Ok(last.map(|last| (bytes, last)))
}

/// The RH stands in three bytes before the names of its bits.
fn request_header(line: &Line<'_>) -> Option<RequestHeader> {
    let first = line.source.split_once("dr1=")?.0.split_whitespace().next()?;
    Some(RequestHeader(*parse_hex(first)?.first()?))
}

/// An event on the host's side, as an entry of a buffer trace.
fn request_unit<'a>(
    event: Lines<'a>,
    from: Side,
    (bytes, line): (Vec<u8>, u64),
) -> Option<Entry<'a>> {
    let length =
        value(event, "lua_data_length").and_then(|length| hex_number(length.strip_prefix("0x")?));
    Some(Entry {
        from: Some(from),
        terminal: value(event, "Session").unwrap_or_default(),
        is_with_sscp: event.iter().any(|line| line.source_trimmed().starts_with("sscp_")),
        header: Some(event.iter().find_map(|line| request_header(&line))?),
        length: length.and_then(|length| length.try_into().ok()),
        is_suppressed: false,
        bytes,
        line,
    })
}

fn read_events(lines: Lines<'_>) -> Result<Transcript, Error> {
    let (mut blocks, mut units, mut lost_screens) = (Blocks::default(), Vec::new(), Vec::new());
    let (mut sessions, mut count) = (BTreeMap::new(), 0);
    let (mut calendar, mut has_time) = (Calendar { year: FIRST_YEAR, month: 0 }, false);
    for event in lines.sections(|line| heading(line.source).is_some()) {
        let Some(heading) = event.first().and_then(|line| heading(line.source)) else {
            // The rows of an event whose heading was cut off may be a screen.
            lost_screens.extend(
                event.iter().find(|line| line.has_hidden_attribute()).map(|line| line.number),
            );
            continue;
        };
        let (time, id) = (calendar.moment(&heading), value(event, "Session"));
        let (from, is_telnet) = match heading.name {
            "TCPSendIssued" => (Side::Host, true),
            "DataFromClient" => (Side::Terminal, true),
            "DataFromSNA" | "DataFromSNAAsync" => (Side::Host, false),
            "DataToSNA" => (Side::Terminal, false),
            // A session is named by an address in memory, which a later one may get.
            "SessionTermination" => {
                sessions.remove(&id);
                continue;
            }
            _ => continue,
        };
        let found = data(event)?;
        if !is_telnet {
            units.extend(found.and_then(|found| request_unit(event, from, found)));
            continue;
        }
        let session = *sessions.entry(id).or_insert_with(|| {
            count += 1;
            count
        });
        let mut add = |content, bytes: &[u8], line| {
            blocks.push(Block { session, time, ..Block::of(Some(from), content, bytes, line) })
        };
        let (bytes, line) =
            found.unwrap_or((Vec::new(), event.first().map_or(0, |line| line.number)));
        let length = value(event, "Number of bytes").and_then(|length| length.parse().ok());
        if !bytes.is_empty() {
            add(BlockKind::Stream, &bytes, line);
        }
        if length.is_some_and(|length: usize| length != bytes.len()) {
            add(BlockKind::Lost(SHORT), &[], line);
        }
        has_time |= time.is_some();
    }
    if blocks.is_empty() {
        return Ok(Transcript { lost_screens, ..vtam::transcribe(&units) });
    }
    let remarks = [
        has_time.then(|| {
            format!(
                "The trace gives no year or time zone, so {FIRST_YEAR} and UTC stand in for them."
            )
        }),
        (!units.is_empty()).then(|| {
            format!("Passed over {} on the host's side of the server.", counted(units.len(), "RU"))
        }),
    ];
    Ok(Transcript {
        remarks: remarks.into_iter().flatten().collect(),
        lost_screens,
        ..blocks.into()
    })
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["Event=TEV_", "---- Element"])?;
    if lines.iter().any(|line| heading(line.source).is_some()) {
        return Some(read_events(lines));
    }
    let element = lines.iter().find(|line| line.source.contains("---- Element at address"))?;
    let cause = "this is a message trace, whose buffers are not read; take the internal trace of the TN3270 service, or give only the bytes of one RU";
    Some(Err(Error::new(cause).at_line(element.number)))
}
