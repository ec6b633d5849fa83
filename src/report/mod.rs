//! Turns events into tables, JSON Lines, CSV, HTML, a clean capture, totals and fuzz seeds.

mod answer;
mod appearance;
mod area;
mod cell;
mod chosen;
mod csv;
mod describe;
pub(crate) mod dissect;
mod fields;
mod filter;
mod formats;
mod html;
mod json;
mod jsonl;
mod maps;
mod options;
mod outcome;
pub(crate) mod pcapng;
mod reported;
mod reporter;
mod seeds;
mod sheet;
mod stats;
mod table;
mod writer;
mod zone;

#[cfg(feature = "fuzzing")]
pub use appearance::Appearance;
pub(crate) use area::write_area;
pub(crate) use chosen::Chosen;
pub(crate) use csv::Csv;
pub(crate) use filter::{AddressPattern, Moment, OUTCOMES, Period, parse_offset};
pub use filter::{Filter, Outcomes};
pub(crate) use formats::Listing;
pub use html::Page;
pub(crate) use jsonl::JsonLines;
pub(crate) use maps::write_maps;
pub use options::{Format, Options};
pub(crate) use pcapng::Pcapng;
pub(crate) use reported::Reported;
pub(crate) use reporter::Reporter;
pub(crate) use seeds::Seeds;
pub(crate) use stats::Stats;
pub(crate) use table::TableReport;
pub(crate) use writer::{Draft, NoteOf, Out, Report, Writer};
pub(crate) use zone::Zone;
