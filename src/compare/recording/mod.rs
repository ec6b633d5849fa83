//! What is kept of each side: its sessions, as lists of steps.

mod events;
mod input;
mod names;
mod open_session;
mod prediction;
mod recorder;
mod screen;
mod screen_reader;
mod shared;
mod side;
mod step;
mod text;

pub(super) use input::SentField;
pub(super) use prediction::Prediction;
pub use recorder::Recorder;
pub(super) use screen::Coverage;
pub(crate) use screen::{Field, Highlight, Look, Position, Screen};
pub use side::Recording;
pub(super) use step::CodePageSource;
pub(crate) use step::{Key, RecordedSession, Step};
pub(crate) use text::Text;
pub(super) use text::Visibility;
