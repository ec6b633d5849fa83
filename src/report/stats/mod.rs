//! The report of `stats`: what is worth a look, and totals by session, transaction, map and key.

mod command;
mod counter;
mod entry;
mod opening;
mod problems;
mod render;
mod sums;
mod tally;
mod times;
mod totals;

pub use command::AnalyzeCommand;
use counter::{Counter, NewName};
use sums::Sums;

use super::{Format, Options, Out, Report, Reported};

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
        if self.options.format == Format::Csv { render::Columns::header_row() } else { Vec::new() }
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
