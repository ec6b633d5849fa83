//! Source files, however they left the mainframe: their lines, COPY, and the assembler's statements.

mod copy;
mod lines;
mod operand;
mod statement;
#[cfg(all(test, feature = "cli"))]
mod tests;

use std::ops::Deref;

pub(crate) use copy::{Expander, Expansion, Library, Members, SourceFile};
pub(crate) use operand::{Operand, Operands};
pub(crate) use statement::{Statement, Statements};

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
