//! Whether the keyboard is locked, and since when.

use std::time::Duration;

use crate::base::Timestamp;

#[derive(Default)]
pub(super) struct Keyboard {
    locked_since: Option<Timestamp>,
}

impl Keyboard {
    pub(super) fn lock(&mut self, now: Option<Timestamp>) {
        self.locked_since = now;
    }

    /// Returns how long it was locked, if that is known.
    pub(super) fn unlock(&mut self, now: Option<Timestamp>) -> Option<Duration> {
        let (then, now) = self.locked_since.take().zip(now)?;
        Some(Duration::from_nanos(now.nanos_since(then)))
    }

    /// What was lost may have locked or unlocked it.
    pub(super) fn forget(&mut self) {
        self.locked_since = None;
    }
}
