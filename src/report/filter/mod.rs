//! Chooses which events are reported. The screen model has seen them all by then.

mod conditions;
mod gate;
mod pattern;
mod period;

pub(crate) use conditions::{Filter, OUTCOMES, Outcomes};
pub(super) use gate::{Fate, Gate};
pub(crate) use pattern::AddressPattern;
pub(crate) use period::{Moment, Period, parse_offset};
