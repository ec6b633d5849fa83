//! One copy of each list that many steps have, such as the fields of a map.

use std::hash::Hash;
use std::rc::Rc;

use foldhash::HashSet;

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
