//! The model of the terminal's screen: its buffer, fields and modified data tags.
//!
//! It records what is known of each position, and leaves it to `secret` to say what is masked.

mod buffer;
mod clock;
pub(crate) mod field_text;
mod index;
mod input;
mod knowledge;
mod label;
mod marking;
mod marks;
mod message_line;
mod origins;
mod panel;
mod phrases;
mod receive;
mod sent;
mod sign_on;
mod stretch;
mod style;
mod summary;
#[cfg(test)]
mod tests;
mod title;
mod view;
mod write;
mod write_log;

pub(crate) use buffer::Buffer;
#[cfg(feature = "reports")]
pub(crate) use clock::{HOUR, Stamp, TIMES, differ_only_in_clock, zones};
pub(crate) use field_text::FieldText;
pub(crate) use input::character_offsets;
pub(crate) use knowledge::{Knowledge, Known, Loss, SizeSource, TerminalSizes};
#[cfg(feature = "reports")]
pub(crate) use label::without_leaders;
pub(crate) use marks::Marks;
pub(crate) use origins::{AttributeOrigins, MdtOff};
pub(crate) use panel::{NEW_LINE, filter_vtam_text};
pub(crate) use phrases::{Phrase, Phrases};
pub(crate) use receive::Reception;
pub use sent::FieldState;
pub(crate) use sent::{Mismatch, Sent};
pub(crate) use sign_on::LONGEST_USER;
pub(crate) use stretch::{Glyphs, Stretch};
pub(crate) use style::Style;
pub(crate) use summary::{Part, Written, add_to_summary};
pub use view::{Field, Screen};
pub(crate) use write::{Write, WriteFault};
pub(crate) use write_log::WriteLog;
