//! Gives each note once for each map of a session.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::report::outcome::{Outcome, without_rules};
use crate::session::Input;

/// Past this, notes are repeated rather than remembered.
const MOST_REMEMBERED: usize = 256;
/// It names other fields from key to key, and the line under the table counts them each time.
const EMPTY_FIELDS_RULE: &str = "(BMS-23).";

/// The notes that one session has had.
#[derive(Default)]
pub(super) struct GivenNotes {
    /// A hash of each, with the record that it was given at.
    given: Vec<(u64, u64)>,
    /// How many of them are sure to be in the report. A filter may yet drop the rest.
    published: usize,
}

impl GivenNotes {
    /// Takes the rule ids out of an outcome's notes, and puts a pointer in place of those that were given.
    pub(super) fn shorten(&mut self, outcome: &mut Outcome, input: &Input<'_>) {
        let mut earlier = Vec::new();
        outcome.notes.retain_mut(|note| {
            let is_counted = note.ends_with(EMPTY_FIELDS_RULE);
            let kind = if is_counted { EMPTY_FIELDS_RULE } else { &note[..] };
            // A program that loses FSET does so with one record after another.
            let kind = kind.split_once("but record ").map_or((kind, ""), |(fields, rest)| {
                (fields, rest.trim_start_matches(|c: char| c.is_ascii_digit()))
            });
            let hash = FixedState::default().hash_one((input.map_name(), kind));
            match self.given.iter().find(|(known, _)| *known == hash) {
                Some(&(_, record)) if record != input.record => {
                    earlier.extend((!is_counted).then_some(record));
                    return false;
                }
                None if self.given.len() < MOST_REMEMBERED => self.given.push((hash, input.record)),
                _ => {}
            }
            *note = without_rules(note);
            true
        });
        earlier.sort_unstable();
        earlier.dedup();
        if !earlier.is_empty() {
            let records: Vec<_> = earlier.iter().map(|record| format!("#{record}")).collect();
            outcome.notes.push(format!("see also {}.", records.join(" and ")));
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
