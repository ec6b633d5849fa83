//! What a screen says: its labels, its title, its clocks and its message to the operator.

mod clock;
mod label;
mod phrases;
mod summary;

pub(crate) use clock::{HOUR, Stamp, TIMES, differ_only_in_clock, zones};
pub(crate) use label::{LONGEST_USER, without_leaders};
pub(crate) use phrases::{Phrase, Phrases};
pub(crate) use summary::{Part, Written, add_to_summary};
