//! Finds a topic by its name, however that is typed.

use super::topic::Topic;
use crate::system::listed_id;

/// More names would not be read.
const MOST_NEAREST: usize = 4;

/// What is left of a name without its case, its punctuation and the zeros that pad its number.
fn spelling(name: &str) -> String {
    let name: String =
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect();
    let name = listed_id(&name).unwrap_or(name);
    let (word, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    digits.parse::<u32>().map_or_else(|_| name.clone(), |number| format!("{word}{number}"))
}

/// A word such as `none` has several.
pub(crate) fn find<'a>(topics: &'a [Topic], name: &str) -> Vec<&'a Topic> {
    let wanted = spelling(name);
    topics.iter().filter(|topic| spelling(&topic.name) == wanted).collect()
}

/// The names that are most like one which is no topic.
pub(crate) fn nearest<'a>(topics: &'a [Topic], name: &str) -> Vec<&'a str> {
    let wanted = spelling(name);
    let likeness = |topic: &'a Topic| {
        let known = spelling(&topic.name);
        // Someone who types `keyboard` or `2001` knows a part of the name.
        let holds_it = wanted.len() >= 3 && known.contains(&wanted);
        let by_edits = strsim::normalized_damerau_levenshtein(&known, &wanted);
        (if holds_it { 1.0 } else { by_edits }, &topic.name[..])
    };
    let scored: Vec<_> = topics.iter().map(likeness).collect();
    let most = scored.iter().map(|&(score, _)| score).fold(f64::MIN_POSITIVE, f64::max);
    let mut names = Vec::new();
    for (score, name) in scored {
        if score == most && names.len() < MOST_NEAREST && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
