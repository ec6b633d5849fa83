//! What the screen model holds, and what of it is masked.

mod abends;
mod command_lines;
mod crossings;
pub(super) mod display;
mod double_bytes;
pub(super) mod doubts;
mod large;
pub(super) mod logon;
mod losses;
mod marked;
pub(super) mod misfits;
pub(super) mod operator;
pub(super) mod panels;
pub(super) mod partitions;
pub(super) mod screen;
pub(super) mod secrets;
mod several_mishaps;
pub(super) mod sizes;
mod stand_ins;
mod wraps;
