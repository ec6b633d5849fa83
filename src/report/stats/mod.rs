//! The report of `stats`: what is worth a look, and totals by session, transaction, map and key.

mod counter;
mod problems;
mod sums;
mod tally;

use serde::Serialize;

use super::encode::csv::Cell;
use super::encode::json::{Counts, Text, micros, object, write_line};
use super::encode::sheet::{Sheet, write_sheets};
use super::{Format, Options, Out, Report, Reported};
use crate::base::text::counted;
use counter::{Counter, NewName};
use problems::Problem;
use sums::{Columns, Sums, tally_cells, tally_members};
use tally::Tally;

pub use problems::AnalyzeCommand;

pub(crate) struct Stats {
    options: Options,
    analyze_command: AnalyzeCommand,
    sums: Sums,
}

fn is_short(options: Options) -> bool {
    options.format == Format::Table && !options.verbose
}

fn empty_sums(options: Options) -> Sums {
    Sums::new(if is_short(options) { 20 } else { 5000 })
}

impl Stats {
    pub(crate) fn new(options: Options, analyze_command: AnalyzeCommand) -> Self {
        Self { options, analyze_command, sums: empty_sums(options) }
    }
}

impl Report for Stats {
    type Writer = Counter;

    fn writer(&self) -> Counter {
        Counter::new(self.options, empty_sums(self.options))
    }

    fn take(&mut self, NewName(by, name): NewName, _: Out<'_>) {
        self.sums.groups[by].index(&name, |_| {});
    }

    fn gather(&mut self, counter: Counter) {
        self.sums.absorb(counter.sums);
    }

    fn preamble(&self) -> Vec<u8> {
        if self.options.format == Format::Csv { sums::Columns::header_row() } else { Vec::new() }
    }

    fn has_opening(&self) -> bool {
        matches!(self.options.format, Format::Jsonl | Format::Csv)
    }

    fn opening(&self, out: &mut Vec<u8>) {
        if self.has_opening() {
            self.write_problems(out);
        }
    }

    fn finish(&mut self, reported: &Reported, out: Out<'_>) -> Vec<String> {
        let mut text = Vec::new();
        self.write_totals(reported, &mut text);
        out(&text);
        Vec::new()
    }
}

/// Of one kind, in a table that is not verbose.
const MOST_SHOWN: usize = 5;

impl Stats {
    fn write_problems(&self, out: &mut Vec<u8>) {
        for problem in self.sums.problems.listed() {
            if self.options.format == Format::Csv {
                self.problem_columns(problem).write_row(out);
            } else {
                write_line(self.problem_json(problem), out);
            }
        }
    }

    fn problem_columns(&self, problem: &Problem) -> Columns {
        Columns {
            r#type: Cell::word("problem"),
            name: Cell::word(problem.kind.name()),
            session: Cell::own_if(problem.session),
            record: Cell::own_if(problem.record),
            time: Cell::own_if(self.options.zone.stamp(problem.place)),
            message: Cell::text(&problem.message),
            command: Cell::text_if(self.analyze_command.for_problem(problem)),
            user: Cell::text_if(problem.user.as_deref()),
            ..Columns::default()
        }
    }

    fn problem_json(&self, problem: &Problem) -> impl Serialize {
        object! {
            r#type: "problem",
            kind: problem.kind.name(),
            session?: problem.session,
            record?: problem.record,
            time?: problem.place.time().map(Text),
            lu?: problem.lu.as_deref(),
            user?: problem.user.as_deref(),
            waited_us?: micros(problem.wait),
            message: &problem.message,
            command?: self.analyze_command.for_problem(problem),
        }
    }

    fn item(&self, problem: &Problem) -> (String, Option<String>) {
        let session = problem.session.map(|number| format!("session {number}"));
        let time = self.options.zone.time_of_day(problem.place).map(|time| format!("{time:.0}"));
        let place: Vec<_> = [session, problem.lu.clone(), problem.user.clone(), time]
            .into_iter()
            .flatten()
            .collect();
        let place =
            if place.is_empty() { String::new() } else { format!(" ({})", place.join(", ")) };
        (
            format!("{}{place}: {}", problem.kind.name(), problem.message),
            self.analyze_command.for_problem(problem),
        )
    }

    fn problem_sheet(&self) -> Sheet {
        let most = if is_short(self.options) { MOST_SHOWN } else { usize::MAX };
        let mut items = Vec::new();
        for (kind, (count, listed)) in &self.sums.problems.0 {
            items.extend(listed.iter().take(most).map(|problem| self.item(problem)));
            let more = count - listed.len().min(most) as u64;
            let command = self.analyze_command.with_filter(kind.filter().unwrap_or("--brief"));
            items.extend(
                (more > 0).then(|| (format!("{}: {more} more", kind.name()), Some(command))),
            );
        }
        let nothing =
            "Nothing: no abend, no key unanswered or slower than 5 seconds, and no finding.";
        let remarks = items.is_empty().then(|| nothing.to_owned()).into_iter().collect();
        Sheet { title: "Worth a look".to_owned(), remarks, items, ..Sheet::default() }
    }
}

// Writes the totals in each format.

const GROUPS: [(&str, &str); 3] =
    [("transaction", "Transaction"), ("map", "Map or MID"), ("key", "Key")];

impl Stats {
    fn ranked(&self) -> impl Iterator<Item = (&'static str, &Tally)> {
        GROUPS
            .iter()
            .zip(&self.sums.groups)
            .flat_map(|((kind, _), groups)| groups.ranked().into_iter().map(|tally| (*kind, tally)))
    }

    fn write_totals(&self, reported: &Reported, out: &mut Vec<u8>) {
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
