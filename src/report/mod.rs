//! Turns events into tables, JSON Lines, CSV, HTML, totals and fuzz seeds.

mod csv;
mod describe;
pub(crate) mod dissect;
mod fields;
mod filter;
mod html;
mod json;
mod jsonl;
mod look;
mod maps;
mod options;
mod outcome;
mod predictions;
mod reporter;
mod seeds;
mod sheet;
mod stats;
mod table;
mod writer;

pub(crate) use filter::{AddressPattern, Filter, Moment, OUTCOMES};
pub(crate) use maps::write_maps;
pub(crate) use options::{Format, Options};
pub(crate) use reporter::{Reporter, Seen};
pub(crate) use seeds::Seeds;
pub(crate) use stats::Stats;
pub(crate) use writer::Report;

/// The report of `analyze` and `decode`.
pub(crate) fn of_events(options: Options) -> Box<dyn Report> {
    match options.format {
        Format::Table => Box::new(table::Story::new(options)),
        Format::Jsonl => Box::new(jsonl::JsonLines::new(options)),
        Format::Csv => Box::new(csv::Csv::default()),
        Format::Html => Box::new(html::Page::new(options)),
    }
}
