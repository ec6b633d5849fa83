//! What many steps share: one copy of each list and name, and a digest that is the same on every run.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::bms::{MapField, MapLibrary};
use crate::mask::FieldNames;

pub(super) struct SharedLists<T> {
    lists: HashSet<Rc<[T]>>,
    pub(super) bytes: usize,
}

impl<T> Default for SharedLists<T> {
    fn default() -> Self {
        Self { lists: HashSet::default(), bytes: 0 }
    }
}

impl<T: Clone + Eq + Hash> SharedLists<T> {
    pub(super) fn share(&mut self, list: &[T]) -> Rc<[T]> {
        if let Some(known) = self.lists.get(list) {
            return Rc::clone(known);
        }
        let new = Rc::from(list);
        self.bytes += size_of_val(list);
        self.lists.insert(Rc::clone(&new));
        new
    }
}

// The names that the source gives to fields and maps.

struct Definition {
    name: Box<str>,
    length: Option<usize>,
    is_ignored: bool,
}

/// A pointer, since every screen has many. Two are equal only if they are from one definition;
/// to compare the two sides, use [`Name::as_str`].
#[derive(Clone)]
pub(crate) struct Name(Rc<Definition>);

impl Name {
    pub(crate) fn as_str(&self) -> &str {
        &self.0.name
    }

    /// The field's positions on the screen, by its source.
    pub(in crate::diff) fn length(&self) -> Option<usize> {
        self.0.length
    }

    pub(in crate::diff) fn is_ignored(&self) -> bool {
        self.0.is_ignored
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

#[derive(Default)]
pub(super) struct Names {
    /// By where the source's own definition is, which does not move while it is borrowed.
    of_fields: HashMap<*const MapField, Name>,
    others: HashMap<Box<str>, Name>,
}

fn named(field: &MapField, is_ignored: bool) -> Name {
    Name(Rc::new(Definition { name: field.name().into(), length: Some(field.extent), is_ignored }))
}

impl Names {
    pub(super) fn new(libraries: [&MapLibrary; 2], ignored: &FieldNames) -> Self {
        let mut names = Self::default();
        for map in libraries.into_iter().flat_map(MapLibrary::maps) {
            for field in map.fields().iter().filter(|field| ignored.has(map, field)) {
                names.of_fields.insert(field, named(field, true));
            }
        }
        names
    }

    pub(super) fn of_field(&mut self, field: &MapField) -> Name {
        self.of_fields.entry(field).or_insert_with(|| named(field, false)).clone()
    }

    /// For a map, or a part of an IMS segment.
    pub(super) fn other(&mut self, name: &str) -> Name {
        if let Some(known) = self.others.get(name) {
            return known.clone();
        }
        let new = Name(Rc::new(Definition { name: name.into(), length: None, is_ignored: false }));
        self.others.insert(name.into(), new.clone());
        new
    }
}

// A hash that is the same on every run, so that a comparison always gives the same report.

pub(in crate::diff) fn digest(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}
