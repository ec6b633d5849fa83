//! Chooses which events are reported. The screen model has seen them all by then.

mod conditions;
mod event_filter;
mod pattern;
mod period;

pub(crate) use conditions::OUTCOMES;
pub use conditions::{Filter, Outcomes};
pub(super) use event_filter::{Decision, EventFilter};
pub(crate) use pattern::AddressPattern;
pub(crate) use period::{Moment, Period, parse_offset};
