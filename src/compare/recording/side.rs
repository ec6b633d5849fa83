//! All that is kept of one side.

use std::collections::BTreeSet;

use super::printing::Printed;
use super::step::RecordedSession;

/// One side of a comparison.
#[derive(Default)]
pub struct Recording {
    pub(crate) name: String,
    /// By number. Each has a screen or a key.
    pub(crate) sessions: Vec<RecordedSession>,
    pub(crate) shows_hidden: bool,
    pub(crate) shows_unknown: bool,
    /// The user's masks cover some data and show the rest.
    pub(in crate::compare) masks_some: bool,
    /// The user named the one session that was read.
    pub(in crate::compare) is_chosen: bool,
    pub(in crate::compare) printed: Printed,
    /// A printer's session lacks bytes.
    pub(in crate::compare) may_lack_printing: bool,
    pub(in crate::compare) has_telnet_text: bool,
    /// What the findings say of traffic that could not be read.
    pub(in crate::compare) losses: BTreeSet<String>,
}
