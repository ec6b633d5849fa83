//! Which marks mask text in one session.

use super::command_line::may_hold_password;
use super::echo::SentSecrets;
use crate::base::{Shortcuts, Side};
use crate::screen::{Buffer, Marks};

/// What the user has asked to see.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Permission {
    pub(crate) shows_hidden: bool,
    pub(crate) shows_unknown: bool,
    /// The user pasted the bytes, and so has seen them already.
    pub(crate) is_pasted: bool,
}

/// Keeps the secrets of one session.
#[derive(Clone)]
pub(crate) struct Secrets {
    permission: Permission,
    shortcuts: Shortcuts,
    pub(super) sent: SentSecrets,
}

impl Secrets {
    pub(crate) fn new(permission: Permission, shortcuts: Shortcuts) -> Self {
        Self { permission, shortcuts, sent: SentSecrets::default() }
    }

    /// The marks that mask text on this screen, and in the records that concern it.
    #[inline]
    pub(crate) fn withheld(&self, screen: &Buffer) -> Marks {
        let Permission { shows_hidden, shows_unknown, is_pasted } = self.permission;
        let secret = Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD;
        let shows_unknown = shows_unknown || (is_pasted && !screen.knowledge().has_had_loss());
        (secret | Marks::UNKNOWN.when(!shows_unknown)).when(!shows_hidden)
    }

    /// Nothing marks a password in Telnet text, so none of the terminal's is shown.
    pub(crate) fn shows_telnet_text(&self, from: Side) -> bool {
        from == Side::Host || self.permission.shows_hidden
    }

    /// Whether typed text is worth reading as a command line.
    #[inline]
    pub(super) fn may_hold_password(&self, text: &[u8]) -> bool {
        !self.shortcuts.are_on() || may_hold_password(text)
    }

    pub(super) fn shows_everything(&self) -> bool {
        self.permission.shows_hidden
    }

    /// An input was lost, and with it whatever was secret in it.
    pub(crate) fn lose_input(&mut self) {
        self.sent.lose_input();
    }
}
