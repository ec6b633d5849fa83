//! What an input tells of the MOD that answers it (MFS-14).

use crate::base::{Certainty, Note};
use crate::ebcdic::invariant;
use crate::screen::Buffer;

/// What is expected in answer to an input.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) enum Reply {
    #[default]
    Unknown,
    Mod(NextMod),
    /// IMS refuses the input with a message.
    Refusal,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct NextMod {
    pub(super) name: String,
    /// The MID whose NXT it is. With none, /FORMAT asked for it.
    pub(super) default_of: Option<String>,
}

impl NextMod {
    /// How sure it is that this MOD is on the screen, and why. `others` are the MIDs that it rules out.
    pub(super) fn grounds(&self, others: &[String]) -> (Certainty, Note) {
        let name = &self.name;
        let Some(mid) = &self.default_of else {
            let note = format!("/FORMAT asked for the MOD {name}, whose NXT applies.");
            return (Certainty::Inferred, Note::by_rule("MFS-14", note));
        };
        let other = match others {
            [] => "the input is edited otherwise".to_owned(),
            _ => format!("{} may apply; choose with --mid", others.join(" or ")),
        };
        let note = format!(
            "The screen is taken to be from the MOD {name}, the default reply to {mid}. If the program named another MOD, {other}."
        );
        (Certainty::Assumed, Note::by_rule("MFS-14", note))
    }
}

/// Whether IMS itself may have answered, in the format's SYSMSG field (MFS-47).
pub(super) fn may_show_ims_message(screen: &Buffer) -> bool {
    const PREFIX: [u8; 3] = invariant(b"DFS");
    let cells = screen.cells();
    let is_id = |at: usize| matches!(cells.get(at + PREFIX.len()), Some(0xF0..=0xF9));
    !screen.knowledge().has_fields() || memchr::memmem::find_iter(cells, &PREFIX).any(is_id)
}
