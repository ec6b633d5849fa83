//! The text that one record put on the screen, as the operator reads it.

use std::ops::Range;

use super::stretch::glyph;
use super::{Content, Screen, Stretch};
use crate::datastream::Address;

/// Where a record wrote text.
#[derive(Default)]
pub(crate) struct Written(Vec<Range<usize>>);

impl Written {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Notes `count` characters, which wrap at the end of a screen of so many `positions`.
    #[inline]
    pub(crate) fn add(&mut self, start: Address, count: usize, positions: usize) {
        let end = start.index() + count.min(positions);
        self.0.push(start.index()..end.min(positions));
        if end > positions {
            self.0.push(0..end - positions);
        }
    }

    /// Sorts the runs, and joins those that have no more than an attribute between them.
    fn joined(&mut self) -> &[Range<usize>] {
        self.0.sort_unstable_by_key(|run| run.start);
        self.0.dedup_by(|next, run| {
            let touches = next.start <= run.end + 1;
            if touches {
                run.end = run.end.max(next.end);
            }
            touches
        });
        &self.0
    }
}

/// Words that stand together, with no more than one blank between them.
#[derive(Clone)]
pub(crate) struct Phrase<'a> {
    pub(crate) text: &'a str,
    pub(crate) positions: Range<usize>,
    /// It starts in no field that takes input.
    pub(crate) is_constant: bool,
}

/// Phrases by position. Non-display text is left out, and other masked text is stars.
#[derive(Default)]
pub(crate) struct Phrases {
    /// All of them, with a blank between each two.
    text: String,
    /// Each with no text, and where its text is.
    list: Vec<(Phrase<'static>, Range<usize>)>,
}

impl Phrases {
    pub(crate) fn read(&mut self, screen: Screen<'_>, written: &mut Written) {
        self.text.clear();
        self.list.clear();
        let (columns, positions) =
            (usize::from(screen.size().columns()), screen.size().positions());
        for run in written.joined() {
            let count = run.end.min(positions).saturating_sub(run.start);
            screen.each_stretch(run.start, count, |stretch| match stretch.content {
                Content::Attribute
                | Content::Empty
                | Content::Same(' ')
                | Content::Wide(' ', _) => {}
                _ if stretch.is_hidden() => {}
                Content::Text(bytes, characters) => {
                    let mut at = 0;
                    for word in bytes.split(|&byte| glyph(characters[usize::from(byte)]) == ' ') {
                        if !word.is_empty() {
                            self.add(&stretch.part(at, word.len()), columns);
                        }
                        at += word.len() + 1;
                    }
                }
                _ => self.add(&stretch, columns),
            });
        }
    }

    /// Adds a word, or a part of one.
    #[inline]
    fn add(&mut self, word: &Stretch<'_>, columns: usize) {
        let (Self { text, list }, at) = (self, word.start);
        let end = list.last().map(|(phrase, _)| phrase.positions.end);
        if end.is_some_and(|end| end != at) {
            text.push(' ');
        }
        // A word may run on into the next row, but a phrase does not.
        if end.is_none_or(|end| end != at && (end + 1 != at || at % columns <= 1)) {
            let phrase = Phrase { text: "", positions: at..at, is_constant: word.is_constant() };
            list.push((phrase, text.len()..text.len()));
        }
        word.push_to(text);
        if let Some((phrase, span)) = list.last_mut() {
            (phrase.positions.end, span.end) = (at + word.length, text.len());
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Phrase<'_>> + Clone {
        self.list
            .iter()
            .map(|(phrase, span)| Phrase { text: &self.text[span.clone()], ..phrase.clone() })
    }
}
