//! Counts the sessions of one worker.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::time::Duration;

use super::problems::{Kind, Problem};
use super::sums::{SessionRow, Severity, Sums};
use super::tally::{CAUSES, Tally};
use crate::datastream::Aid;
use crate::read::wire::Slot;
use crate::report::encode::json::write_line;
use crate::report::{Draft, Format, Options, Writer};
use crate::session::{BySlot, Event, EventKind, Exchange, Session};

/// A transaction or a map that is new to a worker, with its place in [`Sums::groups`]. Only the
/// first names of the whole capture get a row, so the report must hear of them in order.
pub(crate) struct NewName(pub(super) usize, pub(super) String);

/// What is counted for one session.
#[derive(Default)]
struct Open {
    tally: Tally,
    severity: Severity,
    latest_key: Option<u64>,
    /// The record and the groups of the latest key whose exchange is complete.
    key: Option<(u64, [usize; 3])>,
    /// Findings on the key after it, which wait for its groups.
    key_findings: u64,
}

pub(crate) struct Counter {
    options: Options,
    pub(super) sums: Sums,
    open: BySlot<Open>,
    held: BySlot<Vec<Entry>>,
    key_groups: [Option<usize>; 256],
}

impl Counter {
    pub(super) fn new(options: Options, sums: Sums) -> Self {
        Self {
            options,
            sums,
            open: BySlot::default(),
            held: BySlot::default(),
            key_groups: [None; 256],
        }
    }

    #[inline]
    fn count_key(&mut self, slot: Slot, key: &Key<'_>, out: &mut Draft<NewName>) {
        let mut named = |by: usize| {
            let is_new = |name: &str| out.note(NewName(by, name.to_owned()), name.len());
            key.names[by].as_deref().map_or(0, |name| self.sums.groups[by].index(name, is_new))
        };
        let groups = [
            named(0),
            named(1),
            *self.key_groups[usize::from(key.aid.code())]
                .get_or_insert_with(|| self.sums.groups[2].index(&key.aid.to_string(), |_| {})),
        ];
        let open = self.open.at(slot);
        open.key = Some((key.record, groups));
        open.tally.add_key(key.cause, key.response_time);
        let findings = std::mem::take(&mut open.key_findings);
        for (by, index) in self.sums.groups.iter_mut().zip(groups) {
            by.tallies[index].add_key(key.cause, key.response_time);
            by.tallies[index].counts.findings += findings;
        }
    }

    #[cold]
    fn count_problem(
        &mut self,
        problem: Problem,
        slot: Option<Slot>,
        is_of_key: bool,
        out: &mut Draft<NewName>,
    ) {
        if let Some(open) = slot.map(|slot| self.open.at(slot)) {
            let findings = u64::from(problem.kind != Kind::Slow);
            open.tally.counts.findings += findings;
            let [abends, stuck, longest, others, _] = &mut open.severity;
            match problem.kind {
                Kind::Abend => *abends += 1,
                Kind::NoAnswer | Kind::KeyboardLocked | Kind::Failure(_) => *stuck += 1,
                Kind::Slow => {
                    *longest = (problem.wait.unwrap_or_default().as_millis() as u64).max(*longest)
                }
                Kind::Finding(_) => *others += 1,
            }
            match open.key.filter(|&(record, _)| Some(record) == problem.record) {
                Some((_, mut groups)) => {
                    // An abend that comes after the unlock may name another transaction than its key had.
                    if let Some(id) = &problem.transaction {
                        let is_new = |name: &str| out.note(NewName(0, name.to_owned()), name.len());
                        groups[0] = self.sums.groups[0].index(id, is_new);
                    }
                    for (by, index) in self.sums.groups.iter_mut().zip(groups) {
                        by.tallies[index].counts.findings += findings;
                    }
                }
                None if is_of_key => open.key_findings += findings,
                None => {}
            }
        }
        self.sums.problems.add(problem);
    }

