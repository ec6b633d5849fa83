//! What CICS gives a program for an input. `docs/cics.md` lists the rules.

mod condition;
mod field;
mod mapping;
mod notes;
mod predict;
mod prediction;
mod received;
pub(crate) mod settings;
pub(crate) mod stored;
mod translate;

pub use field::MappedField;
pub(crate) use predict::Predictor;
pub use prediction::{Cause, Prediction, Receipt, Resp, Routing};
pub(crate) use received::{ReceiveContext, Received, Turn};
pub use settings::{Handler, InputMessage, Settings, Uctran};
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub(crate) use settings::{Program, Scope};
pub(crate) use stored::{PREFIX, StoredMap, differences};
