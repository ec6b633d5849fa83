//! The report of `stats`: what is worth a look, and totals by session, transaction, map and key.

mod opening;
mod problems;
mod render;
mod tally;
mod times;
mod totals;

use std::any::Any;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use problems::{Kind, Problem, Problems};
use render::SessionRow;
use tally::{CAUSES, Groups, Tally};

use super::by_slot::BySlot;
use super::sheet::Value;
use super::{Format, Options, Report, Seen};
use crate::session::{Detail, Event, EventKind, Exchange, Session};

/// What one event adds.
enum Entry {
    Key { record: u64, groups: [usize; 3], cause: Option<usize>, response_time: Option<Duration> },
    Problem(Box<Problem>),
}

/// How bad a session is: its abends, its stuck keys, its longest slow wait in milliseconds, its
/// other findings and its MAPFAILs, in that order.
type Badness = [u64; 5];

/// What is counted for one session.
#[derive(Default)]
struct Open {
    tally: Tally,
    badness: Badness,
    /// The record of the latest key, and its groups once its exchange is complete.
    key: Option<(u64, Option<[usize; 3]>)>,
    /// Findings on that key that wait for its groups.
    key_findings: u64,
    held: Vec<Entry>,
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
    fn key_entry(&mut self, exchange: &Exchange<'_>) -> Entry {
        let [transactions, maps, keys] = &mut self.groups;
        let groups = [
            transactions.index(exchange.transaction),
            maps.index(exchange.map.map(|map| map.name())),
            *self.key_groups[usize::from(exchange.aid.code())]
                .get_or_insert_with(|| keys.index(Some(&exchange.aid.to_string()))),
        ];
        let cause = CAUSES
            .iter()
            .position(|&cause| Some(cause) == exchange.cause)
            .filter(|_| exchange.is_mapfail());
        Entry::Key { record: exchange.record, groups, cause, response_time: exchange.response_time }
    }

    /// Hands `take` what an event adds.
    #[inline]
    fn read(&mut self, event: &Event<'_>, mut take: impl FnMut(&mut Self, Entry)) {
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) => {
                let open = self.open.of(session);
                (open.key, open.key_findings) = (Some((input.record, None)), 0);
            }
            (EventKind::Exchange(exchange), _) => {
                let entry = self.key_entry(exchange);
                take(self, entry);
                if let Some(problem) = Problem::of_slow_key(event, exchange) {
                    take(self, Entry::Problem(Box::new(problem)));
                }
            }
            (EventKind::Finding(finding), _) => {
                take(self, Entry::Problem(Box::new(Problem::of_finding(event, finding))))
            }
            _ => {}
        }
    }

    #[inline]
    fn count(&mut self, entry: Entry, session: Option<&Session>) {
        match (entry, session) {
            (Entry::Key { record, groups, cause, response_time }, Some(session)) => {
                let open = self.open.of(session);
                open.key = Some((record, Some(groups)));
                open.tally.add_key(cause, response_time);
                self.total.add_key(cause, response_time);
                for (by, index) in self.groups.iter_mut().zip(groups) {
                    by.tallies[index].add_key(cause, response_time);
                    by.tallies[index].counts.findings += open.key_findings;
                }
            }
            (Entry::Problem(problem), _) => self.count_problem(*problem, session),
            (Entry::Key { .. }, None) => {}
        }
    }

    #[cold]
    fn count_problem(&mut self, problem: Problem, session: Option<&Session>) {
        let findings = u64::from(problem.kind != Kind::Slow);
        self.total.counts.findings += findings;
        if let Some(open) = session.map(|session| self.open.of(session)) {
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
                Some((_, Some(groups))) => self
                    .groups
                    .iter_mut()
                    .zip(groups)
                    .for_each(|(by, index)| by.tallies[index].counts.findings += findings),
                Some((_, None)) => open.key_findings += findings,
                None => {}
            }
        }
        self.problems.add(problem);
    }

    fn end_session(&mut self, event: &Event<'_>, session: &Session, out: &mut Vec<u8>) {
        self.sessions += 1;
        let Open { mut tally, mut badness, .. } = self.open.take(session);
        badness[4] = tally.counts.mapfail();
        let nanos =
            event.place.time().zip(session.started).map(|(end, start)| end.nanos_since(start));
        let row = SessionRow { session, tally: &tally, micros: nanos.map(|nanos| nanos / 1000) };
        match self.options.format {
            Format::Jsonl => row.write_json(out),
            Format::Csv => render::write_csv(&row.csv(self.options.zone), out),
            Format::Table | Format::Html => {
                self.list((Reverse(badness), session.number), || row.cells())
            }
        }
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
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        match (event.kind, event.session) {
            (EventKind::SessionEnd, Some(session)) => self.end_session(event, session, out),
            _ => self.read(event, |stats, entry| stats.count(entry, event.session)),
        }
    }

    fn hold(&mut self, event: &Event<'_>, session: &Session) {
        self.read(event, |stats, entry| stats.open.of(session).held.push(entry));
    }

    fn settle(&mut self, _: &Event<'_>, session: &Session, is_wanted: bool, _: &mut Vec<u8>) {
        let held = std::mem::take(&mut self.open.of(session).held);
        held.into_iter().filter(|_| is_wanted).for_each(|entry| self.count(entry, Some(session)));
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

    fn twin(&self) -> Option<Box<dyn Report>> {
        Some(Box::new(Self::new(self.options, self.analyze_command.clone())))
    }

    fn absorb(&mut self, twin: Box<dyn Any>) {
        let Ok(twin) = twin.downcast::<Self>() else { return };
        self.sessions += twin.sessions;
        self.total.absorb(&twin.total);
        self.groups.iter_mut().zip(&twin.groups).for_each(|(ours, theirs)| ours.absorb(theirs));
        self.problems.absorb(twin.problems);
        twin.listed.into_iter().for_each(|(rank, cells)| self.list(rank, || cells));
    }

    fn detail(&self) -> Detail {
        Detail::Outcomes
    }

    fn reads_answers(&self) -> bool {
        false
    }

    fn finish(&mut self, seen: &Seen, out: &mut Vec<u8>) -> Vec<String> {
        self.write_totals(seen, out);
        Vec::new()
    }
}
