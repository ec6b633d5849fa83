//! The log of `socat -x`, with or without the text of `-v` and the messages of `-d`.

mod connections;
mod entry;

use connections::{Closed, Connections, Placed};
use entry::{Heading, LogLine, WrittenTime, is_row};

use super::Reading;
use super::ends::orient;
use crate::base::{Error, Side};
use crate::read::capture::tls::Tls;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::Blocks;
use crate::read::dump::lines::Lines;
use crate::read::dump::transcript::Transcript;

const HEADLESS: &str = "the heading of these bytes is not in the log, so they are passed over";
const MISCOUNTED: &str =
    "the lines after this heading do not hold as many bytes as it says, so they are passed over";
const SKIP: &str = "the count of bytes in this heading skips, so lines of the log are missing";
const ZONE: &str = "socat does not give its time zone, so its times are taken for UTC.";

/// Whether the `<` or `>` that a line starts with is socat's.
pub(super) fn has_own_mark(line: &str) -> bool {
    Heading::parse(line).is_some_and(|heading| heading.margin == 0)
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["length="])?;
    let headings = || lines.iter().filter_map(|line| Heading::parse(line.source));
    headings().next()?;
    let has_nanoseconds =
        headings().filter_map(|heading| heading.time).any(WrittenTime::shows_nanoseconds);
    let moment = |time: Option<WrittenTime<'_>>| time?.moment(has_nanoseconds);
    let (mut blocks, mut connections) = (Blocks::default(), Connections::default());
    let (mut time, mut has_bytes, mut lost_screens) = (None, false, Vec::new());
    for entry in lines.sections(|line| Heading::parse(line.source).is_some()) {
        let (first, rest) = entry.split_first()?;
        let messages =
            || entry.iter().filter_map(|line| Some((line.number, LogLine::parse(line.source)?)));
        if let Some(heading) = Heading::parse(first.source) {
            time = moment(heading.time);
            let found = heading.bytes(rest);
            let (bytes, last) =
                found.as_ref().map_or((&[][..], first.number), |(bytes, last)| (bytes, *last));
            if !has_bytes && heading.offset == 0 && bytes.len() > 5 && Tls::starts_hello(bytes) {
                let cause = "these bytes are TLS, which socat only passed on; have it connect with OPENSSL:host:port, and turn TLS off in the emulator";
                return Some(Err(Error::new(cause).at_line(first.number)));
            }
            // Two processes may log at once, and then neither message is sure to be this transfer's.
            let mut senders =
                messages().filter(|(_, message)| message.transferred() == Some(heading.length));
            let process = senders
                .next()
                .filter(|_| senders.next().is_none())
                .map(|(_, message)| message.process);
            let Placed { session, gap_after } = connections.place(&heading, bytes, last, process);
            let mut add = |from, content, bytes: &[u8], line| {
                blocks.push(Block { session, time, ..Block::of(from, content, bytes, line) })
            };
            if gap_after.is_some() {
                add(Some(heading.from), BlockKind::Lost(SKIP), &[], first.number);
                // The keys since the host's last transfer may have been to a screen that is missing.
                lost_screens.extend(gap_after.filter(|_| heading.from == Side::Host));
            }
            match found {
                Some(_) => add(Some(heading.from), BlockKind::Stream, bytes, last),
                // A heading of the other side may be what is missing.
                None => add(None, BlockKind::Lost(MISCOUNTED), &[], last),
            }
            has_bytes |= found.is_some();
        } else if let Some(row) = entry.iter().find(|line| is_row(line.source)) {
            blocks.push(Block::of(None, BlockKind::Lost(HEADLESS), &[], row.number));
        }
        for (line, message) in messages() {
            if let Some(Closed { session, by, is_reset }) = connections.note(&message) {
                // Without `-lu`, a message has only whole seconds.
                let time = moment(message.time).max(time);
                blocks.push(Block {
                    session,
                    time,
                    ..Block::of(Some(by), BlockKind::Closed { is_reset }, &[], line)
                });
            }
        }
    }
    if !has_bytes {
        let cause = "no heading is followed by its bytes in hex. With -v alone socat shows only text; record again with -x";
        return Some(Err(Error::new(cause)));
    }
    lost_screens.sort_unstable();
    Some(Ok(Transcript {
        lost_screens,
        remarks: time.map(|_| ZONE.to_owned()).into_iter().collect(),
        mixed: connections.mixed,
        ..orient(blocks, [None; 2]).into()
    }))
}
