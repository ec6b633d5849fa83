//! Counts, times and sessions as cells and JSON members.

use std::time::Duration;

use super::tally::{Counts, Tally};
use crate::base::text::lapse;
use crate::report::Zone;
use crate::report::json::{Json, key};
use crate::report::jsonl::session_members;
use crate::report::sheet::{Value, write_csv_row};
use crate::session::Session;

#[rustfmt::skip]
pub(super) const CSV_HEADER: [&str; 24] = [
    "type", "name", "inputs", "mapfail", "causes", "findings", "median_ms", "p95_ms", "max_ms",
    "client", "host", "lu", "terminal_type", "application", "start", "duration_s",
    "system", "ended_by", "reset", "session", "record", "time", "message", "command",
];
/// Where the columns that only problems have start.
pub(super) const PROBLEM_COLUMNS: usize = 19;

fn milliseconds(micros: u64) -> String {
    format!("{}.{:03}", micros / 1000, micros % 1000)
}

fn seconds(micros: u64) -> String {
    milliseconds(micros / 1000)
}

fn count_members(json: &mut Json<'_>, counts: &Counts) {
    json.number(key!("inputs"), counts.inputs).number(key!("mapfail"), counts.mapfail());
    count_object(json, key!("causes"), counts.causes());
    json.number(key!("findings"), counts.findings);
}

pub(super) fn count_object(
    json: &mut Json<'_>,
    lead: &str,
    counts: impl Iterator<Item = (&'static str, u64)>,
) {
    json.raw(lead).raw("{");
    for (at, (name, count)) in counts.enumerate() {
        json.word(if at == 0 { "" } else { "," }, name).number(":", count);
    }
    json.raw("}");
}

pub(super) fn tally_members(json: &mut Json<'_>, tally: &Tally) {
    count_members(json, &tally.counts);
    if let Some([median, p95, max]) = tally.times.summary() {
        json.number(",\"response_us\":{\"median\":", median)
            .number(key!("p95"), p95)
            .number(key!("max"), max)
            .raw("}");
    }
}

fn count_cells(counts: &Counts) -> [Value; 4] {
    let causes: Vec<_> = counts.causes().map(|(name, count)| format!("{name}={count}")).collect();
    [
        Value::number(Some(counts.inputs)),
        Value::number(Some(counts.mapfail())),
        Value::Text(causes.join(" ")),
        Value::number(Some(counts.findings)),
    ]
}

/// For people. The blank before the unit does not break.
fn readable(micros: u64) -> String {
    lapse(Duration::from_micros(micros)).replace(' ', "\u{A0}")
}

fn time_cells(tally: &Tally, write: fn(u64) -> String) -> [Value; 3] {
    let summary = tally.times.summary();
    [0, 1, 2].map(|at| Value::number(summary.map(|times| write(times[at]))))
}

pub(super) fn tally_cells(name: &str, tally: &Tally, is_for_csv: bool) -> Vec<Value> {
    let times = time_cells(tally, if is_for_csv { milliseconds } else { readable });
    [&[Value::Text(name.to_owned())][..], &count_cells(&tally.counts), &times].concat()
}

pub(super) struct SessionRow<'a> {
    pub(super) session: &'a Session,
    pub(super) tally: &'a Tally,
    pub(super) micros: Option<u64>,
}

impl SessionRow<'_> {
    pub(super) fn write_json(&self, out: &mut Vec<u8>) {
        let json = &mut Json(out);
        json.word("{\"type\":", "session").number(key!("session"), self.session.number);
        session_members(json, self.session);
        json.when(key!("start"), self.session.started, Json::display);
        json.when(key!("duration_us"), self.micros, Json::number);
        tally_members(json, self.tally);
        json.raw("}\n");
    }

    pub(super) fn csv(&self, zone: Zone) -> Vec<Value> {
        let session = self.session;
        let head = [Value::text(Some("session")), Value::number(Some(session.number))];
        let ends = [session.client, session.host].map(Value::number);
        let names = [&session.lu, &session.terminal_type, &session.application]
            .map(|name| Value::text(name.as_ref()));
        let times = [zone.stamp(session.start()), self.micros.map(seconds)].map(Value::number);
        let ending = [
            Value::text(session.system.map(|system| system.name())),
            Value::text(session.ended_by.map(|side| side.name())),
            Value::text(Some(session.is_reset)),
        ];
        [
            &head[..],
            &count_cells(&self.tally.counts),
            &time_cells(self.tally, milliseconds),
            &ends,
            &names,
            &times,
            &ending,
        ]
        .concat()
    }

    pub(super) fn cells(&self) -> Vec<Value> {
        let session = self.session;
        let terminal = [session.lu.clone(), session.client.map(|client| client.to_string())];
        let terminal = Value::Text(terminal.into_iter().flatten().collect::<Vec<_>>().join(" "));
        let host =
            Value::text(session.application.clone().or(session.host.map(|host| host.to_string())));
        let [inputs, mapfail, _, findings] = count_cells(&self.tally.counts);
        let [median, _, longest] = time_cells(self.tally, readable);
        vec![
            Value::number(Some(session.number)),
            terminal,
            host,
            inputs,
            mapfail,
            findings,
            median,
            longest,
        ]
    }
}

pub(super) fn write_csv(row: &[Value], out: &mut Vec<u8>) {
    let padding = std::iter::repeat(Value::Text(String::new()));
    write_csv_row(
        &row.iter().cloned().chain(padding).take(CSV_HEADER.len()).collect::<Vec<_>>(),
        out,
    );
}
