//! What CICS gives a program for an input. `docs/cics.md` lists the rules.

mod notes;
mod predict;
mod prediction;
mod receive;
mod received;
pub(crate) mod settings;
pub(crate) mod stored;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub(crate) use predict::Predictor;
pub use prediction::{Cause, MappedField, Prediction, Receipt, Resp, Routing};
pub(crate) use received::{ReceiveContext, Received, Turn};
pub use settings::{Handler, InputMessage, Settings, Uctran};
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub(crate) use settings::{Program, Scope};
pub(crate) use stored::{PREFIX, StoredMap, differences};
