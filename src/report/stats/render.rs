//! Counts, times and sessions as cells and JSON members.

use super::tally::{Counts, Tally};
use crate::report::json::{Json, key};
use crate::report::jsonl::session_members;
use crate::report::sheet::{Value, write_csv_row};
use crate::session::Session;

#[rustfmt::skip]
pub(super) const CSV_HEADER: [&str; 16] = [
    "type", "name", "inputs", "mapfail", "causes", "findings", "median_ms", "p95_ms", "max_ms",
    "client", "host", "lu", "terminal_type", "application", "start", "duration_s",
];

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

pub(super) fn tally_cells(name: &str, tally: &Tally) -> Vec<Value> {
    let times = [0, 1, 2]
        .map(|at| Value::number(tally.times.summary().map(|times| milliseconds(times[at]))));
    std::iter::once(Value::Text(name.to_owned()))
        .chain(count_cells(&tally.counts))
        .chain(times)
        .collect()
}

pub(super) struct SessionRow<'a> {
    pub(super) session: &'a Session,
    pub(super) counts: Counts,
    pub(super) micros: Option<u64>,
}

impl SessionRow<'_> {
    pub(super) fn write_json(&self, out: &mut Vec<u8>) {
        let json = &mut Json(out);
        json.word("{\"type\":", "session").number(key!("session"), self.session.number);
        session_members(json, self.session);
        json.when(key!("start"), self.session.started, Json::display);
        json.when(key!("duration_us"), self.micros, Json::number);
        count_members(json, &self.counts);
        json.raw("}\n");
    }

    pub(super) fn csv(&self) -> Vec<Value> {
        let session = self.session;
        let head = [Value::text(Some("session")), Value::number(Some(session.number))];
        let ends = [session.client, session.host].map(Value::number);
        let names = [&session.lu, &session.terminal_type, &session.application]
            .map(|name| Value::text(name.as_ref()));
        let times = [Value::number(session.started), Value::number(self.micros.map(seconds))];
        [
            &head[..],
            &count_cells(&self.counts),
            &[None::<u8>; 3].map(Value::number),
            &ends,
            &names,
            &times,
        ]
        .concat()
    }

    pub(super) fn cells(&self) -> Vec<Value> {
        let session = self.session;
        let device =
            [&session.terminal_type, &session.lu, &session.application].into_iter().flatten();
        vec![
            Value::number(Some(session.number)),
            Value::text(
                session.client.zip(session.host).map(|(client, host)| format!("{client} {host}")),
            ),
            Value::Text(device.map(String::as_str).collect::<Vec<_>>().join(" ")),
            Value::number(self.micros.map(seconds)),
            Value::number(Some(self.counts.inputs)),
            Value::number(Some(self.counts.mapfail())),
            Value::number(Some(self.counts.findings)),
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
