//! Compares two recordings by what they mean. It reads no files and knows no formats.
//!
//! `recording` keeps each session as a list of steps, a step being a key and its answer. `pairing`
//! finds the sessions that belong together, `align` lines up their steps, and `changes` compares
//! each pair of steps. Whatever comes in twos is an array, with the old side first.

mod align;
mod changes;
mod clocks;
mod comparison;
mod difference;
mod digest;
mod omissions;
mod pairing;
mod recording;
mod signature;
mod tolerance;
mod version;
mod withheld;

pub use comparison::Comparison;
pub(crate) use comparison::Verdict;
pub(crate) use difference::{Difference, Kind, Topic, Value};
pub(crate) use omissions::{LeftOut, Obstacle, Uncompared};
pub(crate) use pairing::{Match, Pair};
pub(crate) use recording::{Highlight, Key, Look, Position, Screen, Text};
pub use recording::{Recorder, Recording};
pub use tolerance::Criteria;
pub(crate) use version::Version;
pub(crate) use withheld::Shown;
