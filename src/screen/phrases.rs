//! The text that one record put on the screen, as the operator reads it.

use std::ops::Range;

use super::stretch::glyph;
use super::{Glyphs, Screen, Stretch, WriteLog};

/// Words that stand together, with no more than one blank between them.
#[derive(Clone)]
pub(crate) struct Phrase<'a> {
    pub(crate) text: &'a str,
    pub(crate) positions: Range<usize>,
    /// It starts in no field that takes input.
    pub(crate) is_constant: bool,
    /// Some of its stars stand for masked text.
    pub(crate) is_masked: bool,
}

pub(super) fn letters(text: &str) -> usize {
    if text.is_ascii() {
        return text.bytes().filter(u8::is_ascii_alphabetic).count();
    }
    text.chars().filter(|character| character.is_alphabetic()).count()
}

impl<'a> Phrase<'a> {
    pub(super) fn is_sentence(&self) -> bool {
        self.text.split(' ').filter(|word| letters(word) >= 2).nth(1).is_some()
    }

    /// Whether it has stars and no words, as masked text has, here or in a rebuilt capture.
    pub(super) fn is_starred(&self) -> bool {
        self.text.contains('*') && !self.text.contains(char::is_alphanumeric)
    }

    /// Whether it leads up to a field, as `Name:`, `Name . . .` and `Option ===>` do.
    pub(super) fn is_prompt(&self) -> bool {
        self.text.ends_with([':', '>']) || self.text.ends_with(". .") || self.text.contains("___")
    }

    /// Whether it says what the keys do, as `F3=Exit` and `PF7 Back  PF8 Forward` do.
    pub(crate) fn is_key_legend(&self) -> bool {
        let is_key = |word: &str| {
            let number =
                word.strip_prefix("PF").or(word.strip_prefix("PA")).or(word.strip_prefix('F'));
            number.is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit()))
        };
        let first = self.text.split([' ', '=', ':']).next().unwrap_or_default();
        let is_named_key = ["ENTER", "CLEAR"].iter().any(|key| key.eq_ignore_ascii_case(first));
        is_key(first)
            || first == "PF"
            || (is_named_key && self.text[first.len()..].trim_start().starts_with(['=', ':', '-']))
    }

    /// Its text without the rules and leaders that frame it.
    pub(super) fn unframed(&self) -> &'a str {
        let is_frame = |character| {
            matches!(character, ' ' | '-' | '=' | '_' | '+' | '|' | '<' | '>' | '~' | '─' | '│')
        };
        let text = self.text.trim_matches(is_frame);
        if self.is_masked || !(text.starts_with('*') || text.ends_with('*')) {
            return text;
        }
        // Stars that touch a word may stand for text that was masked in a rebuilt capture.
        let text = text
            .split_once(' ')
            .filter(|(stars, _)| stars.bytes().all(|byte| byte == b'*'))
            .map_or(text, |(_, rest)| rest);
        text.rsplit_once(' ')
            .filter(|(_, stars)| stars.bytes().all(|byte| byte == b'*'))
            .map_or(text, |(rest, _)| rest)
    }
}

/// Phrases by position. Non-display text is left out, and other masked text is stars.
#[derive(Default)]
pub(crate) struct Phrases {
    /// All of them, with a blank between each two.
    text: String,
    /// Each with no text, and where its text is.
    list: Vec<(Phrase<'static>, Range<usize>)>,
    /// Text ran past the last position of the screen, and went on at the first.
    wraps: bool,
    /// The last phrase and the first, if that cut a word in two.
    rejoined: String,
    /// Kept only for its memory.
    runs: Vec<Range<usize>>,
}

impl Phrases {
    pub(crate) fn read(&mut self, screen: Screen<'_>, log: &WriteLog) {
        self.text.clear();
        self.list.clear();
        let (columns, positions) =
            (usize::from(screen.size().columns()), screen.size().positions());
        let mut runs = std::mem::take(&mut self.runs);
        log.text_runs(&mut runs);
        for run in &runs {
            let count = run.end.min(positions).saturating_sub(run.start);
            screen.each_stretch(run.start, count, |stretch| match stretch.glyphs {
                Glyphs::Attribute | Glyphs::Empty | Glyphs::Same(' ') | Glyphs::Wide(' ', _) => {}
                _ if stretch.is_hidden() => {}
                Glyphs::Text(bytes, characters) => {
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
        self.runs = runs;
        self.wraps = log.characters().iter().any(|characters| {
            characters.is_text && characters.start.index() + characters.span.len() > positions
        });
        self.rejoined.clear();
        if let [(first, head), .., (last, tail)] = &self.list[..]
            && self.wraps
            && (first.positions.start, last.positions.end) == (0, positions)
        {
            self.rejoined.extend([&self.text[tail.clone()], &self.text[head.clone()]]);
        }
    }

    pub(crate) fn wraps(&self) -> bool {
        self.wraps
    }

    /// As [`Self::iter`], but a word that the end of the screen cuts in two is whole. It is in the
    /// last phrase, whose positions then run past that end.
    pub(crate) fn rejoined(&self) -> impl Iterator<Item = Phrase<'_>> + Clone {
        let head = self.list.first().filter(|_| !self.rejoined.is_empty());
        let phrases = self.iter().enumerate().skip(head.is_some().into());
        phrases.map(move |(index, phrase)| match head {
            Some((head, _)) if index + 1 == self.list.len() => Phrase {
                text: &self.rejoined,
                positions: phrase.positions.start..phrase.positions.end + head.positions.end,
                ..phrase
            },
            _ => phrase,
        })
    }

    /// Adds a word, or a part of one.
    #[inline]
    fn add(&mut self, word: &Stretch<'_>, columns: usize) {
        let (Self { text, list, .. }, at) = (self, word.start);
        let end = list.last().map(|(phrase, _)| phrase.positions.end);
        if end.is_some_and(|end| end != at) {
            text.push(' ');
        }
        // A word may run on into the next row, but a phrase does not.
        if end.is_none_or(|end| end != at && (end + 1 != at || at % columns <= 1)) {
            let phrase = Phrase {
                text: "",
                positions: at..at,
                is_constant: word.is_constant(),
                is_masked: false,
            };
            list.push((phrase, text.len()..text.len()));
        }
        word.push_to(text);
        if let Some((phrase, span)) = list.last_mut() {
            (phrase.positions.end, span.end) = (at + word.length, text.len());
            phrase.is_masked |= matches!(word.glyphs, Glyphs::Same('*'));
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
