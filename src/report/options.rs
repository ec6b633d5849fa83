//! How a report is to look.

use crate::base::Zone;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Table,
    Jsonl,
    Csv,
    Html,
    Pcapng,
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub format: Format,
    pub screens: bool,
    pub verbose: bool,
    /// Every field gets a row, and not only those that changed.
    pub all_fields: bool,
    /// A filter may leave out some of a session's records.
    pub has_omissions: bool,
    /// The table shows each record's bytes, even if it is not verbose.
    pub dissect: bool,
    /// There are several inputs, so each place needs its file's name.
    pub name_files: bool,
    pub colour: bool,
    pub width: u16,
    /// One line for each key.
    pub brief: bool,
    /// Such a line is cut at `width`, because it goes to a terminal.
    pub clips: bool,
    pub zone: Zone,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            format: Format::Table,
            screens: false,
            verbose: false,
            all_fields: false,
            has_omissions: false,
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
