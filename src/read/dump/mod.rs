//! Hex dumps in the shapes that people paste, and x3270 traces. `docs/dumps.md` shows each shape.

mod block;
mod conversation;
mod form;
mod gutter;
mod hints;
mod line;
mod literal;
mod offsets;
mod row;
mod scan;
mod sender;
mod trace;
mod vertical;

pub(crate) use conversation::read_dump;
pub use hints::Area;
pub(crate) use hints::Hints;
pub(crate) use trace::read_trace;
