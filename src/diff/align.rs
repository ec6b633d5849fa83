//! Pairs the sessions of two recordings, and lines up their keys as a diff lines up text.
//!
//! A diff knows only equal and unequal, and so cannot tell a step that has changed from one that is
//! gone beside one that is new. So its result is only a guide: the best alignment is then sought
//! near it, by how alike the steps are.

use std::borrow::Cow;
use std::cmp::{Ordering, Reverse};
use std::hash::{BuildHasher, Hasher};
use std::ops::RangeInclusive;

use foldhash::quality::FixedState;
use similar::{Algorithm, capture_diff_slices};

use super::recording::digest;
use super::recording::{Coverage, Key, RecordedSession, Screen, Text, Visibility};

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

/// Text that may be a password tells nothing.
fn known(text: Text<'_>) -> Cow<'_, str> {
    if text.visibility() == Visibility::Unknown { "".into() } else { text.compared() }
}

/// Leaves out the words that look like a time or a date. That is far quicker than making sure.
fn digest_of_words(text: &str) -> u64 {
    let is_clock = |word: &[u8]| {
        let signs = word.iter().filter(|byte| b"/.-".contains(byte)).count();
        (signs > 1 || word.contains(&b':')) && word.iter().any(u8::is_ascii_digit)
    };
    let mut hasher = FixedState::default().build_hasher();
    let words = text.as_bytes().split(|&byte| byte == b' ');
    words.filter(|word| !word.is_empty() && !is_clock(word)).for_each(|word| hasher.write(word));
    hasher.finish()
}

/// A bit for where each field is, and one for each constant text.
#[derive(Clone, Copy, Default)]
struct Features([u64; 8]);

impl Features {
    fn add(&mut self, feature: u64) {
        self.0[feature as usize % 8] |= 1 << (feature >> 58);
    }

    /// The percentage of their bits that both have.
    fn shared_with(&self, other: &Self) -> u32 {
        let count = |join: fn(u64, u64) -> u64| -> u32 {
            self.0.iter().zip(other.0).map(|(&one, other)| join(one, other).count_ones()).sum()
        };
        (100 * count(|one, other| one & other))
            .checked_div(count(|one, other| one | other))
            .unwrap_or(100)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct ScreenSignature {
    features: Features,
    /// Of where its fields are.
    pub(super) layout: u64,
    /// Of that and its text.
    pub(super) whole: u64,
    is_lost: bool,
}

impl ScreenSignature {
    fn of(screen: &Screen) -> Self {
        let mut signature = Self { is_lost: screen.coverage == Coverage::Lost, ..Self::default() };
        for (index, field) in screen.fields.iter().enumerate() {
            if screen.is_formatted() {
                let place = digest(field.start);
                signature.features.add(place);
                signature.layout = signature.layout.wrapping_add(place);
            }
            let text = screen.text(index);
            if !text.is_empty() && !field.name.as_ref().is_some_and(|name| name.is_ignored()) {
                let words = digest_of_words(&known(text));
                signature.whole = signature.whole.wrapping_add(digest((field.start, words)));
                if !field.takes_input() {
                    signature.features.add(words);
                }
            }
        }
        Self { whole: signature.whole ^ signature.layout, ..signature }
    }

    /// From 0 to 100.
    fn likeness(&self, other: &Self) -> u32 {
        /// Any two screens share about this much, by their headings and by chance.
        const USUAL: u32 = 20;
        match self.is_lost || other.is_lost {
            true => 50,
            false => {
                self.features.shared_with(&other.features).saturating_sub(USUAL) * 100
                    / (100 - USUAL)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) key: u64,
    pub(super) typed: Option<u64>,
    pub(super) before: ScreenSignature,
    pub(super) answer: ScreenSignature,
    /// The recording may lack keys just before it, and just after it.
    pub(super) gaps: [bool; 2],
}

fn typed(key: &Key) -> Option<u64> {
    let fields = key.sent.fields.iter().enumerate().filter(|(_, field)| field.is_typed());
    fields
        .map(|(index, _)| digest(known(key.sent.text(index))))
        .reduce(|all, one| digest((all, one)))
}

impl Signature {
    /// One for each key.
    pub(super) fn of_keys(session: &RecordedSession) -> Vec<Self> {
        let mut shown = ScreenSignature::default();
        let mut signatures = Vec::with_capacity(session.keys());
        let mut follows_gap = session.about.joined_late;
        for step in &session.steps {
            let is_cleared = step.key.as_ref().is_none_or(|key| key.screen.is_none());
            let before = match is_cleared {
                true => ScreenSignature { is_lost: shown.is_lost, ..ScreenSignature::default() },
                false => ScreenSignature { is_lost: false, ..shown },
            };
            shown = step.screen.as_deref().map_or(before, ScreenSignature::of);
            shown.is_lost |= step.has_gap;
            let gaps = [follows_gap, step.may_lack_keys];
            follows_gap = step.may_lack_keys || (follows_gap && step.key.is_none());
            signatures.extend(step.key.iter().map(|key| Self {
                key: digest(&key.name),
                typed: typed(key),
                before,
                answer: shown,
                gaps,
            }));
        }
        signatures
    }

    /// What it is worth to take two steps for the same one. Below zero, they are better left apart.
    /// The same screen is enough by itself, and the same key is not.
    pub(super) fn worth(&self, other: &Self) -> i32 {
        let points = |holds: bool, points: u32| if holds { points } else { 0 };
        let is_lost = self.answer.is_lost || other.answer.is_lost;
        let sum = points(self.key == other.key, 200)
            + points(self.typed == other.typed, if self.typed.is_some() { 300 } else { 20 })
            + points(self.before.layout == other.before.layout, 60)
            + 3 * self.before.likeness(&other.before)
            + 3 * self.answer.likeness(&other.answer)
            + points(self.answer.whole == other.answer.whole && !is_lost, 200);
        sum as i32 - 250
    }
}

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
