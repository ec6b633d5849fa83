//! Hex dumps in the shapes that people paste, and x3270 traces. `docs/dumps.md` shows each shape.

mod block;
mod conversation;
mod layouts;
mod line;
mod literal;
mod offsets;
mod rating;
mod scan;
mod text_column;
mod trace;
mod transcribe;

pub(crate) use conversation::read_dump;
pub use rating::Area;
pub(crate) use rating::Hints;
pub(crate) use trace::{read_trace, starts_like_trace};
pub use transcribe::read_storage;
