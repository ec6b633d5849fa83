//! What the user has asked to have masked.

use foldhash::HashSet;
use regex::{Regex, RegexBuilder};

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

/// The mapset, map and name of each field. A map of another release has the same names.
#[derive(Debug, Clone, Default)]
pub struct FieldNames(HashSet<String>);

fn full_name(map: &Map, field: &MapField) -> String {
    [map.mapset(), map.name(), field.name()].join(".")
}

/// A pattern for whole names, from `*` and `?`.
fn wildcards(name: &str) -> Option<Regex> {
    let pattern =
        regex::escape(&name.trim().to_uppercase()).replace(r"\*", "[^.]*").replace(r"\?", "[^.]");
    // A name with no index stands for all of a field's occurrences.
    Regex::new(&format!(r"^{pattern}(\(\d+\))?$")).ok()
}

impl FieldNames {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn has(&self, map: &Map, field: &MapField) -> bool {
        !self.is_empty() && self.0.contains(&full_name(map, field))
    }

    /// Adds the fields called `NAME`, `MAP.NAME`, `MAPSET.NAME` or `MAPSET.MAP.NAME`, in any case and
    /// with wildcards. It is an error if there is none.
    pub fn add(&mut self, name: &str, libraries: &[&MapLibrary]) -> Result<(), ParseError> {
        let fields = || {
            let maps = libraries.iter().flat_map(|library| library.maps());
            maps.flat_map(|map| map.fields().iter().map(move |field| (map, field)))
        };
        let names = |(map, field): (&Map, &MapField)| {
            let own = field.name();
            [
                own.to_owned(),
                format!("{}.{own}", map.name()),
                format!("{}.{own}", map.mapset()),
                full_name(map, field),
            ]
        };
        let pattern = wildcards(name);
        let is_named = |found: &(&Map, &MapField)| {
            pattern
                .as_ref()
                .is_some_and(|pattern| names(*found).iter().any(|name| pattern.is_match(name)))
        };
        let named: Vec<_> =
            fields().filter(is_named).map(|(map, field)| full_name(map, field)).collect();
        if named.is_empty() {
            let wanted = name.to_uppercase();
            let nearest =
                fields().flat_map(names).min_by_key(|known| strsim::levenshtein(known, &wanted));
            let hint =
                nearest.map_or(String::new(), |nearest| format!("; the nearest is {nearest}"));
            return Err(ParseError::new(name, format!("a field of any map that is loaded{hint}")));
        }
        self.0.extend(named);
        Ok(())
    }
}
