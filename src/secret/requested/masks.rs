//! What the user has asked to have masked.

use regex::{Regex, RegexBuilder};

use super::FieldNames;
use crate::base::ParseError;
use crate::bms::{Map, MapField, MapLibrary};

/// The masks of one run.
#[derive(Debug, Clone, Default)]
pub struct Masks {
    pub all: bool,
    fields: FieldNames,
    pub(super) patterns: Vec<Regex>,
}

impl Masks {
    pub(crate) fn is_empty(&self) -> bool {
        !self.needs_maps() && self.patterns.is_empty()
    }

    /// Whether text that no map accounts for is masked.
    pub(crate) fn needs_maps(&self) -> bool {
        self.all || self.has_fields()
    }

    pub(super) fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    pub(super) fn has_field(&self, map: &Map, field: &MapField) -> bool {
        self.fields.has(map, field)
    }

    /// Adds the fields that a name stands for. It is an error if there is none.
    pub fn add_field(&mut self, name: &str, libraries: &[&MapLibrary]) -> Result<(), ParseError> {
        self.fields.add(name, libraries)
    }

    /// Adds a regular expression.
    pub fn add_pattern(&mut self, pattern: &str) -> Result<(), ParseError> {
        const LARGEST_BYTES: usize = 4 << 20;
        let built =
            RegexBuilder::new(pattern).size_limit(LARGEST_BYTES).build().map_err(|error| {
                let text = error.to_string();
                let cause = text.lines().last().unwrap_or_default().trim_start_matches("error: ");
                ParseError::new(pattern, format!("a regular expression: {cause}"))
            })?;
        if pattern.is_empty() {
            return Err(ParseError::new(pattern, "a pattern that can match any text"));
        }
        self.patterns.push(built);
        Ok(())
    }
}
