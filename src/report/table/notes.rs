//! Gives each note once for each map of a session.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::base::Note;
use crate::session::Input;

/// Past this, notes are repeated rather than remembered.
const MOST_REMEMBERED: usize = 256;
/// It names other fields from key to key, and the line under the table counts them each time.
const EMPTY_FIELDS_RULE: &str = "BMS-23";

/// The notes that one session has had.
#[derive(Default)]
pub(super) struct GivenNotes {
    /// A hash of each, with the record that it was given at.
    given: Vec<(u64, u64)>,
    /// How many of them are sure to be in the report. A filter may yet drop the rest.
    published: usize,
}

impl GivenNotes {
    /// Puts a pointer in place of the notes that were given.
    pub(super) fn shorten(&mut self, notes: &mut Vec<Note>, input: &Input<'_>) {
        let mut earlier = Vec::new();
        notes.retain(|note| {
            let is_counted = note.rule == Some(EMPTY_FIELDS_RULE);
            let gist = if is_counted { "" } else { note.gist.as_deref().unwrap_or(&note.text) };
            let hash = FixedState::default().hash_one((input.map_name(), note.rule, gist));
            match self.given.iter().find(|(known, _)| *known == hash) {
                Some(&(_, record)) if record != input.record => {
                    earlier.extend((!is_counted).then_some(record));
                    return false;
                }
                None if self.given.len() < MOST_REMEMBERED => self.given.push((hash, input.record)),
                _ => {}
            }

            true
        });
        earlier.sort_unstable();
        earlier.dedup();
        if !earlier.is_empty() {
            let records: Vec<_> = earlier.iter().map(|record| format!("#{record}")).collect();
            notes.push(Note::new(format!("see also {}.", records.join(" and "))));
        }
    }

    /// What was written since the last call is in the report, or is dropped.
    pub(super) fn settle(&mut self, is_published: bool) {
        if is_published {
            self.published = self.given.len();
        }
        self.given.truncate(self.published);
    }
}
