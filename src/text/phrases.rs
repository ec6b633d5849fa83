//! The text that one record put on the screen, as the operator reads it.

use std::borrow::Cow;
use std::ops::Range;

use crate::screen::view::glyph;
use crate::screen::{Buffer, Glyphs, Screen, Stretch, WriteLog};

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

    /// Its text without the rules that frame it, as in `--- MENU ---` or `| MENU |`. One sign,
    /// or a run that touches a digit, may be part of a value.
    pub(super) fn unframed(&self) -> &'a str {
        let is_sign = |sign| "-=_+|<>~─│".contains(sign) || (sign == '*' && !self.is_masked);
        let is_rule = |run: &str, next: Option<char>| {
            let length = run.chars().count();
            match next {
                Some(' ') => length >= 2 || matches!(run, "|" | "│"),
                // Stars that touch a word may stand for text that was masked in an old clean capture.
                Some(next) => length >= 3 && next.is_alphabetic() && !run.contains('*'),
                None => false,
            }
        };
        let mut text = self.text;
        while let rest = text.trim_start_matches(is_sign)
            && is_rule(&text[..text.len() - rest.len()], rest.chars().next())
        {
            text = rest.trim_start();
        }
        while let rest = text.trim_end_matches(is_sign)
            && is_rule(&text[rest.len()..], rest.chars().next_back())
        {
            text = rest.trim_end();
        }
        text
    }
}

/// Whether a word is only what an edited number has beside its digits, such as `-` or `($`.
fn is_sign_of_number(word: &str) -> bool {
    matches!(word.trim_matches(['$', '£', '€', '¥']), "-" | "+" | "(" | ")")
}

impl Screen<'_> {
    /// A phrase that was read with less masked, as this screen may show it.
    pub(crate) fn shown<'p>(&self, phrase: &Phrase<'p>) -> Cow<'p, str> {
        let positions = self.size().positions();
        let is_withheld = |at| self.withheld.intersects(self.buffer.marks_at(at % positions));
        if !phrase.positions.clone().any(is_withheld) {
            return phrase.text.into();
        }
        let mut text = String::new();
        self.each_stretch(phrase.positions.start % positions, phrase.positions.len(), |stretch| {
            stretch.push_to(&mut text)
        });
        text.into()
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
    /// These are kept only for their memory.
    runs: Vec<Range<usize>>,
    cells: Vec<u8>,
}

impl Phrases {
    /// The cells that [`Self::read`] would read, end to end, however the record's orders split them.
    pub(crate) fn written_cells(&mut self, buffer: &Buffer, log: &WriteLog) -> &[u8] {
        self.cells.clear();
        log.text_runs(&mut self.runs);
        // A word may run on from the end of the screen to its start.
        let wrapped = self.runs.first().filter(|run| run.start == 0).map(|run| 0..run.end.min(16));
        for run in self.runs.iter().cloned().chain(wrapped) {
            self.cells.extend_from_slice(buffer.cells().get(run).unwrap_or_default());
        }
        &self.cells
    }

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
        let (end, length) = (list.last().map(|(phrase, _)| phrase.positions.end), text.len());
        if end.is_some_and(|end| end != at) {
            text.push(' ');
        }
        let start = text.len();
        word.push_to(text);
        // Blanks that take the place of leading zeros part a number from its sign.
        let is_signed = |end: usize| {
            let (last, next) =
                (text[..length].rsplit(' ').next().unwrap_or_default(), &text[start..]);
            let has_sign = (is_sign_of_number(last)
                && next.trim_start_matches(['.', ',']).starts_with(|c: char| c.is_ascii_digit()))
                || (last.ends_with(|c: char| c.is_ascii_digit())
                    && is_sign_of_number(next)
                    && next != "(");
            has_sign && end / columns == at / columns
        };
        // A word may run on into the next row, but a phrase does not.
        if end
            .is_none_or(|end| end != at && (end + 1 != at || at % columns <= 1) && !is_signed(end))
        {
            let phrase = Phrase {
                text: "",
                positions: at..at,
                is_constant: word.is_constant(),
                is_masked: false,
            };
            list.push((phrase, start..start));
        }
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
