//! Everything that an analysis may be told.

use crate::bms::{MapId, MapLibrary};
use crate::capture::KeyLog;
use crate::datastream::{Address, Aid, ScreenSize};
use crate::ebcdic::CodePage;
use crate::{Side, cics, ims};

/// Settings for an [`Analyzer`](crate::Analyzer). Start from the default and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Turns off the masking of non-display fields and IMS passwords.
    pub show_hidden: bool,
    /// The code page. By default it is what the terminal announced, or else 037.
    pub code_page: Option<CodePage>,
    /// The default screen size, in place of what the session says.
    pub default_size: Option<ScreenSize>,
    /// The alternate screen size, in place of what the session says.
    pub alternate_size: Option<ScreenSize>,
    /// The BMS maps to recognise.
    pub maps: MapLibrary,
    /// The one of `maps` that every input is received with, whatever is on the screen.
    pub forced_map: Option<MapId>,
    /// How CICS is set up.
    pub cics: cics::Settings,
    /// Predicts for IMS MFS bypass, and not for CICS.
    pub ims: Option<ims::Settings>,
    /// Secrets for TLS.
    pub key_log: KeyLog,
    /// Who sent the records of a dump that has no direction marks. By default it is inferred.
    pub dump_sender: Option<Side>,
    /// Reads dumps as input data that has lost its AID and cursor.
    pub dump_area: Option<Area>,
}

/// Input data as a CICS program holds it, with no AID or cursor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Area {
    /// Whether the 12-byte prefix of a RECEIVE MAP FROM area comes first.
    pub has_prefix: bool,
    /// EIBAID. The default is ENTER.
    pub aid: Aid,
    /// EIBCPOSN, if it is known.
    pub cursor: Option<Address>,
}

impl Default for Area {
    fn default() -> Self {
        Self { has_prefix: false, aid: Aid::ENTER, cursor: None }
    }
}
