//! Turns events into tables, JSON Lines, CSV, HTML, totals and fuzz seeds.

mod answer;
mod area;
mod by_slot;
mod csv;
mod describe;
pub(crate) mod dissect;
mod fields;
mod filter;
mod formats;
mod html;
mod json;
mod jsonl;
mod look;
mod maps;
mod options;
mod outcome;
mod reporter;
mod seeds;
mod seen;
mod sheet;
mod stats;
mod table;
mod writer;
mod zone;

pub(crate) use area::write_area;
pub(crate) use filter::{AddressPattern, Filter, Moment, OUTCOMES, Period, parse_offset};
pub(crate) use formats::Listing;
pub(crate) use maps::write_maps;
pub(crate) use options::{Format, Options};
pub(crate) use reporter::Reporter;
pub(crate) use seeds::Seeds;
pub(crate) use seen::Seen;
pub(crate) use stats::Stats;
pub(crate) use writer::Report;
pub(crate) use zone::Zone;

/// The report of `analyze` and `decode`.
pub(crate) fn of_events(options: Options) -> Box<dyn Report> {
    match options.format {
        Format::Table => Box::new(table::Story::new(options)),
        Format::Jsonl => Box::new(jsonl::JsonLines::new(options)),
        Format::Csv => Box::new(csv::Csv::new(options)),
        Format::Html => Box::new(html::Page::new(options)),
    }
}
