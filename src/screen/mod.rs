//! The model of the terminal's screen: its buffer, fields and modified data tags.
//!
//! It records what is known of each position, and leaves it to `mask` to say what is masked.

mod buffer;

mod index;
mod knowledge;
mod sent;
mod style;
#[cfg(test)]
mod tests;
pub(crate) mod view;
mod write;
mod write_log;

pub(crate) use buffer::{Buffer, Loss, Reception, character_offsets};
pub(crate) use knowledge::{Knowledge, Known, SizeSource};
pub use sent::FieldState;
pub(crate) use sent::{Marks, Mismatch, Sent};
pub(crate) use style::Style;
pub use view::{Field, Screen};
pub(crate) use view::{FieldText, Glyphs, NEW_LINE, Stretch, filter_vtam_text};
pub(crate) use write::{TerminalSizes, Write, WriteFault};
pub(crate) use write_log::{AttributeOrigins, MdtOff, WriteLog};
