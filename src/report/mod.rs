//! Turns events into tables, JSON Lines, CSV, HTML, a clean capture, totals and fuzz seeds.

mod answer;
mod area;
mod by_slot;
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
mod look;
mod maps;
mod options;
mod outcome;
mod pcapng;
mod reporter;
mod seeds;
mod seen;
mod sheet;
mod stats;
mod table;
mod writer;
mod zone;

pub(crate) use area::write_area;
pub(crate) use by_slot::BySlot;
pub(crate) use chosen::Chosen;
pub(crate) use csv::Csv;
pub(crate) use filter::{AddressPattern, Filter, Moment, OUTCOMES, Outcomes, Period, parse_offset};
pub(crate) use formats::Listing;
pub use html::Page;
pub(crate) use jsonl::JsonLines;
#[cfg(feature = "fuzzing")]
pub use look::Look;
pub(crate) use maps::write_maps;
pub use options::{Format, Options};
pub(crate) use pcapng::Pcapng;
pub(crate) use reporter::Reporter;
pub(crate) use seeds::Seeds;
pub(crate) use seen::Seen;
pub(crate) use stats::Stats;
pub(crate) use table::Story;
pub(crate) use writer::{Draft, NoteOf, Out, Report, Writer};
pub(crate) use zone::Zone;
