//! The terminal's display: its screen, its sizes, and what records do to them.

mod draw;
mod history;
mod partitions;
mod picture;
mod receive;
mod room;
mod sizes;
mod state;

pub(super) use draw::{Canvas, Effects};
pub(super) use history::{Change, History, Timing};
pub(super) use room::Room;
pub(super) use sizes::Sizes;
pub(super) use state::Display;
