//! Errors, findings, limits, places and text. This module knows no other.

mod basis;
mod error;
mod finding;
pub(crate) mod limits;
pub(crate) mod manual;
mod place;
mod spans;
pub(crate) mod text;

pub(crate) use basis::Rule;
pub use basis::{Basis, Certainty, Check, Note};
pub use error::{Error, ParseError};
pub(crate) use finding::Findings;
pub use finding::{Finding, FindingCode};
pub(crate) use place::{NANOS_PER_SECOND, Zone};
pub use place::{Place, Side, Timestamp};
pub(crate) use spans::Spans;
