//! A key together with the host's answer.

mod check;
mod event;
mod trouble;
mod waiter;

pub(crate) use event::PATIENCE;
pub use event::{Answer, Exchange};
pub(super) use trouble::abend;
pub(super) use waiter::{Key, Said, Waiter};
