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
mod outcome;
mod predictions;
mod reporter;
mod seeds;
mod sheet;
mod stats;
mod table;

pub(crate) use filter::{AddressPattern, Filter, Moment, OUTCOMES};
pub(crate) use maps::write_maps;
pub(crate) use reporter::{Reporter, Seen};
pub(crate) use seeds::Seeds;
pub(crate) use stats::Stats;

use std::any::Any;

use crate::Event;
use crate::session::Detail;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Format {
    #[default]
    Table,
    Jsonl,
    Csv,
    Html,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    pub(crate) format: Format,
    pub(crate) screens: bool,
    pub(crate) verbose: bool,
    /// The table shows each record's bytes, even if it is not verbose.
    pub(crate) dissect: bool,
    /// There are several inputs, so each place needs its file's name.
    pub(crate) name_files: bool,
    pub(crate) colour: bool,
    pub(crate) width: u16,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            format: Format::Table,
            screens: false,
            verbose: false,
            dissect: false,
            name_files: false,
            colour: false,
            width: 100,
        }
    }
}

/// One way of writing events. Each method appends to `out`.
pub(crate) trait Report: Any + Send {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>);

    fn detail(&self) -> Detail;

    /// What goes before all other text.
    fn preamble(&self) -> Vec<u8> {
        Vec::new()
    }

    /// A second report to take half of the sessions, if this kind can be split so.
    fn twin(&self) -> Option<Box<dyn Report>> {
        None
    }

    /// Takes over what its twin has gathered.
    fn absorb(&mut self, _twin: Box<dyn Any>) {}

    /// Writes what is held back, because a live source has gone quiet.
    fn flush(&mut self, _out: &mut Vec<u8>) {}

    /// Ends the report. Returns what the user should be told apart from it.
    fn finish(&mut self, _other_tls: u64, _out: &mut Vec<u8>) -> Vec<String> {
        Vec::new()
    }
}

/// The report of `analyze` and `decode`.
pub(crate) fn of_events(options: Options) -> Box<dyn Report> {
    match options.format {
        Format::Table => Box::new(table::Story::new(options)),
        Format::Jsonl => Box::new(jsonl::JsonLines::new(options)),
        Format::Csv => Box::new(csv::Csv::default()),
        Format::Html => Box::new(html::Page::new(options)),
    }
}
