//! Tells which system a terminal talks to, and reads that system's own messages.

mod clue;
mod kind;
mod message;
mod prefilter;

pub(crate) use clue::Clue;
pub use clue::Page;
pub use kind::System;
pub use message::SystemMessage;
pub(crate) use prefilter::may_hold_clue;
