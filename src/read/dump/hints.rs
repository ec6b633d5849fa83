//! What the user says of a dump that its text does not.

use crate::base::Side;
use crate::datastream::{Address, Aid};
use crate::read::capture::KeyLog;

#[derive(Clone, Copy)]
pub(crate) struct Hints<'a> {
    pub(crate) key_log: &'a KeyLog,
    /// Who sent what has no direction mark.
    pub(crate) sender: Option<Side>,
    pub(crate) area: Option<Area>,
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
