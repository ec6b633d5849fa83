//! The host's read commands, which decide what kind of record the terminal sends next.

use crate::datastream::{Aid, Command, Inbound, ScreenSize};

/// How a record from the terminal is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    ModifiedFields,
    WholeBuffer,
    Structured,
}

#[derive(Default)]
pub(super) struct Reads {
    pending: Option<Command>,
}

impl Reads {
    pub(super) fn ask(&mut self, read: Command) {
        self.pending = Some(read);
    }

    pub(super) fn forget(&mut self) {
        self.pending = None;
    }

    /// The layout of a record, and the read that it answers.
    #[inline]
    pub(super) fn answer(&mut self, inbound: &Inbound<'_>) -> (Layout, Option<Command>) {
        if inbound.aid() == Aid::STRUCTURED_FIELD {
            return (Layout::Structured, None);
        }
        // A key pressed just as the host sent its read is not the answer to it.
        let answers = self.pending.take_if(|_| inbound.record().len() > 1);
        let has_attribute =
            || inbound.orders().flatten().any(|(_, order)| order.started_field().is_some());
        let is_whole_buffer = answers == Some(Command::ReadBuffer)
            || (inbound.record().len() > ScreenSize::MODEL_2.positions() && has_attribute());
        (if is_whole_buffer { Layout::WholeBuffer } else { Layout::ModifiedFields }, answers)
    }
}
