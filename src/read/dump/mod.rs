//! Hex dumps in the shapes that people paste, and x3270 traces. `docs/dumps.md` shows each shape.

mod block;
mod blocks;
mod conversation;
mod form;
mod hex_call;
mod hints;
mod layouts;
mod line;
mod lines;
mod literal;
mod offsets;
mod quoting;
mod rating;
mod row;
mod scan;
mod sender;
mod text_column;
mod trace;
mod transcribe;
mod transcript;
mod typos;
mod varint;
mod vertical;

pub(crate) use conversation::read_dump;
pub use hints::Area;
pub(crate) use hints::Hints;
pub(crate) use trace::{read_trace, starts_like_trace};
pub use transcribe::read_storage;
