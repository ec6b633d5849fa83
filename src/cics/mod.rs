//! What CICS gives a program for an input. `docs/cics.md` lists the rules.

mod condition;
mod mapping;
mod predict;
mod prediction;
mod received;
mod settings;
mod translate;
mod traps;

pub(crate) use predict::Predictor;
pub use prediction::{Cause, Handler, MappedField, Prediction, Receipt, Resp, Routing};
pub(crate) use received::{Circumstances, Received, Turn};
pub use settings::{InputMessage, Settings, Uctran};
