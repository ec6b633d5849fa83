//! What the reports have in common for each kind of output: JSON, CSV, a terminal and plain tables.

pub(super) mod csv;
pub(super) mod json;
pub(super) mod sheet;
pub(super) mod terminal;
