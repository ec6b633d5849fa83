//! The terminal's display: its screen, its sizes, and what records do to them.

mod draw;
mod history;
mod lifecycle;
mod memory;
mod partitions;
mod receive;
mod sizes;
mod state;

pub(super) use draw::{DrawContext, Effects};
pub(super) use history::{Change, History, Timing};
pub(super) use lifecycle::Display;
pub(super) use memory::ScreenMemory;
pub(super) use sizes::Sizes;
