//! Finds the lists all of whose items pass a test, and tests a shared start only once.

/// Items that are kept after a list has parted from all others. Few lists pass so many by chance.
const TAIL: usize = 8;

enum Node<T> {
    /// If it fails, the walk goes on at `skip`, past all the lists that start this way.
    Item { item: T, skip: u32 },
    /// The end of the list with this number.
    End(usize),
}

/// Its nodes are in depth-first order, so a walk only moves forward.
pub(super) struct Trie<T>(Vec<Node<T>>);

impl<T: Copy + Ord> Trie<T> {
    /// Each list comes with its number.
    pub(super) fn new(mut lists: Vec<(&[T], usize)>) -> Self {
        lists.sort_unstable();
        let shared = |one: &[T], other: &[T]| {
            one.iter().zip(other).take_while(|(own, others)| own == others).count()
        };
        let (mut nodes, mut open) = (Vec::new(), Vec::new());
        for (at, &(list, number)) in lists.iter().enumerate() {
            let with_next = lists.get(at + 1).map_or(0, |(next, _)| shared(list, next));
            let length = list.len().min(open.len().max(with_next) + TAIL);
            for &item in &list[open.len()..length] {
                open.push(nodes.len());
                nodes.push(Node::Item { item, skip: 0 });
            }
            nodes.push(Node::End(number));
            let end = nodes.len() as u32;
            for closed in open.drain(with_next..) {
                if let Node::Item { skip, .. } = &mut nodes[closed] {
                    *skip = end;
                }
            }
        }
        Self(nodes)
    }

    /// The numbers of all the lists that pass. A list that fails only in its last items may be
    /// among them, so the caller checks each.
    pub(super) fn passing(&self, passes: impl Fn(T) -> bool) -> impl Iterator<Item = usize> {
        let mut at = 0;
        std::iter::from_fn(move || {
            loop {
                match *self.0.get(at)? {
                    Node::Item { item, .. } if passes(item) => at += 1,
                    Node::Item { skip, .. } => at = skip as usize,
                    Node::End(number) => {
                        at += 1;
                        return Some(number);
                    }
                }
            }
        })
    }
}
