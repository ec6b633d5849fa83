//! Whole sessions: their exchanges, their systems, and the reports of them.

pub(super) mod changes;
pub(super) mod differences;
pub(super) mod exchanges;
pub(super) mod forms;
pub(super) mod masks;
pub(super) mod objects;
pub(super) mod pushed;
pub(super) mod read_back;
pub(super) mod rebuilt;
pub(super) mod session;
pub(super) mod stalls;
pub(super) mod systems;
pub(super) mod totals;
pub(super) mod transfers;
pub(super) mod waits;
pub(super) mod words;
