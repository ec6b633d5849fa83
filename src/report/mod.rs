//! Turns events into tables, JSON Lines, CSV, HTML, a clean capture, totals and fuzz seeds.

mod csv;
mod diff;
mod encode;
mod filter;
mod html;
mod jsonl;
mod listing;
pub(crate) mod pcapng;
mod reported;
mod seeds;
mod stats;
mod table;
mod writer;

pub(crate) use csv::Csv;
pub(crate) use diff::remarks_on_comparison;
pub use diff::write_comparison;
pub(crate) use filter::{AddressPattern, Moment, OUTCOMES, Period, parse_offset};
pub(crate) use filter::{Chosen, Reporter};
pub use filter::{Filter, Outcomes};
pub use html::Page;
pub(crate) use jsonl::JsonLines;
pub(crate) use listing::{Listing, write_area, write_maps};
pub(crate) use pcapng::Pcapng;
pub(crate) use reported::Reported;
pub(crate) use seeds::Seeds;
pub use stats::AnalyzeCommand;
pub(crate) use stats::Stats;
pub(crate) use table::TableReport;
pub(crate) use writer::{Draft, NoteOf, Out, Report, Writer};
pub use writer::{Format, Options};
