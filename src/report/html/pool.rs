//! Keeps each row of the page once, however many steps show it.

use foldhash::HashMap;
use serde::Serialize;

use super::part::Row;

/// The place of a value in the pool.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Id(u32);

#[derive(Default)]
pub(super) struct Pool {
    ids: HashMap<Box<str>, Id>,
    pub(super) bytes: usize,
}

impl Pool {
    pub(super) fn row(&mut self, row: Row) -> Id {
        let next = Id(self.ids.len() as u32);
        *self.ids.entry(row.into()).or_insert_with_key(|row| {
            self.bytes += row.len() + 2;
            next
        })
    }

    pub(super) fn value(&mut self, value: &impl Serialize) -> Id {
        self.row(serde_json::to_string(value).unwrap_or_default())
    }

    /// A list of rows, which is itself kept once.
    pub(super) fn list(&mut self, rows: Vec<Row>) -> Id {
        let ids: Vec<_> = rows.into_iter().map(|row| self.row(row)).collect();
        self.value(&ids)
    }

    pub(super) fn in_order(&self) -> Vec<&str> {
        let mut rows = vec![""; self.ids.len()];
        self.ids.iter().for_each(|(row, id)| rows[id.0 as usize] = row);
        rows
    }
}
