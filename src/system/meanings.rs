//! What the common abends and messages mean. The text is the manual's own.

use std::sync::LazyLock;

use super::System;

const PAGE: &str = include_str!("../../docs/messages.md");

/// The first two cells of each row, with the system that the heading above it starts with.
static MEANINGS: LazyLock<Vec<(System, &str, &str)>> = LazyLock::new(|| {
    let rows = |section: &'static str| {
        let system = System::ALL.into_iter().find(|system| section.starts_with(system.label()));
        section.lines().filter_map(move |line| {
            let mut cells = line.strip_prefix("| ")?.split(" | ");
            Some((system?, cells.next()?, cells.next()?))
        })
    };
    PAGE.split("\n## ").flat_map(rows).collect()
});

/// `code` is an abend code, or a message's id as the manual lists it.
pub(super) fn meaning(system: System, code: &str) -> Option<&'static str> {
    MEANINGS.iter().find(|row| (row.0, row.1) == (system, code)).map(|&(.., meaning)| meaning)
}
