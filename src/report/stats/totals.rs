//! Writes the totals in each format.

use super::Stats;
use super::render::{Columns, tally_cells, tally_members};
use super::tally::Tally;
use crate::base::text::counted;
use crate::report::encode::csv::Cell;
use crate::report::encode::json::{Counts, object, write_line};
use crate::report::encode::sheet::Sheet;
use crate::report::encode::sheet::write_sheets;
use crate::report::{Format, Reported};

const GROUPS: [(&str, &str); 3] =
    [("transaction", "Transaction"), ("map", "Map or MID"), ("key", "Key")];

impl Stats {
    fn ranked(&self) -> impl Iterator<Item = (&'static str, &Tally)> {
        GROUPS
            .iter()
            .zip(&self.sums.groups)
            .flat_map(|((kind, _), groups)| groups.ranked().into_iter().map(|tally| (*kind, tally)))
    }

    pub(super) fn write_totals(&self, reported: &Reported, out: &mut Vec<u8>) {
        match self.options.format {
            Format::Jsonl => self.write_json(reported.other_tls, out),
            Format::Csv => {
                let total = self.sums.total();
                for (kind, tally) in self.ranked().chain([("total", &total)]) {
                    Columns::of_tally(kind, Cell::text_if(tally.name.as_deref()), tally)
                        .write_row(out);
                }
            }
            _ => write_sheets("TN3270 totals", &self.sheets(reported), self.options, out),
        }
    }

    fn write_json(&self, other_tls: u64, out: &mut Vec<u8>) {
        for (kind, tally) in self.ranked() {
            let group = object! {
                r#type: format!("by-{kind}"),
                name?: tally.name.as_deref(),
                tally_members..: tally_members(tally),
            };
            write_line(group, out);
        }
        let all = self.sums.total();
        let total = object! {
            r#type: "total",
            sessions: self.sums.sessions,
            tally_members..: tally_members(&all),
            finding_codes: Counts(self.sums.problems.finding_counts().into_iter().collect()),
            other_tls: other_tls,
        };
        write_line(total, out);
    }

    fn sheets(&self, reported: &Reported) -> Vec<Sheet> {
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
                    "No.", "Terminal", "User", "Host", "Inputs", "MAPFAIL", "Findings", "Median",
                    "Max",
                ],
                spare_column: Some(3),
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
                .map(|tally| tally_cells(tally.name.as_deref().unwrap_or("(none)"), tally));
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
            .map(|(code, count)| vec![Cell::text(code), Cell::own(count)]);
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
                    .chain(reported.assumption())
                    .collect(),
            header: header(""),
            spare_column: Some(3),
            rows: vec![tally_cells(&counted(self.sums.sessions, "session"), &self.sums.total())],
            ..Sheet::default()
        });
        sheets.retain(|sheet| {
            !sheet.rows.is_empty()
                || (sheet.header.is_empty() && (self.sums.sessions > 0 || !sheet.items.is_empty()))
        });
        sheets
    }
}
