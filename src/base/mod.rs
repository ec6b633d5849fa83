//! Errors, findings, limits, places and text. This module knows no other.

mod basis;
mod check;
mod error;
mod finding;
pub(crate) mod limits;
pub(crate) mod manual;
mod note;
mod place;
mod spans;
pub(crate) mod text;
mod zone;

pub(crate) use basis::Rule;
pub use basis::{Basis, Certainty};
pub use check::Check;
pub use error::{Error, ParseError};
pub(crate) use finding::Findings;
pub use finding::{Finding, FindingCode};
pub use note::Note;
pub(crate) use place::NANOS_PER_SECOND;
pub use place::{Place, Side, Timestamp};
pub(crate) use spans::Spans;
pub(crate) use zone::Zone;
