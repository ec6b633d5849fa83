//! What CICS and IMS make of an input, and the source that says so.

pub(super) mod bms;
pub(super) mod bypass;
mod chains;
mod edits;
mod formats;
pub(super) mod mfs;
pub(super) mod modes;
mod programs;
pub(super) mod receipts;
pub(super) mod receive_map;
mod remarks;
pub(super) mod routes;
pub(super) mod segments;
pub(super) mod stored;
