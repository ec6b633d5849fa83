//! The phrase that tells a screen from the others.

use super::clock::{has_clock, is_clock};
use super::phrases::letters;
use super::{Phrase, Phrases};

/// A heading under a banner stands in one of so many rows from the top.
const HEADING_ROWS: usize = 6;
/// A heading's middle is no more than so many columns from the screen's.
const OFF_CENTRE: usize = 8;

fn is_label(phrase: &Phrase<'_>) -> bool {
    phrase.is_prompt() || phrase.text.as_bytes().windows(2).any(|pair| pair == b": ")
}

/// Titles are long, near the top and in the middle. Labels have a colon.
///
/// The best such phrase is often a banner that every screen has. It gives way to a heading below it
/// if it shares its row with the clock, or if it `was_there` on the screen before.
pub(super) fn title<'a>(
    phrases: &'a Phrases,
    columns: usize,
    was_there: impl Fn(&Phrase<'_>) -> bool,
) -> Option<Phrase<'a>> {
    let row = |phrase: &Phrase<'_>| phrase.positions.start / columns;
    let off_centre = |phrase: &Phrase<'_>| {
        (phrase.positions.start % columns + phrase.positions.len() / 2).abs_diff(columns / 2)
    };
    let cost = |phrase: &Phrase<'_>| {
        let merit = 3 * letters(phrase.text).min(20) + 30 * usize::from(phrase.is_constant);
        let fault = 12 * row(phrase) + off_centre(phrase) + 25 * usize::from(is_label(phrase));
        fault as isize - merit as isize
    };
    let candidates =
        phrases.iter().filter(|phrase| letters(phrase.text) >= 2 && !is_clock(phrase.text));
    let best = candidates.clone().min_by_key(cost)?;

    let in_row = |wanted: usize| {
        phrases
            .iter()
            .take_while(move |other| row(other) <= wanted)
            .filter(move |other| row(other) == wanted)
    };
    let is_beside_clock =
        |phrase: &Phrase<'_>| in_row(row(phrase)).any(|other| has_clock(other.text));
    let headings = candidates
        .take_while(|phrase| row(phrase) < HEADING_ROWS)
        .filter(|phrase| row(phrase) > row(&best) && phrase.is_constant && !is_label(phrase));
    let is_alone_in_middle =
        |phrase: &Phrase<'_>| off_centre(phrase) <= OFF_CENTRE && in_row(row(phrase)).count() == 1;
    let mut heading = None;
    if is_beside_clock(&best) {
        heading = headings.clone().find(is_alone_in_middle);
    }
    if was_there(heading.as_ref().unwrap_or(&best)) {
        let is_heading = |phrase: &Phrase<'_>| {
            !was_there(phrase)
                && (off_centre(phrase) <= OFF_CENTRE || in_row(row(phrase)).count() == 1)
        };
        heading = heading.or_else(|| headings.filter(is_heading).min_by_key(cost));
    }
    heading.or(Some(best))
}
