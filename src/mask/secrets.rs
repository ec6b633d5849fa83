//! Which marks mask text in one session.

use std::ops::Range;
use std::sync::Arc;

use super::known::KnownSecrets;
use super::values::MaskedValues;
use crate::base::{Side, Spans};
use crate::read::wire::StandIns;
use crate::screen::{Buffer, Marks};

/// What the user has asked to see.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Permission {
    pub(crate) shows_hidden: bool,
    pub(crate) shows_unknown: bool,
    /// The user pasted the bytes, and so has seen them already.
    pub(crate) is_pasted: bool,
    /// The user has given a mask. It holds even with `shows_hidden`.
    pub(crate) has_masks: bool,
}

/// Keeps the secrets of one session.
#[derive(Clone)]
pub(crate) struct Secrets {
    permission: Permission,
    pub(super) known: KnownSecrets,
    pub(super) values: MaskedValues,
    /// The next block of a transfer in DFT mode is its closing message.
    pub(super) awaits_transfer_message: bool,
    /// The screen asks for the next block of an upload in CUT mode.
    pub(super) awaits_upload: bool,
    /// Those of the record in hand.
    pub(crate) stand_ins: Option<Arc<StandIns>>,
}

impl Secrets {
    pub(crate) fn new(permission: Permission) -> Self {
        Self {
            permission,
            known: KnownSecrets::default(),
            values: MaskedValues::default(),
            awaits_transfer_message: false,
            awaits_upload: false,
            stand_ins: None,
        }
    }

    /// The marks that mask text on this screen, and in the records that concern it.
    #[inline]
    pub(crate) fn withheld(&self, screen: &Buffer) -> Marks {
        let Permission { shows_hidden, shows_unknown, is_pasted, has_masks } = self.permission;
        let secret = Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD;
        let shows_unknown = shows_unknown || (is_pasted && !screen.knowledge().has_had_loss());
        // No mask can be applied to a file or a print job, so with one they stay masked whole.
        (secret | Marks::UNKNOWN.when(!shows_unknown)).when(!shows_hidden)
            | Marks::CONTENTS.when(!shows_hidden || has_masks)
            | Marks::REQUESTED.when(has_masks)
            | Marks::STAND_IN
    }

    /// The mark of the stand-ins of the record in hand, and where they are.
    #[inline]
    pub(super) fn marked_stand_ins(&self) -> Option<(Marks, &Spans)> {
        let StandIns { spans, are_for_data } = self.stand_ins.as_deref()?;
        Some((if *are_for_data { Marks::STANDS_FOR_DATA } else { Marks::STANDS_FOR_SECRET }, spans))
    }

    /// Stars are not worth remembering, and would mask real ones.
    pub(super) fn is_real(&self, span: &Range<usize>) -> bool {
        self.marked_stand_ins().is_none_or(|(_, spans)| !spans.overlaps(span.clone()))
    }

    /// Nothing marks a password in Telnet text, so none of the terminal's is shown. It has no fields
    /// either, so with a mask none at all is.
    pub(crate) fn shows_telnet_text(&self, from: Side) -> bool {
        (from == Side::Host || self.permission.shows_hidden) && !self.permission.has_masks
    }

    /// Whether a value is masked wherever it shows.
    pub(crate) fn is_withheld(&self, value: &[u8]) -> bool {
        !self.permission.shows_hidden && self.known.has(value)
    }

    pub(crate) fn is_pasted(&self) -> bool {
        self.permission.is_pasted
    }

    pub(super) fn shows_everything(&self) -> bool {
        self.permission.shows_hidden && !self.permission.has_masks
    }

    /// The host may have had an input that was not seen, though there is no gap to prove it.
    pub(crate) fn suspect_lost_input(&mut self) {
        self.known.lacks_input = true;
    }

    /// An input was lost or came before the capture, and with it whatever was secret in it.
    pub(crate) fn lose_input(&mut self) {
        self.known.lose_input();
    }
}
