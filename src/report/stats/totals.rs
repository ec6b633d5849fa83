//! Writes the totals in each format.

use super::Stats;
use super::render::{count_object, tally_cells, tally_members, write_csv};
use super::tally::Tally;
use crate::base::text::counted;
use crate::report::Format;
use crate::report::json::{Json, key};
use crate::report::sheet::{Sheet, Value, write_sheets};

const GROUPS: [(&str, &str); 3] = [("transaction", "Transaction"), ("map", "Map"), ("key", "Key")];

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
