//! All that a dump holds.

use std::collections::BTreeMap;

use super::blocks::Blocks;

#[derive(Default)]
pub(super) struct Transcript {
    pub(super) blocks: Blocks,
    /// How the text was read, in sentences.
    pub(super) remarks: Vec<String>,
    /// Lines after which the screen is not known, such as one that was not taken for data and yet
    /// seems to define a non-display field.
    pub(super) lost_screens: Vec<u64>,
    /// Sessions that may have been given another's bytes, each with the line where that starts.
    pub(super) mixed: BTreeMap<usize, u64>,
}

impl From<Blocks> for Transcript {
    fn from(blocks: Blocks) -> Self {
        Self { blocks, ..Self::default() }
    }
}
