//! Fields of the source that the user has picked by name.

use foldhash::HashSet;
use regex::Regex;

use crate::base::ParseError;
use crate::bms::{Map, MapField, MapLibrary};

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
