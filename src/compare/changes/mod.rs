//! Compares the steps of two sessions, once they are lined up.

mod fields;
mod inputs;
mod looks;
mod passing;
mod predictions;
mod results;
mod screens;
mod session;

pub(super) use results::Results;
pub(super) use session::SessionComparer;
