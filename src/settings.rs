//! Everything that an analysis may be told.

use crate::base::Side;
use crate::bms::{MapId, MapLibrary};
use crate::datastream::ScreenSize;
use crate::ebcdic::CodePage;
use crate::mask::Masks;
use crate::mfs::FormatLibrary;
use crate::read::Reader;
use crate::read::capture::KeyLog;
use crate::read::dump::{Area, Hints};
use crate::system::System;
use crate::{cics, ims};

/// Settings for an [`Analyzer`](crate::Analyzer). Start from the default and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Turns off all masking.
    pub show_hidden: bool,
    /// Shows data on a screen that is not known. What is known to be secret stays masked.
    pub show_unknown: bool,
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
    /// The MFS formats to recognise, and their MIDs.
    pub formats: FormatLibrary,
    /// What every terminal talks to. By default that is IMS if `ims` or `formats` is set, CICS if `forced_map`
    /// is, and otherwise told from the traffic.
    pub system: Option<System>,
    /// How CICS is set up.
    pub cics: cics::Settings,
    /// Predicts for IMS, and not for CICS.
    pub ims: Option<ims::Settings>,
    /// Secrets for TLS.
    pub key_log: KeyLog,
    /// Who sent the records of a dump that has no direction marks. By default it is inferred.
    pub dump_sender: Option<Side>,
    /// Reads dumps as input data that has lost its AID and cursor.
    pub dump_area: Option<Area>,
    /// The symbolic input map that a program really got. Every input is compared with it.
    #[doc(hidden)]
    pub got: Option<Vec<u8>>,
    #[doc(hidden)]
    pub masks: Masks,
}

impl Settings {
    /// The system that the user has named or implied.
    pub(crate) fn given_system(&self) -> Option<System> {
        let implied = (self.ims.is_some() || !self.formats.is_empty())
            .then_some(System::Ims)
            .or(self.forced_map.map(|_| System::Cics));
        self.system.or(implied)
    }

    /// The BMS maps, and the pages of the MFS formats.
    pub(crate) fn libraries(&self) -> [&MapLibrary; 2] {
        [&self.maps, &self.formats.screens]
    }

    /// A reader of the inputs that these settings are for.
    #[doc(hidden)]
    pub fn reader(&self) -> Reader<'_> {
        Reader::new(Hints {
            key_log: &self.key_log,
            sender: self.dump_sender,
            area: self.dump_area,
        })
    }
}
