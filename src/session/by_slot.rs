//! Something for each open session.

use super::Session;
use crate::read::wire::Slot;

#[derive(Debug, Clone)]
pub(crate) struct BySlot<T>(Vec<T>);

impl<T> Default for BySlot<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Default> BySlot<T> {
    #[inline]
    pub(crate) fn of(&mut self, session: &Session) -> &mut T {
        self.at(session.slot)
    }

    #[inline]
    pub(crate) fn at(&mut self, slot: Slot) -> &mut T {
        let slot = slot.0 as usize;
        if self.0.len() <= slot {
            self.0.resize_with(slot + 1, T::default);
        }
        &mut self.0[slot]
    }

    pub(crate) fn all(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut()
    }

    #[inline]
    pub(crate) fn take(&mut self, session: &Session) -> T {
        std::mem::take(self.of(session))
    }
}
