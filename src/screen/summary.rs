//! What a record put on the screen, in a few words.

use super::{Buffer, Phrase, Phrases};

/// In characters: two lines of a table.
const LONGEST_SUMMARY: usize = 160;
const SEPARATOR: &str = " | ";

fn letters(text: &str) -> usize {
    if text.is_ascii() {
        return text.bytes().filter(u8::is_ascii_alphabetic).count();
    }
    text.chars().filter(|character| character.is_alphabetic()).count()
}

/// Without the rules and leaders that frame it.
fn unframed(text: &str) -> &str {
    let is_frame = |character| {
        matches!(character, ' ' | '-' | '=' | '_' | '+' | '|' | '<' | '>' | '~' | '─' | '│')
    };
    let text = text.trim_matches(is_frame);
    if !text.starts_with('*') && !text.ends_with('*') {
        return text;
    }
    // Stars that touch a word may stand for masked text.
    let text = text
        .split_once(' ')
        .filter(|(stars, _)| stars.bytes().all(|byte| byte == b'*'))
        .map_or(text, |(_, rest)| rest);
    text.rsplit_once(' ')
        .filter(|(_, stars)| stars.bytes().all(|byte| byte == b'*'))
        .map_or(text, |(rest, _)| rest)
}

/// Titles are long, near the top and in the middle. Labels end in a colon.
fn title(phrases: &Phrases, columns: usize) -> Option<&str> {
    let score = |phrase: &Phrase<'_>| {
        let (row, column) = (phrase.positions.start / columns, phrase.positions.start % columns);
        let off_centre = (column + phrase.positions.len() / 2).abs_diff(columns / 2);
        let is_label = phrase.text.ends_with(':')
            || phrase.text.as_bytes().windows(2).any(|pair| pair == b": ");
        let merit = 3 * letters(phrase.text).min(20) + 30 * usize::from(phrase.is_constant);
        merit as isize - (12 * row + off_centre + 25 * usize::from(is_label)) as isize
    };
    let candidates = phrases.iter().filter(|phrase| letters(phrase.text) >= 2);
    candidates.min_by_key(|phrase| -score(phrase)).map(|phrase| unframed(phrase.text))
}

/// Adds a part, or as much of it as there is room for.
pub(crate) fn add_to_summary(summary: &mut String, part: &str) {
    if part.is_empty() || summary.ends_with('…') {
        return;
    }
    if !summary.is_empty() {
        summary.push_str(SEPARATOR);
    }
    summary.push_str(part);
    if summary.len() > LONGEST_SUMMARY
        && let Some((cut, _)) = summary.char_indices().nth(LONGEST_SUMMARY)
    {
        summary.truncate(summary[..cut].trim_end_matches([' ', '|']).len());
        summary.push('…');
    }
}

/// The title of a new screen, or else the text that differs from the screen `before`.
pub(crate) fn summary(
    phrases: &Phrases,
    now: &Buffer,
    before: &Buffer,
    erases: bool,
    summary: &mut String,
) {
    summary.clear();
    let is_comparable =
        now.size() == before.size() && (!erases || now.layout().eq(before.layout()));
    let is_new = |phrase: &Phrase<'_>| {
        !is_comparable
            || now.cells()[phrase.positions.clone()] != before.cells()[phrase.positions.clone()]
    };
    let response = phrases.iter().filter(|phrase| phrase.text.contains(char::is_alphanumeric));
    let is_page = erases && now.is_formatted();
    // A new page with the old fields, such as the next of a list, has too much news to tell.
    let is_same_page =
        is_comparable && 2 * response.clone().filter(is_new).count() <= response.clone().count();
    let has_news = response.clone().any(|phrase| is_new(&phrase));
    if is_page
        && (!is_same_page || !has_news)
        && let Some(title) = title(phrases, now.size().columns().into())
    {
        return add_to_summary(summary, title);
    }
    // A message that is written again is still the answer. Sentences come before bare data.
    let news =
        response.filter(|phrase| !has_news || is_new(phrase)).map(|phrase| unframed(phrase.text));
    let is_sentence = |text: &&str| text.split(' ').filter(|word| letters(word) >= 2).count() >= 2;
    let sentences = news.clone().filter(is_sentence);
    sentences
        .chain(news.filter(|text| !is_sentence(text)))
        .for_each(|text| add_to_summary(summary, text));
}
