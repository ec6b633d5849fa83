//! The model of the terminal's screen: its buffer, fields and modified data tags.

mod buffer;
mod index;
mod input;
mod label;
mod style;
mod view;
mod write;

pub(crate) use buffer::{Buffer, Knowledge};
pub use input::FieldState;
pub(crate) use input::{Misfit, Sent};
pub(crate) use style::Style;
pub use view::{Field, Screen};
pub(crate) use view::{Glyph, GlyphKind};
pub(crate) use write::WriteTrouble;
