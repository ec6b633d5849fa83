//! What is kept of each side: its sessions, as lists of steps.

mod input;
mod names;
mod prediction;
mod recorder;
mod screen;
mod screen_reader;
mod shared;
mod step;
mod text;

pub(super) use input::SentField;
pub(super) use prediction::Prediction;
pub use recorder::{Recorder, Recording};
pub(super) use screen::Coverage;
pub(crate) use screen::{Field, Highlight, Look, Position, Screen};
pub(super) use step::CodePageSource;
pub(crate) use step::{Key, RecordedSession, Step};
pub(crate) use text::Text;
pub(super) use text::Visibility;