    fn take_problem(
        &mut self,
        problem: Problem,
        slot: Option<Slot>,
        is_of_key: bool,
        out: &mut Draft<NewName>,
    ) {
        match slot {
            Some(slot) if out.is_held => {
                self.held.at(slot).push(Entry::Problem(problem, is_of_key))
            }
            _ => self.count_problem(problem, slot, is_of_key, out),
        }
    }

    fn end_session(&mut self, session: &Session, micros: Option<u64>, text: &mut Vec<u8>) {
        self.sums.sessions += 1;
        let Open { tally, mut severity, .. } = self.open.take(session);
        if severity != Severity::default() {
            self.sums.problems.note_files_of(session);
        }
        severity[4] = tally.counts.mapfail();
        let row = SessionRow { session, tally: &tally, micros };
        match self.options.format {
            Format::Jsonl => write_line(row.json(), text),
            Format::Csv => row.columns(self.options.zone).write_row(text),
            _ => self.sums.list((Reverse(severity), session.number), || row.cells()),
        }
    }
}

impl Writer for Counter {
    type Note = NewName;

    const WRITES_EACH_KEY: bool = false;

    #[inline]
    fn event(&mut self, event: &Event<'_>, out: &mut Draft<NewName>) {
        let slot = event.session.map(|session| session.slot);
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) if !input.is_transfer => {
                self.open.of(session).latest_key = Some(input.record)
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                let key = Key::of(exchange);
                if out.is_held {
                    self.held.of(session).push(Entry::Key(key.into_owned()));
                } else {
                    self.count_key(session.slot, &key, out);
                }
                if let Some(problem) = Problem::of_slow_key(event, exchange) {
                    self.take_problem(problem, slot, true, out);
                }
            }
            (EventKind::Finding(finding), session) => {
                let key = session.and_then(|session| self.open.of(session).latest_key);
                let is_of_key = key.is_some() && key == finding.record;
                self.take_problem(Problem::of_finding(event, finding), slot, is_of_key, out);
            }
            (EventKind::SessionEnd, Some(session)) => {
                let times = event.place.time().zip(session.started);
                let micros = times.map(|(end, start)| end.nanos_since(start) / 1000);
                self.end_session(session, micros, &mut out.text);
            }
            _ => {}
        }
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, out: &mut Draft<NewName>) {
        for entry in std::mem::take(self.held.at(slot)).into_iter().filter(|_| is_wanted) {
            match entry {
                Entry::Key(key) => self.count_key(slot, &key, out),
                Entry::Problem(problem, is_of_key) => {
                    self.count_problem(problem, Some(slot), is_of_key, out)
                }
            }
        }
    }
}

// What each event adds to the totals.

pub(super) struct Key<'a> {
    pub(super) record: u64,
    pub(super) aid: Aid,
    /// Its transaction and its map or MID.
    pub(super) names: [Option<Cow<'a, str>>; 2],
    /// The place in [`CAUSES`] of a MAPFAIL's.
    pub(super) cause: Option<usize>,
    pub(super) response_time: Option<Duration>,
}

impl<'a> Key<'a> {
    #[inline]
    pub(super) fn of(exchange: &Exchange<'a>) -> Self {
        let cause = exchange.cause.filter(|_| exchange.is_mapfail());
        Self {
            record: exchange.record,
            aid: exchange.aid,
            names: [exchange.transaction.map(Cow::from), exchange.map_name().map(Cow::from)],
            cause: cause.and_then(|cause| CAUSES.iter().position(|&known| known == cause)),
            response_time: exchange.response_time,
        }
    }

    pub(super) fn into_owned(self) -> Key<'static> {
        Key { names: self.names.map(|name| Some(name?.into_owned().into())), ..self }
    }
}

/// What waits until a filter knows whether it counts.
pub(super) enum Entry {
    Key(Key<'static>),
    /// With whether it is about the session's latest key.
    Problem(Problem, bool),
}
