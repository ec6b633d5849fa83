//! What the screen model holds, and what of it is masked.

pub(super) mod display;
pub(super) mod doubts;
pub(super) mod operator;
pub(super) mod panels;
pub(super) mod partitions;
pub(super) mod screen;
pub(super) mod secrets;
