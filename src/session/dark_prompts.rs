//! Dark input fields that the host has written over while the keyboard was unlocked.
//!
//! Without TCP's acknowledgements, nothing tells whether a key was already on its way from such a
//! screen. If the new screen has a visible field in the same place, the key fits both.

use std::time::Duration;

use crate::base::Timestamp;
use crate::datastream::Address;
use crate::screen::{Buffer, FieldState, Marks, Sent};

/// No key is on its way for longer.
const LONGEST_CROSSING: Duration = Duration::from_secs(3);
const MOST: usize = 64;

#[derive(Clone, Default)]
pub(super) struct DarkPrompts {
    is_locked: bool,
    /// Each with when it was last seen.
    fields: Vec<(Address, Option<Timestamp>)>,
}

impl DarkPrompts {
    /// Takes a screen that the host is about to write on.
    #[inline]
    pub(super) fn note(&mut self, screen: &Buffer, now: Option<Timestamp>) {
        for address in screen.dark_input_fields().filter(|_| !self.is_locked).take(MOST) {
            self.fields.retain(|&(known, _)| known != address);
            self.fields.push((address, now));
        }
        self.fields.drain(..self.fields.len().saturating_sub(MOST));
    }

    pub(super) fn unlock(&mut self) {
        self.is_locked = false;
    }

    /// Marks what a key may have had in one of them.
    #[inline]
    pub(super) fn mark(&mut self, sent: &mut [Sent], screen: &mut Buffer, now: Option<Timestamp>) {
        self.is_locked = true;
        for (address, seen) in self.fields.drain(..) {
            let is_typed_there =
                |field: &&mut Sent| field.address == address && field.state == FieldState::Entered;
            if let Some(field) = sent.iter_mut().find(is_typed_there)
                && Timestamp::between(seen, now).is_none_or(|age| age <= LONGEST_CROSSING)
            {
                screen.mark_sent(field, Marks::ONCE_HIDDEN);
            }
        }
    }
}
