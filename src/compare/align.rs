//! Lines up the keys of two sessions, as a diff lines up text.
//!
//! A diff knows only equal and unequal, and so cannot tell a step that has changed from one that is
//! gone beside one that is new. So its result is only a guide: the best alignment is then sought
//! near it, by how alike the steps are.

use std::ops::RangeInclusive;

use similar::{Algorithm, capture_diff_slices};

use super::digest::digest;
use super::signature::Signature;

/// How many keys the alignment may stray from its guide.
const REACH: usize = 32;

/// A key of each side, or of one alone.
pub(super) type Row = [Option<usize>; 2];

pub(super) fn align(old: &[Signature], new: &[Signature]) -> Vec<Row> {
    let whole = |step: &Signature| digest((step.key, step.typed, step.answer.whole));
    // These hold when the host's screens have changed throughout, and when the typed data has.
    let typed = |step: &Signature| digest((step.key, step.typed));
    let layout = |step: &Signature| digest((step.key, step.before.layout));
    let mut best: Option<(i64, Vec<Row>)> = None;
    for token in [whole, typed, layout] {
        let [old_tokens, new_tokens] =
            [old, new].map(|steps| steps.iter().map(token).collect::<Vec<_>>());
        let found = best_within(&band(&old_tokens, &new_tokens), old, new);
        best = best.filter(|best| best.0 >= found.0).or(Some(found));
        if old_tokens == new_tokens || old.len().min(new.len()) <= REACH {
            break;
        }
    }
    best.map(|(_, rows)| rows).unwrap_or_default()
}

/// For each count of old keys, the counts of new keys that it may go with.
fn band(old: &[u64], new: &[u64]) -> Vec<RangeInclusive<usize>> {
    if old.len().min(new.len()) <= REACH {
        return vec![0..=new.len(); old.len() + 1];
    }
    let mut guide = Vec::with_capacity(old.len() + 1);
    for operation in capture_diff_slices(Algorithm::Myers, old, new) {
        let (count, to) = (operation.old_range().len(), operation.new_range());
        let reached = guide.last().copied().unwrap_or(0);
        guide.extend((0..count).map(|at| (to.start + at * to.len() / count).max(reached)));
    }
    guide.push(new.len());
    let around = |at: usize| {
        let first = at.checked_sub(1).map_or(0, |before| guide[before]);
        first.saturating_sub(REACH)..=(guide[at] + REACH).min(new.len())
    };
    (0..guide.len()).map(around).collect()
}

#[derive(Clone, Copy)]
enum Move {
    Both,
    OldAlone,
    NewAlone,
}

/// What it is worth to leave a key alone, if the other side is at a gap after `count` keys. That
/// explains the key better than a poor match does.
fn gap_worth(other: &[Signature], count: usize) -> i64 {
    let is_gap = match count.checked_sub(1) {
        Some(last) => other[last].gaps[1],
        None => other.first().is_some_and(|first| first.gaps[0]),
    };
    if is_gap { 120 } else { 0 }
}

/// The alignment of most worth that keeps within a band, and that worth.
fn best_within(
    band: &[RangeInclusive<usize>],
    old: &[Signature],
    new: &[Signature],
) -> (i64, Vec<Row>) {
    let mut moves = Vec::<Vec<Move>>::with_capacity(band.len());
    let (mut above, mut worths) = (Vec::<i64>::new(), Vec::new());
    for (row, columns) in band.iter().enumerate() {
        let from_above = |column: usize| {
            let first = band[row.checked_sub(1)?].start();
            above.get(column.checked_sub(*first)?).copied()
        };
        let choose = |column: usize| {
            let both = column.checked_sub(1).and_then(|left| {
                Some(from_above(left)? + i64::from(old[row - 1].worth(&new[left])))
            });
            // The last of equals wins, so that of keys that repeat, the later ones are the extras.
            let ways = [
                (both, Move::Both),
                (from_above(column).map(|worth| worth + gap_worth(new, column)), Move::OldAlone),
                (worths.last().map(|worth| worth + gap_worth(old, row)), Move::NewAlone),
            ];
            let open = ways.into_iter().filter_map(|(worth, way)| Some((worth?, way)));
            let (worth, way) = open.max_by_key(|&(worth, _)| worth).unwrap_or((0, Move::Both));
            worths.push(worth);
            way
        };
        moves.push(columns.clone().map(choose).collect());
        std::mem::swap(&mut above, &mut worths);
        worths.clear();
    }
    let (mut row, mut column, mut rows) = (old.len(), new.len(), Vec::new());
    while (row, column) != (0, 0) {
        let (takes_old, takes_new) = match moves[row][column - band[row].start()] {
            Move::Both => (true, true),
            Move::OldAlone => (true, false),
            Move::NewAlone => (false, true),
        };
        (row, column) = (row - usize::from(takes_old), column - usize::from(takes_new));
        rows.push([takes_old.then_some(row), takes_new.then_some(column)]);
    }
    rows.reverse();
    (above.last().copied().unwrap_or(0), rows)
}
