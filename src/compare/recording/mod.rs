//! What is kept of each side: its sessions, as lists of steps.

mod events;
mod input;
mod names;
mod open_session;
mod passing;
mod prediction;
mod printing;
mod recorder;
mod screen;
mod screen_reader;
mod shared;
mod side;
mod step;
mod text;

pub(super) use input::SentField;
pub(super) use passing::{digest_of, digests_of};
pub(super) use prediction::Prediction;
pub(super) use printing::Printed;
pub use recorder::Recorder;
pub(super) use screen::Coverage;
pub(crate) use screen::{Field, Highlight, Look, Position, Screen};
pub use side::Recording;
pub(super) use step::CodePageSource;
pub(super) use step::Passing;
pub(crate) use step::{Key, RecordedSession, Step};
pub(crate) use text::Text;
pub(super) use text::Visibility;
