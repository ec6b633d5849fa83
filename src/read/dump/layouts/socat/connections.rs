//! Which connection a transfer belongs to. With `fork`, socat logs all of them to one file, and
//! a heading names none: it only counts the bytes that its side has sent.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use super::entry::{Heading, LogLine};
use crate::base::Side;

/// Past this many, the connection that has been silent longest is taken to have ended.
const MOST_OPEN: usize = 256;

struct Connection {
    session: usize,
    process: Option<u32>,
    /// How many bytes each side has sent, and a digest of them.
    sent: [u64; 2],
    digests: [u64; 2],
    /// The log has it from its first byte.
    has_start: bool,
    first_line: u64,
    /// Where each side's latest transfer ends.
    last_lines: [u64; 2],
    last_sender: Side,
    /// The first transfer that could have been its own, and the session that was given it.
    passed_over: Option<(u64, usize)>,
}

impl Connection {
    fn last_line(&self) -> u64 {
        self.last_lines[self.last_sender as usize]
    }
}

/// A process that relays one connection.
struct Process {
    id: u32,
    /// The file descriptor that it reads from each side.
    descriptors: [Option<u32>; 2],
}

#[derive(Default)]
pub(super) struct Connections {
    open: Vec<Connection>,
    running: Vec<Process>,
    count: usize,
    /// The sessions that may have been given each other's bytes, each from a line on.
    pub(super) mixed: BTreeMap<usize, u64>,
}

pub(super) struct Placed {
    pub(super) session: usize,
    /// Transfers of its side are missing, somewhere after this line.
    pub(super) gap_after: Option<u64>,
}

pub(super) struct Closed {
    pub(super) session: usize,
    pub(super) by: Side,
    pub(super) is_reset: bool,
}

fn leading_number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

impl Connections {
    /// `line` is where the transfer ends. `process` is the one that passed the bytes on, if a message says.
    pub(super) fn place(
        &mut self,
        heading: &Heading<'_>,
        bytes: &[u8],
        line: u64,
        process: Option<u32>,
    ) -> Placed {
        let process = process.or(if let [only] = &self.running[..] { Some(only.id) } else { None });
        let (from, side) = (heading.from, heading.from as usize);
        let own = self.open.iter().position(|open| process.is_some() && open.process == process);
        let may_be = |open: &Connection| process.is_none() || open.process.is_none();
        let at = own
            .filter(|&at| self.open[at].sent[side] == heading.offset)
            .or_else(|| self.likeliest(heading, line, may_be))
            .or(own.filter(|&at| self.open[at].sent[side] < heading.offset))
            .or_else(|| {
                let is_behind =
                    |open: &Connection| may_be(open) && open.sent[side] < heading.offset;
                let behind = self.open.iter().enumerate().filter(|(_, open)| is_behind(open));
                behind.max_by_key(|(_, open)| open.last_line()).map(|(at, _)| at)
            })
            .unwrap_or_else(|| self.start(heading, line));
        let open = &mut self.open[at];
        // It had not ended after all, so the transfer that it was denied may have been its own.
        if let Some((since, other)) = open.passed_over.take() {
            for session in [open.session, other] {
                let earliest = self.mixed.entry(session).or_insert(since);
                *earliest = since.min(*earliest);
            }
        }
        let follows_gap =
            open.sent[side] != heading.offset && (open.has_start || open.sent[side] > 0);
        open.process = open.process.or(process.filter(|_| own.is_none()));
        open.sent[side] = heading.offset.saturating_add(heading.length as u64);
        open.digests[side] =
            foldhash::quality::FixedState::default().hash_one((open.digests[side], bytes));
        let gap_after = follows_gap.then_some(open.last_lines[side]);
        (open.last_lines[side], open.last_sender) = (line, from);
        Placed { session: open.session, gap_after }
    }

    /// Chooses among the connections whose count of bytes fits.
    fn likeliest(
        &mut self,
        heading: &Heading<'_>,
        line: u64,
        may_be: impl Fn(&Connection) -> bool,
    ) -> Option<usize> {
        let fits =
            |open: &Connection| may_be(open) && open.sent[heading.from as usize] == heading.offset;
        let has_turn = |open: &Connection| open.last_sender != heading.from;
        let fitting = || self.open.iter().enumerate().filter(|(_, open)| fits(open));
        // One that has been silent ever since another began has most likely ended.
        let latest_start = fitting().map(|(_, open)| open.first_line).max()?;
        let (at, chosen) = fitting().max_by_key(|(_, open)| {
            (open.last_line() >= latest_start, has_turn(open), Reverse(open.last_line()))
        })?;
        let (session, digests, is_turn) = (chosen.session, chosen.digests, has_turn(chosen));
        // Between two that have carried the same bytes so far, the choice changes nothing.
        let is_rival = |open: &Connection| {
            fits(open) && open.digests != digests && (has_turn(open) || !is_turn)
        };
        for rival in self.open.iter_mut().filter(|open| is_rival(open)) {
            rival.passed_over.get_or_insert((line, session));
        }
        Some(at)
    }

    fn start(&mut self, heading: &Heading<'_>, line: u64) -> usize {
        if self.open.len() == MOST_OPEN {
            let oldest = self.open.iter().map(|open| open.last_line()).min();
            self.open.retain(|open| Some(open.last_line()) != oldest);
        }
        self.open.push(Connection {
            session: self.count,
            process: None,
            sent: [0; 2],
            digests: [0; 2],
            has_start: heading.offset == 0,
            first_line: line,
            last_lines: [line; 2],
            last_sender: heading.from,
            passed_over: None,
        });
        self.count += 1;
        self.open.len() - 1
    }

    /// Takes note of a message, and returns the close that it tells of.
    pub(super) fn note(&mut self, message: &LogLine<'_>) -> Option<Closed> {
        let (id, text) = (message.process, message.text);
        if let Some(pairs) = text.strip_prefix("starting data transfer loop") {
            let mut descriptors = pairs.split('[').skip(1).map(leading_number);
            let [terminal, host] = [(); 2].map(|()| descriptors.next().flatten());
            if self.running.len() < MOST_OPEN {
                self.running.push(Process { id, descriptors: [host, terminal] });
            }
        } else if text.starts_with("exit") {
            self.running.retain(|process| process.id != id);
            self.open.retain(|open| open.process != Some(id));
        }
        let is_reset = text.ends_with("Connection reset by peer");
        let by = match text.strip_prefix("socket ").filter(|_| text.ends_with("is at EOF")) {
            Some(number) if number.starts_with('1') => Side::Terminal,
            Some(_) => Side::Host,
            None => {
                let descriptor = leading_number(text.split_once('(').filter(|_| is_reset)?.1)?;
                let process = self.running.iter().find(|process| process.id == id)?;
                Side::BOTH
                    .into_iter()
                    .find(|&side| process.descriptors[side as usize] == Some(descriptor))?
            }
        };
        let session = self.open.iter().find(|open| open.process == Some(id))?.session;
        Some(Closed { session, by, is_reset })
    }
}
