//! A key together with the host's answer.

mod check;
mod event;
mod findings;
mod tracker;

pub(crate) use event::LONG_WAIT;
pub use event::{Answer, Exchange};
pub(super) use findings::abend;
pub(super) use tracker::{ExchangeTracker, Key, Response};
