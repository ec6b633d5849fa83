//! The model of the terminal's screen: its buffer, fields and modified data tags.
//!
//! It records what is known of each position, and leaves it to `secret` to say what is masked.

mod buffer;
mod ends;
mod gist;
mod index;
mod input;
mod knowledge;
mod label;
mod marks;
mod panel;
mod phrases;
mod receive;
mod sent;
mod stretch;
mod style;
mod view;
mod write;

pub(crate) use buffer::{Buffer, Knowledge};
pub(crate) use ends::{Course, Ends};
pub(crate) use gist::{add_to_gist, gist};
pub(crate) use input::character_offsets;
pub(crate) use marks::Marks;
pub(crate) use panel::{NEW_LINE, filter_vtam_text};
pub(crate) use phrases::{Phrase, Phrases, Written};
pub(crate) use receive::Reception;
pub use sent::FieldState;
pub(crate) use sent::{Misfit, Sent};
pub(crate) use stretch::{Content, Stretch};
pub(crate) use style::Style;
pub use view::{Field, Screen};
pub(crate) use write::WriteTrouble;
