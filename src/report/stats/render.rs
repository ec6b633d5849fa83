//! Writes the totals in each format.

use super::Stats;
use super::tally::{Counts, Tally};
use crate::Session;
use crate::report::Format;
use crate::report::json::{Json, key};
use crate::report::jsonl::session_members;
use crate::report::sheet::{Sheet, Value, write_csv_row, write_sheets};
use crate::text::counted;

const GROUPS: [(&str, &str); 3] = [("transaction", "Transaction"), ("map", "Map"), ("key", "Key")];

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

fn count_object(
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

fn tally_members(json: &mut Json<'_>, tally: &Tally) {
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

fn tally_cells(name: &str, tally: &Tally) -> Vec<Value> {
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

impl Stats {
    fn ranked(&self) -> impl Iterator<Item = (&'static str, &Tally)> {
        GROUPS
            .iter()
            .zip(&self.groups)
            .flat_map(|((kind, _), groups)| groups.ranked().into_iter().map(|tally| (*kind, tally)))
    }

    pub(super) fn write_totals(&self, other_tls: u64, out: &mut Vec<u8>) {
        match self.options.format {
            Format::Jsonl => self.write_json(other_tls, &mut Json(out)),
            Format::Csv => {
                let row = |(kind, tally): (&str, &Tally)| {
                    [
                        vec![Value::text(Some(kind))],
                        tally_cells(tally.name.as_deref().unwrap_or_default(), tally),
                    ]
                    .concat()
                };
                let rows: Vec<_> = self.ranked().chain([("total", &self.total)]).map(row).collect();
                rows.iter().for_each(|row| write_csv(row, out));
            }
            Format::Table | Format::Html => {
                write_sheets("TN3270 totals", &self.sheets(), self.options, out)
            }
        }
    }

    fn write_json(&self, other_tls: u64, json: &mut Json<'_>) {
        for (kind, tally) in self.ranked() {
            json.raw("{\"type\":\"by-")
                .raw(kind)
                .raw("\"")
                .optional(key!("name"), tally.name.as_deref());
            tally_members(json, tally);
            json.raw("}\n");
        }
        json.word("{\"type\":", "total").number(key!("sessions"), self.sessions);
        tally_members(json, &self.total);
        count_object(
            json,
            key!("finding_codes"),
            self.finding_codes.iter().map(|(code, count)| (*code, *count)),
        );
        json.number(key!("other_tls"), other_tls).raw("}\n");
    }

    fn sheets(&self) -> Vec<Sheet> {
        let header = |first| {
            vec![first, "Inputs", "MAPFAIL", "Causes", "Findings", "Median ms", "95% ms", "Max ms"]
        };
        let unlisted = format!(
            "These are the first {} of {}; --format jsonl or csv lists them all.",
            self.listed.len(),
            self.sessions
        );
        let mut sheets = vec![Sheet {
            title: "Sessions".to_owned(),
            remarks: (self.sessions > self.listed.len() as u64)
                .then_some(unlisted)
                .into_iter()
                .collect(),
            header: vec![
                "No.",
                "Client and host",
                "Terminal, LU, application",
                "Seconds",
                "Inputs",
                "MAPFAIL",
                "Findings",
            ],
            rows: self.listed.values().cloned().collect(),
            ..Sheet::default()
        }];
        for ((kind, heading), groups) in
            GROUPS.iter().zip(&self.groups).filter(|(_, groups)| groups.tallies.len() > 1)
        {
            let rows = groups
                .ranked()
                .into_iter()
                .map(|tally| tally_cells(tally.name.as_deref().unwrap_or("(none)"), tally));
            sheets.push(Sheet {
                title: format!("By {kind}"),
                header: header(heading),
                rows: rows.collect(),
                ..Sheet::default()
            });
        }
        let codes = self
            .finding_codes
            .iter()
            .map(|(code, count)| vec![Value::text(Some(code)), Value::number(Some(count))]);
        sheets.push(Sheet {
            title: "Findings".to_owned(),
            header: vec!["Code", "Count"],
            rows: codes.collect(),
            ..Sheet::default()
        });
        sheets.push(Sheet {
            title: "Total".to_owned(),
            remarks: vec![
                "Times run from an input to the record that unlocks the keyboard.".to_owned(),
            ],
            header: header(""),
            rows: vec![tally_cells(&counted(self.sessions, "session"), &self.total)],
            ..Sheet::default()
        });
        sheets.retain(|sheet| !sheet.rows.is_empty());
        sheets
    }
}
