//! Counts, times and sessions as cells and JSON members.

use crate::report::encode::csv::{Cell, columns, header, write_rows};
use crate::report::encode::json::Text;
use crate::report::encode::json::{self, object};
use serde::Serialize;
use std::time::Duration;

use super::tally::{Counts, Tally};
use crate::base::Side;
use crate::base::Zone;
use crate::base::text::lapse;
use crate::report::jsonl::session_members;
use crate::session::Session;
use crate::system::System;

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
