//! Chooses which events are reported. The screen model has seen them all by then.

mod conditions;
mod event_filter;
mod reporter;

pub(crate) use conditions::{AddressPattern, Moment, OUTCOMES, Period, parse_offset};
pub use conditions::{Filter, Outcomes};
pub(super) use event_filter::{Decision, EventFilter};
pub(crate) use reporter::{Chosen, Reporter};
