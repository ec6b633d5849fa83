//! File transfers by IND$FILE.

mod event;
mod tracker;

pub use event::{Transfer, TransferDirection, TransferMode, TransferResult};
pub(super) use tracker::{Interruption, TransferTracker};
