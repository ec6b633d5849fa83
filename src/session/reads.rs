//! The host's read commands, which decide what kind of record the terminal sends next.

use crate::datastream::{Aid, Command, Inbound, ScreenSize};

/// How a record from the terminal is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    ModifiedFields,
    WholeBuffer,
    Structured,
}

#[derive(Clone, Default)]
pub(super) struct Reads {
    pending: Option<Command>,
    /// The AID of the last key, which a terminal repeats in its answers until it is unlocked.
    held: Option<Aid>,
    /// The AID that the answer to the pending read has, if it has that of a key.
    expected: Option<Aid>,
    /// A key came where the answer was due. It may have been the answer, for a key that was not seen.
    was_crossed: bool,
    /// The pending read came after a gap, and may be only the last byte of another record.
    is_doubtful: bool,
}

impl Reads {
    pub(super) fn ask(&mut self, read: Command, is_doubtful: bool) {
        (self.pending, self.expected, self.was_crossed) = (Some(read), self.held, false);
        self.is_doubtful = is_doubtful;
    }

    pub(super) fn forget(&mut self) {
        *self = Self::default();
    }

    /// The host has restored the keyboard.
    #[inline]
    pub(super) fn unlock(&mut self) {
        self.held = None;
        if self.was_crossed {
            self.forget();
        }
    }

    /// The layout of a record, and the read that it answers. A key answers none.
    #[inline]
    pub(super) fn answer(
        &mut self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        size: ScreenSize,
    ) -> (Layout, Option<Command>) {
        let (aid, length) = (inbound.aid(), inbound.record().len());
        if aid == Aid::STRUCTURED_FIELD {
            return (Layout::Structured, None);
        }
        let has_attribute =
            || inbound.orders().flatten().any(|(_, order)| order.started_field().is_some());
        // After a doubtful read, only what no key sends counts as its answer.
        let is_answer = aid.is_reply() || (self.expected == Some(aid) && !self.is_doubtful);
        let is_whole_buffer = match self.pending {
            Some(Command::ReadBuffer) => {
                let may_be_all = (!is_whole || length > size.positions()) && !self.is_doubtful;
                length > 1 && (is_answer || may_be_all || has_attribute())
            }
            _ => length > ScreenSize::MODEL_2.positions() && has_attribute(),
        };
        let layout = if is_whole_buffer { Layout::WholeBuffer } else { Layout::ModifiedFields };
        let answers = self
            .pending
            .take_if(|read| is_whole_buffer || (is_answer && *read != Command::ReadBuffer));
        if answers.is_none() && !aid.is_reply() && !is_whole_buffer {
            (self.held, self.expected, self.was_crossed) =
                (Some(aid), Some(aid), self.pending.is_some());
        }
        (layout, answers)
    }
}
