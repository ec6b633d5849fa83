//! How much of a screen is known. This module alone decides that, and which text it puts in doubt.
//!
//! | State | What the model has | Text that is written or typed |
//! |---|---|---|
//! | [`Known::All`] | What the terminal has | Has no marks |
//! | [`Known::Fields`] | The terminal's fields, but perhaps not its cursor, text or MDTs | Is `UNKNOWN` unless it directly follows a sure attribute |
//! | [`Known::Part`] | Only what was written since it lost track | The same |
//!
//! | Event | From `All` | From `Fields` | From `Part` |
//! |---|---|---|---|
//! | The host erases the screen, or sends a BIND or UNBIND | `All` | `All` | `All` |
//! | CLEAR | `All` | `All` | `Part` |
//! | [`Loss::Meaning`] | `All` | `Fields` | `Part` |
//! | [`Loss::Position`] | `Fields` | `Fields` | `Part` |
//! | [`Loss::Fields`] | `Part` | `Part` | `Part` |
//! | Bytes from the host are lost, an erase may be a record's tail, or there is no memory for its size | `Part` | `Part` | `Part` |
//!
//! A session that is joined late starts in `Part`. On leaving `All`, non-display text is marked
//! `ONCE_HIDDEN`, so that it stays masked if its attribute seems to change.

mod loss;
mod state;
mod write;

pub(crate) use loss::Loss;
pub(crate) use state::{Knowledge, Known, SizeSource};
pub(crate) use write::TerminalSizes;
pub(super) use write::WriteDoubt;
