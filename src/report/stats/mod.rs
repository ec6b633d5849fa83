//! The report of `stats`: what is worth a look, and totals by session, transaction, map and key.

mod entry;
mod opening;
mod problems;
mod render;
mod tally;
mod times;
mod totals;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use entry::{Entries, Entry, Key};
use problems::{Kind, Problem, Problems};
use render::SessionRow;
use tally::{Groups, Tally};

use super::by_slot::BySlot;
use super::sheet::Value;
use super::{Format, Options, Out, Report, Seen};
use crate::read::wire::Slot;
use crate::session::Session;

/// How bad a session is: its abends, its stuck keys, its longest slow wait in milliseconds, its
/// other findings and its MAPFAILs, in that order.
type Badness = [u64; 5];

/// What is counted for one session.
#[derive(Default)]
struct Open {
    tally: Tally,
    badness: Badness,
    /// The record and the groups of the latest key whose exchange is complete.
    key: Option<(u64, [usize; 3])>,
    /// Findings on the key after it, which wait for its groups.
    key_findings: u64,
}

pub(crate) struct Stats {
    options: Options,
    /// The command that analyzes the same inputs in the same way.
    analyze_command: String,
    open: BySlot<Open>,
    /// By transaction, by map and by key.
    groups: [Groups; 3],
    key_groups: [Option<usize>; 256],
    total: Tally,
    sessions: u64,
    problems: Problems,
    /// For formats that cannot stream: the worst sessions, and among equals the first.
    listed: BTreeMap<(Reverse<Badness>, u64), Vec<Value>>,
}

impl Stats {
    pub(crate) fn new(options: Options, analyze_command: String) -> Self {
        Self {
            options,
            analyze_command,
            open: BySlot::default(),
            groups: Default::default(),
            key_groups: [None; 256],
            total: Tally::default(),
            sessions: 0,
            problems: Problems::default(),
            listed: BTreeMap::new(),
        }
    }

    fn is_short(&self) -> bool {
        self.options.format == Format::Table && !self.options.verbose
    }

    #[inline]
    fn count_key(&mut self, slot: Slot, key: &Key) {
        let [transactions, maps, keys] = &mut self.groups;
        let groups = [
            transactions.index(key.names[0].as_deref()),
            maps.index(key.names[1].as_deref()),
            *self.key_groups[usize::from(key.aid.code())]
                .get_or_insert_with(|| keys.index(Some(&key.aid.to_string()))),
        ];
        let (open, cause) = (self.open.at(slot), key.cause.map(usize::from));
        open.key = Some((key.record, groups));
        open.tally.add_key(cause, key.response_time);
        self.total.add_key(cause, key.response_time);
        let findings = std::mem::take(&mut open.key_findings);
        for (by, index) in self.groups.iter_mut().zip(groups) {
            by.tallies[index].add_key(cause, key.response_time);
            by.tallies[index].counts.findings += findings;
        }
    }

    #[cold]
    fn count_problem(&mut self, problem: Problem, slot: Option<Slot>, is_of_key: bool) {
        let findings = u64::from(problem.kind != Kind::Slow);
        self.total.counts.findings += findings;
        if let Some(open) = slot.map(|slot| self.open.at(slot)) {
            open.tally.counts.findings += findings;
            let [abends, stuck, longest, others, _] = &mut open.badness;
            match problem.kind {
                Kind::Abend => *abends += 1,
                Kind::NoAnswer | Kind::KeyboardLocked => *stuck += 1,
                Kind::Slow => {
                    *longest = (problem.wait.unwrap_or_default().as_millis() as u64).max(*longest)
                }
                Kind::Finding(_) => *others += 1,
            }
            match open.key.filter(|&(record, _)| Some(record) == problem.record) {
                Some((_, groups)) => self
                    .groups
                    .iter_mut()
                    .zip(groups)
                    .for_each(|(by, index)| by.tallies[index].counts.findings += findings),
                None if is_of_key => open.key_findings += findings,
                None => {}
            }
        }
        self.problems.add(problem);
    }

    fn end_session(&mut self, session: &Session, micros: Option<u64>, out: Out<'_>) {
        self.sessions += 1;
        let Open { mut tally, mut badness, .. } = self.open.take(session);
        badness[4] = tally.counts.mapfail();
        let mut text = Vec::new();
        let row = SessionRow { session, tally: &tally, micros };
        match self.options.format {
            Format::Jsonl => row.write_json(&mut text),
            Format::Csv => render::write_csv(&row.csv(self.options.zone), &mut text),
            _ => self.list((Reverse(badness), session.number), || row.cells()),
        }
        out(&text);
        // The next session in this slot can use the memory.
        tally.clear();
        self.open.of(session).tally = tally;
    }

    fn list(&mut self, rank: (Reverse<Badness>, u64), cells: impl FnOnce() -> Vec<Value>) {
        let most = if self.is_short() { 20 } else { 5000 };
        if self.listed.len() < most
            || self.listed.last_key_value().is_some_and(|(&last, _)| rank < last)
        {
            self.listed.insert(rank, cells());
            if self.listed.len() > most {
                self.listed.pop_last();
            }
        }
    }
}

impl Report for Stats {
    type Writer = Entries;

    fn writer(&self) -> Entries {
        Entries::default()
    }

    #[inline]
    fn take(&mut self, entry: Entry, out: Out<'_>) {
        match entry {
            Entry::Key(slot, key) => self.count_key(slot, &key),
            Entry::Problem(slot, problem, is_of_key) => {
                self.count_problem(*problem, slot, is_of_key)
            }
            Entry::End(session, micros) => self.end_session(&session, micros, out),
        }
    }

    fn preamble(&self) -> Vec<u8> {
        if self.options.format == Format::Csv {
            super::csv::header(&render::CSV_HEADER)
        } else {
            Vec::new()
        }
    }

    fn has_opening(&self) -> bool {
        matches!(self.options.format, Format::Jsonl | Format::Csv)
    }

    fn opening(&self, out: &mut Vec<u8>) {
        if self.has_opening() {
            self.write_problems(out);
        }
    }

    fn finish(&mut self, seen: &Seen, out: Out<'_>) -> Vec<String> {
        let mut text = Vec::new();
        self.write_totals(seen, &mut text);
        out(&text);
        Vec::new()
    }
}
