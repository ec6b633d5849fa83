//! All that is counted over sessions. Each worker has its own, and the report adds them up.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;

use super::problems::Problems;
use super::tally::{Counts, Groups, Tally};
use crate::base::text::lapse;
use crate::base::{Side, Zone};
use crate::report::encode::csv::{Cell, columns, header, write_rows};
use crate::report::encode::json;
use crate::report::encode::json::{Text, object};
use crate::report::jsonl::session_members;
use crate::session::Session;
use crate::system::System;

/// How bad a session is: its abends, its stuck keys, its longest slow wait in milliseconds, its
/// other findings and its MAPFAILs, in that order.
pub(super) type Severity = [u64; 5];
/// The worst sessions come first, and among equals the earliest.
type Rank = (Reverse<Severity>, u64);

#[derive(Default)]
pub(super) struct Sums {
    /// By transaction, by map and by key.
    pub(super) groups: [Groups; 3],
    pub(super) sessions: u64,
    pub(super) problems: Problems,
    /// Rows of sessions, for formats that cannot stream.
    pub(super) listed: BTreeMap<Rank, Vec<Cell>>,
    most_listed: usize,
}

impl Sums {
    pub(super) fn new(most_listed: usize) -> Self {
        Self { most_listed, ..Self::default() }
    }

    pub(super) fn list(&mut self, rank: Rank, cells: impl FnOnce() -> Vec<Cell>) {
        if self.listed.len() < self.most_listed
            || self.listed.last_key_value().is_some_and(|(&last, _)| rank < last)
        {
            self.listed.insert(rank, cells());
            if self.listed.len() > self.most_listed {
                self.listed.pop_last();
            }
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.groups.iter_mut().zip(other.groups).for_each(|(own, other)| own.absorb(other));
        self.sessions += other.sessions;
        self.problems.absorb(other.problems);
        other.listed.into_iter().for_each(|(rank, cells)| self.list(rank, || cells));
    }

    /// Every input is in one group by key, but a finding may be in none.
    pub(super) fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.groups[2].tallies.iter().for_each(|tally| total.absorb(tally));
        total.counts.findings = self.problems.finding_counts().values().sum();
        total
    }
}

// Counts, times and sessions as cells and JSON members.

columns! {
    /// Problems, sessions and totals share one table, and each leaves the others' columns empty.
    pub(super) struct Columns {
        r#type, name, inputs, mapfail, causes, findings, median_ms, p95_ms, max_ms, client, host, lu,
        terminal_type, application, start, duration_s, system, ended_by, reset, session, record,
        time, message, command, user,
    }
}

impl Columns {
    pub(super) fn header_row() -> Vec<u8> {
        header::<Self>()
    }

    pub(super) fn of_tally(kind: &'static str, name: Cell, tally: &Tally) -> Self {
        let [inputs, mapfail, causes, findings] = count_cells(&tally.counts);
        let [median_ms, p95_ms, max_ms] = time_cells(tally, milliseconds);
        Self {
            r#type: Cell::word(kind),
            name,
            inputs,
            mapfail,
            causes,
            findings,
            median_ms,
            p95_ms,
            max_ms,
            ..Self::default()
        }
    }

    pub(super) fn write_row(&self, out: &mut Vec<u8>) {
        write_rows([self], out);
    }
}

fn milliseconds(micros: u64) -> String {
    format!("{}.{:03}", micros / 1000, micros % 1000)
}

fn seconds(micros: u64) -> String {
    milliseconds(micros / 1000)
}

pub(super) fn tally_members(tally: &Tally) -> impl Serialize {
    object! {
        inputs: tally.counts.inputs,
        mapfail: tally.counts.mapfail(),
        causes: json::Counts(tally.counts.causes().collect()),
        findings: tally.counts.findings,
        response_us?: tally.times.summary().map(|[median, p95, max]| object! {
            median: median,
            p95: p95,
            max: max,
        }),
    }
}

fn count_cells(counts: &Counts) -> [Cell; 4] {
    let causes: Vec<_> = counts.causes().map(|(name, count)| format!("{name}={count}")).collect();
    [
        Cell::own(counts.inputs),
        Cell::own(counts.mapfail()),
        Cell::text(causes.join(" ")),
        Cell::own(counts.findings),
    ]
}

/// For people. The blank before the unit does not break.
fn readable(micros: u64) -> String {
    lapse(Duration::from_micros(micros)).replace(' ', "\u{A0}")
}

fn time_cells(tally: &Tally, write: fn(u64) -> String) -> [Cell; 3] {
    let summary = tally.times.summary();
    [0, 1, 2].map(|at| Cell::own_if(summary.map(|times| write(times[at]))))
}

pub(super) fn tally_cells(name: &str, tally: &Tally) -> Vec<Cell> {
    [&[Cell::text(name)][..], &count_cells(&tally.counts), &time_cells(tally, readable)].concat()
}

pub(super) struct SessionRow<'a> {
    pub(super) session: &'a Session,
    pub(super) tally: &'a Tally,
    pub(super) micros: Option<u64>,
}

impl SessionRow<'_> {
    pub(super) fn json(&self) -> impl Serialize {
        object! {
            r#type: "session",
            session: self.session.number,
            session_members..: session_members(self.session),
            start?: self.session.started.map(Text),
            duration_us?: self.micros,
            tally_members..: tally_members(self.tally),
        }
    }

    pub(super) fn columns(&self, zone: Zone) -> Columns {
        let session = self.session;
        Columns {
            client: Cell::own_if(session.client),
            host: Cell::own_if(session.host),
            lu: Cell::text_if(session.lu.as_deref()),
            terminal_type: Cell::text_if(session.terminal_type.as_deref()),
            application: Cell::text_if(session.application.as_deref()),
            start: Cell::own_if(zone.stamp(session.start())),
            duration_s: Cell::own_if(self.micros.map(seconds)),
            system: Cell::own_if(session.system.map(System::name)),
            ended_by: Cell::own_if(session.ended_by.map(Side::name)),
            reset: Cell::own(session.is_reset),
            user: Cell::text_if(session.user.as_deref()),
            ..Columns::of_tally("session", Cell::own(session.number), self.tally)
        }
    }

    pub(super) fn cells(&self) -> Vec<Cell> {
        let session = self.session;
        let terminal = [session.lu.clone(), session.client.map(|client| client.to_string())];
        let terminal = Cell::text(terminal.into_iter().flatten().collect::<Vec<_>>().join(" "));
        let host = Cell::text_if(
            session.application.clone().or(session.host.map(|host| host.to_string())),
        );
        let [inputs, mapfail, _, findings] = count_cells(&self.tally.counts);
        let [median, _, longest] = time_cells(self.tally, readable);
        let user = Cell::text_if(session.user.as_deref());
        vec![
            Cell::own(session.number),
            terminal,
            user,
            host,
            inputs,
            mapfail,
            findings,
            median,
            longest,
        ]
    }
}
