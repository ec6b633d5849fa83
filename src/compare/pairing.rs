//! Finds, for each old session, the new one in which the operator did the same.

use std::cmp::{Ordering, Reverse};

use super::digest::digest;
use super::recording::RecordedSession;
use super::signature::Signature;

/// Why two sessions are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Match {
    /// Each is the only one of its side, or the one that the user chose.
    Only,
    /// The same keys, with the same typed before each.
    SameKeys,
    /// This many keys are the same, in what was typed or in the screen that they were pressed on.
    MostAlike(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub(crate) sessions: [&'a RecordedSession; 2],
    pub(crate) how: Match,
}

/// Of one session: sorted digests of its keys, and a digest of them all in order.
struct Profile {
    with_typing: Vec<u64>,
    with_screens: Vec<u64>,
    with_answers: Vec<u64>,
    sequence: u64,
}

impl Profile {
    fn of(keys: &[Signature]) -> Self {
        let sorted = |token: fn(&Signature) -> u64| {
            let mut tokens: Vec<_> = keys.iter().map(token).collect();
            tokens.sort_unstable();
            tokens
        };
        Self {
            with_typing: sorted(|step| digest((step.key, step.typed))),
            with_screens: sorted(|step| digest((step.key, step.before.layout))),
            with_answers: sorted(|step| digest((step.before.whole, step.answer.whole))),
            sequence: keys.iter().fold(0, |all, step| digest((all, step.key, step.typed))),
        }
    }
}

/// How many items two sorted lists share.
fn shared(mut one: &[u64], mut other: &[u64]) -> usize {
    let mut count = 0;
    while let ([first, ..], [second, ..]) = (one, other) {
        let order = first.cmp(second);
        count += usize::from(order == Ordering::Equal);
        (one, other) = (&one[usize::from(order.is_le())..], &other[usize::from(order.is_ge())..]);
    }
    count
}

/// Gives the index of each session of a pair, in the order of the old ones. The most alike are
/// paired first, and of equals the earliest. Sessions with no key in common stay apart.
pub(super) fn pair(sides: [&[Vec<Signature>]; 2]) -> Vec<([usize; 2], Match)> {
    if sides.iter().all(|sessions| sessions.len() == 1) {
        return vec![([0, 0], Match::Only)];
    }
    let [old, new] =
        sides.map(|sessions| Vec::from_iter(sessions.iter().map(|keys| Profile::of(keys))));
    let mut candidates = Vec::new();
    for (old_index, one) in (0_u16..).zip(&old) {
        for (new_index, other) in (0_u16..).zip(&new) {
            let keys = (one.with_typing.len() + other.with_typing.len()).max(1);
            let typing = shared(&one.with_typing, &other.with_typing);
            let screens = shared(&one.with_screens, &other.with_screens);
            let is_same = one.sequence == other.sequence;
            if is_same || typing + screens > 0 {
                let answers = shared(&one.with_answers, &other.with_answers);
                let [acts, answers] =
                    [typing + screens, answers].map(|sum| (sum * 10_000 / keys) as u16);
                let rank = Reverse((is_same, acts, answers));
                candidates.push((rank, [old_index, new_index], typing.max(screens) as u32));
            }
        }
    }
    candidates.sort_unstable();
    let (mut is_taken, mut pairs) = (sides.map(|sessions| vec![false; sessions.len()]), Vec::new());
    for (Reverse((is_same, ..)), indexes, count) in candidates {
        let [old, new] = indexes.map(usize::from);
        if !is_taken[0][old] && !is_taken[1][new] {
            (is_taken[0][old], is_taken[1][new]) = (true, true);
            let how = if is_same { Match::SameKeys } else { Match::MostAlike(count as usize) };
            pairs.push(([old, new], how));
        }
    }
    pairs.sort_by_key(|&(indexes, _)| indexes);
    pairs
}
