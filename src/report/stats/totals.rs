//! Writes the totals in each format.

use super::Stats;
use super::render::{count_object, tally_cells, tally_members, write_csv};
use super::tally::Tally;
use crate::base::text::counted;
use crate::report::json::{Json, key};
use crate::report::sheet::{Sheet, Value, write_sheets};
use crate::report::{Format, Seen};

const GROUPS: [(&str, &str); 3] = [("transaction", "Transaction"), ("map", "Map"), ("key", "Key")];

impl Stats {
    fn ranked(&self) -> impl Iterator<Item = (&'static str, &Tally)> {
        GROUPS
            .iter()
            .zip(&self.sums.groups)
            .flat_map(|((kind, _), groups)| groups.ranked().into_iter().map(|tally| (*kind, tally)))
    }

    pub(super) fn write_totals(&self, seen: &Seen, out: &mut Vec<u8>) {
        match self.options.format {
            Format::Jsonl => self.write_json(seen.other_tls, &mut Json(out)),
            Format::Csv => {
                let row = |(kind, tally): (&str, &Tally)| {
                    [
                        vec![Value::text(Some(kind))],
                        tally_cells(tally.name.as_deref().unwrap_or_default(), tally, true),
                    ]
                    .concat()
                };
                let total = self.sums.total();
                let rows: Vec<_> = self.ranked().chain([("total", &total)]).map(row).collect();
                rows.iter().for_each(|row| write_csv(row, out));
            }
            _ => write_sheets("TN3270 totals", &self.sheets(seen), self.options, out),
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
        json.word("{\"type\":", "total").number(key!("sessions"), self.sums.sessions);
        tally_members(json, &self.sums.total());
        count_object(json, key!("finding_codes"), self.sums.problems.finding_counts().into_iter());
        json.number(key!("other_tls"), other_tls).raw("}\n");
    }

    fn sheets(&self, seen: &Seen) -> Vec<Sheet> {
        let header =
            |first| vec![first, "Inputs", "MAPFAIL", "Causes", "Findings", "Median", "95%", "Max"];
        let unlisted = format!(
            "These are the worst {} of {}; --format jsonl or csv lists them all.",
            self.sums.listed.len(),
            self.sums.sessions
        );
        let mut sheets = vec![
            self.problem_sheet(),
            Sheet {
                title: "Sessions, worst first".to_owned(),
                remarks: (self.sums.sessions > self.sums.listed.len() as u64)
                    .then_some(unlisted)
                    .into_iter()
                    .collect(),
                header: vec![
                    "No.", "Terminal", "Host", "Inputs", "MAPFAIL", "Findings", "Median", "Max",
                ],
                spare_column: Some(2),
                rows: self.sums.listed.values().cloned().collect(),
                ..Sheet::default()
            },
        ];
        for ((kind, heading), groups) in GROUPS
            .iter()
            .zip(&self.sums.groups)
            .filter(|(_, groups)| groups.ranked().iter().any(|tally| tally.name.is_some()))
        {
            let rows = groups
                .ranked()
                .into_iter()
                .map(|tally| tally_cells(tally.name.as_deref().unwrap_or("(none)"), tally, false));
            sheets.push(Sheet {
                title: format!("By {kind}"),
                header: header(heading),
                spare_column: Some(3),
                rows: rows.collect(),
                ..Sheet::default()
            });
        }
        let codes = self
            .sums
            .problems
            .finding_counts()
            .into_iter()
            .map(|(code, count)| vec![Value::text(Some(code)), Value::number(Some(count))]);
        sheets.push(Sheet {
            title: "Findings".to_owned(),
            header: vec!["Code", "Count"],
            rows: codes.collect(),
            ..Sheet::default()
        });
        sheets.push(Sheet {
            title: "Total".to_owned(),
            remarks:
                ["Times run from an input to the record that unlocks the keyboard.".to_owned()]
                    .into_iter()
                    .chain(seen.assumption())
                    .collect(),
            header: header(""),
            spare_column: Some(3),
            rows: vec![tally_cells(
                &counted(self.sums.sessions, "session"),
                &self.sums.total(),
                false,
            )],
            ..Sheet::default()
        });
        sheets.retain(|sheet| {
            !sheet.rows.is_empty()
                || (sheet.header.is_empty() && (self.sums.sessions > 0 || !sheet.items.is_empty()))
        });
        sheets
    }
}
