//! What the common abends and messages mean. The text is the manual's own.

use std::sync::LazyLock;

use super::System;
use crate::base::manual::{self, Row};

static ROWS: LazyLock<Vec<Row>> =
    LazyLock::new(|| manual::rows("messages.md", include_str!("../../docs/messages.md")));

/// `code` is an abend code, or a message's id as the manual lists it.
pub(super) fn meaning(system: System, code: &str) -> Option<&'static str> {
    let row =
        ROWS.iter().find(|row| row.cells[0] == code && row.section.starts_with(system.label()))?;
    Some(&row.cells[1])
}
