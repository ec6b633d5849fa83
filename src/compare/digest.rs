//! A hash that is the same on every run, so that a comparison always gives the same report.

use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

pub(super) fn digest(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}
