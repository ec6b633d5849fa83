//! The values that have stood in masked fields, so that they stay masked wherever they are repeated.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::HashSet;
use foldhash::fast::FixedState;

/// A longer word is remembered by its pieces of this length, so a repeat that is cut short is found too.
const PIECE: usize = 6;
/// A shorter word is found only where it stands alone.
const SHORTEST_INSIDE: usize = 4;
const SHORTEST: usize = 2;
/// At least this many of the latest pieces are remembered, and at most twice as many.
const PIECES_KEPT: usize = 16 * 1024;

/// Hashes of the pieces. Two that clash only mask more.
#[derive(Clone, Default)]
pub(crate) struct MaskedValues {
    latest: HashSet<u64>,
    earlier: HashSet<u64>,
    keeps_all: bool,
}

/// The words of some text, and each number that signs or single blanks divide into groups. Each is
/// given in upper case with no signs or leading zeros, since hosts pad and edit what they repeat.
fn words(text: &[char]) -> impl Iterator<Item = (Range<usize>, Vec<char>)> {
    let is_digit = |at: usize| text.get(at).is_some_and(char::is_ascii_digit);
    let in_number = move |at: usize| {
        is_digit(at)
            || (" -,./".contains(text[at]) && is_digit(at.wrapping_sub(1)) && is_digit(at + 1))
    };
    let plain = runs(text.len(), |at| text[at].is_alphanumeric());
    plain.chain(runs(text.len(), in_number)).map(|span| {
        let letters = text[span.clone()].iter().filter(|character| character.is_alphanumeric());
        (
            span,
            letters
                .skip_while(|&&digit| digit == '0')
                .flat_map(|letter| letter.to_uppercase())
                .collect(),
        )
    })
}

/// The longest ranges below `length` in which every index passes a test.
pub(super) fn runs(
    length: usize,
    holds: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = (at..length).find(|&at| holds(at))?;
        at = (start..length).find(|&at| !holds(at)).unwrap_or(length);
        Some(start..at)
    })
}

fn hash(piece: &[char]) -> u64 {
    FixedState::default().hash_one(piece)
}

impl MaskedValues {
    /// For input whose size has a limit of its own.
    pub(crate) fn keeping_all() -> Self {
        Self { keeps_all: true, ..Self::default() }
    }

    pub(crate) fn add(&mut self, value: &[char]) {
        for (_, word) in words(value).filter(|(_, word)| word.len() >= SHORTEST) {
            for piece in word.windows(word.len().min(PIECE)) {
                if self.latest.len() == PIECES_KEPT && !self.keeps_all {
                    self.earlier = std::mem::take(&mut self.latest);
                }
                self.latest.insert(hash(piece));
            }
        }
    }

    /// The words of some text that repeat a value, or a piece of one.
    pub(crate) fn repeats(&self, text: &[char]) -> impl Iterator<Item = Range<usize>> {
        let has = |piece: &[char]| {
            [&self.latest, &self.earlier].iter().any(|set| set.contains(&hash(piece)))
        };
        let all = (!self.latest.is_empty()).then(|| words(text)).into_iter().flatten();
        all.filter(move |(_, word)| {
            has(word) || (SHORTEST_INSIDE..=PIECE).any(|length| word.windows(length).any(has))
        })
        .map(|(span, _)| span)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(values: &[&str], message: &str) -> String {
        let (mut known, mut text) = (MaskedValues::default(), Vec::from_iter(message.chars()));
        values.iter().for_each(|value| known.add(&Vec::from_iter(value.chars())));
        known.repeats(&text.clone()).for_each(|span| text[span].fill('*'));
        String::from_iter(text)
    }

    #[test]
    fn a_value_is_found_however_the_host_edits_it() {
        assert_eq!(masked(&["00007267115"], "Order 7267115 is saved"), "Order ******* is saved");
        assert_eq!(masked(&["7267115"], "NO00007267115."), "*************.");
        assert_eq!(masked(&["123456789"], "SSN 123-45-6789"), "SSN ***********");
        assert_eq!(
            masked(&["Ann Fotheringay"], "FOTHERIN, ANN not found"),
            "********, *** not found"
        );
    }

    #[test]
    fn a_short_value_is_not_found_inside_other_words() {
        assert_eq!(masked(&["ANN", "Y", "000"], "Cannot say Y to 0"), "Cannot say Y to 0");
    }
}
