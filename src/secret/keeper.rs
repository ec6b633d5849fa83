//! Which marks mask text in one session.

use crate::base::Side;
use crate::screen::{Buffer, Marks};

/// What the user has asked to see.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Permission {
    pub(crate) shows_hidden: bool,
    /// The user pasted the bytes, and so has seen them already.
    pub(crate) is_pasted: bool,
}

/// Keeps the secrets of one session.
pub(crate) struct Keeper {
    permission: Permission,
}

impl Keeper {
    pub(crate) fn new(permission: Permission) -> Self {
        Self { permission }
    }

    /// The marks that mask text on this screen, and in the records that concern it.
    #[inline]
    pub(crate) fn withheld(&self, _screen: &Buffer) -> Marks {
        let Permission { shows_hidden, is_pasted } = self.permission;
        let secret = Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD;
        (secret | Marks::UNKNOWN.when(!is_pasted)).when(!shows_hidden)
    }

    /// Nothing marks a password in Telnet text, so none of the terminal's is shown.
    pub(crate) fn shows_telnet_text(&self, from: Side) -> bool {
        from == Side::Host || self.permission.shows_hidden
    }
}
