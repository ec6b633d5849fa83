//! Small digests of steps, by which they are lined up. No verdict rests on them.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hasher};

use foldhash::quality::FixedState;

use super::digest::digest;
use super::recording::{Coverage, Key, RecordedSession, Screen, Text, Visibility};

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
