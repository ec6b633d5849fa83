//! Definitions of one name, as when a folder holds several versions of a source.

use std::ops::Deref;

/// How many of them a new one is compared with.
const MOST_COMPARED: usize = 16;

/// Their indexes in a library's list.
#[derive(Debug, Clone, Default)]
pub(crate) struct Namesakes(Vec<usize>);

impl Namesakes {
    /// Lists `index`, unless one that is listed is the same definition. Returns whether it did.
    pub(crate) fn add_if_new(&mut self, index: usize, is_same: impl Fn(usize) -> bool) -> bool {
        let is_new = !self.0.iter().take(MOST_COMPARED).any(|&known| is_same(known));
        self.0.extend(is_new.then_some(index));
        is_new
    }
}

impl Deref for Namesakes {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}
