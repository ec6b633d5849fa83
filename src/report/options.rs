//! How a report is to look.

use super::Zone;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Format {
    #[default]
    Table,
    Jsonl,
    Csv,
    Html,
    Pcapng,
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
    /// One line for each key.
    pub(crate) brief: bool,
    /// Such a line is cut at `width`, because it goes to a terminal.
    pub(crate) clips: bool,
    pub(crate) zone: Zone,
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
            brief: false,
            clips: false,
            zone: Zone::default(),
        }
    }
}
