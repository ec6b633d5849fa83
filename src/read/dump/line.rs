//! The lines of a dump: their words, their groups of hex digits, and where their data starts.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::text::{columns, is_plain};
use crate::base::{Error, Side};
use crate::datastream::{Attribute, ExtendedAttribute, code};

/// Columns, counted from 0.
pub(super) type Span = Range<usize>;

/// Stands for any character outside ASCII.
const FOREIGN: u8 = 0x7F;

#[derive(Clone)]
pub(super) struct Line<'a> {
    pub(super) number: u64,
    pub(super) source: &'a str,
    /// One byte a column.
    pub(super) text: Cow<'a, [u8]>,
}

/// Where a line's data starts, and what stands before it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start {
    pub(super) column: usize,
    pub(super) mark: Option<Side>,
    /// Words other than a mark or a time come first.
    pub(super) is_prefixed: bool,
}

pub(super) fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b',' | b':' | b'-')
}

pub(super) fn nibble(digit: u8) -> u8 {
    char::from(digit).to_digit(16).unwrap_or(0) as u8
}

fn is_wrapping(byte: u8) -> bool {
    matches!(byte, b'"' | b'\'' | b'`' | b'[' | b']' | b'{' | b'}' | b'(' | b')')
}

/// A date or a time of day, which is all hex digits and separators too.
fn is_time(word: &[u8]) -> bool {
    let shape: Vec<u8> = word
        .iter()
        .filter(|&&byte| !is_wrapping(byte))
        .take(24)
        .map(|byte| if byte.is_ascii_digit() { b'9' } else { *byte })
        .collect();
    let starts = [
        "9999-99-99",
        "9999/99/99",
        "99/99/99",
        "99:99:99.9",
        "99:99:99,999",
        "99.99.99",
        "99999999.999999",
    ];
    let is_clock = matches!(&shape[..], b"99:99:99" | b"99:99:99:" | b"9:99:99");
    is_clock || starts.iter().any(|start| shape.starts_with(start.as_bytes()))
}

/// The digits of a word that may be an offset, and whether its form says that it is one.
pub(super) fn offset_digits(word: &[u8]) -> Option<(&[u8], bool)> {
    let mut digits = word.strip_suffix(b":").or(word.strip_suffix(b".")).unwrap_or(word);
    digits = match digits {
        [b'+', b'0', b'x' | b'X', rest @ ..]
        | [b'+', rest @ ..]
        | [b'0', b'x' | b'X', rest @ ..] => rest,
        // A CICS trace entry numbers its data items.
        [b'1'..=b'9', b'-', rest @ ..] if rest.len() >= 4 => rest,
        _ => digits,
    };
    let is_hex = (1..=16).contains(&digits.len()) && digits.iter().all(u8::is_ascii_hexdigit);
    is_hex.then_some((digits, digits.len() < word.len()))
}

/// A word of letters that is not, or is not written as, hex: `Data`, `Feb`, `INPUT`.
pub(super) fn is_prose(word: &[u8]) -> bool {
    let letters =
        word.trim_ascii_end().strip_suffix(b",").or(word.strip_suffix(b":")).unwrap_or(word);
    let is_capitalised = matches!(letters, [b'A'..=b'Z', b'a'..=b'z', _, ..]);
    letters.len() >= 3
        && letters.iter().all(u8::is_ascii_alphabetic)
        && (is_capitalised || !letters.iter().all(u8::is_ascii_hexdigit))
}

impl<'a> Line<'a> {
    pub(super) fn new(number: u64, source: &'a str) -> Self {
        let narrow = |character: char| match character {
            '‘' | '’' => b'\'',
            '“' | '”' => b'"',
            '│' | '¦' => b'|',
            ' '..='~' => character as u8,
            _ => FOREIGN,
        };
        let text = match source.trim_end() {
            plain if is_plain(plain) => plain.as_bytes().into(),
            other => columns(other).map(narrow).collect(),
        };
        Self { number, source, text }
    }

    pub(super) fn source_trimmed(&self) -> &'a str {
        self.source.trim()
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.source.split_whitespace()
    }

    pub(super) fn words_from(&self, mut at: usize) -> impl Iterator<Item = Span> {
        std::iter::from_fn(move || {
            let start = at + self.text.get(at..)?.iter().position(|&byte| byte != b' ')?;
            at = start + self.text[start..].iter().take_while(|&&byte| byte != b' ').count();
            Some(start..at)
        })
    }

    /// The groups of hex digits from a column on, up to the first thing that is not one.
    pub(super) fn groups_from(&self, mut at: usize) -> Vec<Span> {
        let mut groups: Vec<Span> = Vec::new();
        let is_literal = |word: &Span| matches!(self.text[word.clone()], [b'0', b'x' | b'X', .., last] if last != b':');
        let leads = self.words_from(0).find(|word| self.text[word.start].is_ascii_hexdigit());
        let first_word = leads
            .filter(|word| !is_literal(word) && word.start <= at)
            .map_or(usize::MAX, |word| word.start);
        loop {
            let skips = |byte: u8| is_separator(byte) || (groups.is_empty() && is_wrapping(byte));
            let start = at + self.text[at..].iter().take_while(|&&byte| skips(byte)).count();
            // A line that starts with `0x` is a list of literals, but a later group may have it too.
            let is_marked =
                start > first_word && matches!(self.text[start..], [b'0', b'x' | b'X', _, _, ..]);
            let start = start + if is_marked { 2 } else { 0 };
            at = start
                + self.text[start..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
            let runs_on = self.text.get(at).is_some_and(|&byte| {
                !is_separator(byte) && !is_wrapping(byte) && !b"*|;".contains(&byte)
            });
            // A sentence may end straight after the last group.
            if at == start || (runs_on && self.text[at..] != *b".") {
                return groups;
            }
            groups.push(start..at);
        }
    }

    pub(super) fn bytes_of(&self, groups: &[Span]) -> Vec<u8> {
        let pairs = groups.iter().flat_map(|group| self.text[group.clone()].chunks_exact(2));
        pairs.map(|pair| nibble(pair[0]) << 4 | nibble(pair[1])).collect()
    }

    /// Whether its hex digits, however they are grouped, hold an attribute that hides a field.
    pub(super) fn has_hidden_attribute(&self) -> bool {
        let words = self.text.split(|byte| !byte.is_ascii_alphanumeric());
        let digits =
            words.map(|word| word.strip_prefix(b"0x").or(word.strip_prefix(b"x")).unwrap_or(word));
        let groups =
            digits.filter(|word| word.len() % 2 == 0 && word.iter().all(u8::is_ascii_hexdigit));
        let bytes: Vec<u8> = groups
            .flat_map(|group| group.chunks(2))
            .map(|pair| nibble(pair[0]) << 4 | nibble(pair[1]))
            .collect();
        let hides = |pair: &[u8]| {
            matches!(pair[0], code::SF | ExtendedAttribute::BASIC)
                && Attribute::new(pair[1]).is_hidden()
        };
        bytes.windows(2).any(hides)
    }

    pub(super) fn has_word(&self, wanted: &str) -> bool {
        self.text
            .split(|byte| !byte.is_ascii_alphanumeric())
            .any(|word| word.eq_ignore_ascii_case(wanted.as_bytes()))
    }

    /// The start of the longest run of hex words, and what leads up to it.
    pub(super) fn start(&self) -> Option<Start> {
        let indent = self.words_from(0).next()?.start;
        let arrows = self.text[indent..].iter().take_while(|byte| b"<>".contains(byte)).count();
        let mark = |byte: u8| if byte == b'<' { Side::Host } else { Side::Terminal };
        let mut here = Start {
            column: indent + arrows,
            mark: (arrows > 0).then(|| mark(self.text[indent])),
            is_prefixed: false,
        };
        // Each with its number of digits.
        let [mut best, mut run] = [None::<(usize, Start)>; 2];
        let mut has_time = false;
        let (mut words, mut previous_end) = (self.words_from(here.column).peekable(), 0);
        while let Some(mut span) = words.next() {
            let word = &self.text[span.clone()];
            // `data=7D40C4` and `hex:7D40C4`.
            let key = word.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
            if is_prose(&word[..key])
                && matches!(word.get(key), Some(b'=' | b':'))
                && (word.len() > key + 6 || words.peek().is_none() || word[key] == b':')
            {
                (span.start, run, here.is_prefixed) = (span.start + key + 1, None, true);
            }
            let word = &self.text[span.clone()];
            let is_data =
                |byte: &u8| byte.is_ascii_hexdigit() || is_separator(*byte) || is_wrapping(*byte);
            let data = word.split(|byte| b"*|;".contains(byte)).next().unwrap_or_default();
            let data = data.strip_suffix(b".").unwrap_or(data);
            let is_lone_time = is_time(word)
                && (words.peek().is_some() || word.len() > 9 || here.is_prefixed || has_time);
            has_time |= is_lone_time;
            let is_tag = run.is_none()
                && matches!(word, [b'[', .., b']'] | [b'[', .., b']', b':'])
                && words.peek().is_some();
            let digits = word.iter().filter(|byte| byte.is_ascii_hexdigit()).count();
            if digits > 0
                && !data.is_empty()
                && !is_lone_time
                && !is_tag
                && !is_prose(word)
                && (data.iter().all(is_data) || offset_digits(word).is_some())
            {
                let (total, start) = run.unwrap_or((0, Start { column: span.start, ..here }));
                (run, previous_end) = (Some((total + digits, start)), span.end);
                best =
                    if best.is_some_and(|(most, _)| most >= total + digits) { best } else { run };
                continue;
            }
            // What follows a text column, such as a storage address, is never the data.
            let follows_groups =
                run.is_some_and(|(_, start)| self.text[start.column..previous_end].contains(&b' '));
            if follows_groups && matches!(word, [b'*' | b'|', ..]) {
                break;
            }
            here.is_prefixed |= run.take().is_some();
            match word {
                [arrow @ (b'<' | b'>')] if best.is_none() => here.mark = Some(mark(*arrow)),
                _ => {
                    here.is_prefixed |= !is_lone_time && word.iter().any(u8::is_ascii_alphanumeric)
                }
            }
        }
        best.map(|(_, start)| start)
    }

    /// Whether a word is a group of `width` hex digits with a typo in it, such as O for 0.
    pub(super) fn is_typo(&self, word: &Span, width: usize) -> bool {
        let word = &self.text[word.clone()];
        let strays =
            word.iter().filter(|&&byte| !byte.is_ascii_hexdigit() && !is_separator(byte)).count();
        let fits = word.len() == width
            || word.len() >= 6
            || (word.len() < width && word.len().is_multiple_of(2));
        fits && (1..=(word.len() / 4).max(1)).contains(&strays)
            && word.len() > strays
            && !is_prose(word)
            && !is_time(word)
    }

    pub(super) fn error(&self, column: usize, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_line(self.number).at_column(column + 1)
    }

    /// An error for the first character from a column on that has no place in hex.
    pub(super) fn stray(&self, from: usize) -> Error {
        let is_stray = |at: &usize| {
            !self.text[*at].is_ascii_hexdigit()
                && !is_separator(self.text[*at])
                && !b"<>".contains(&self.text[*at])
                && !self.text[..=*at].ends_with(b" 0x")
        };
        match (from..self.text.len()).find(is_stray) {
            Some(column) => self.stray_at(column),
            None => self.error(from, "this is not a hex dump of 3270 data"),
        }
    }

    pub(super) fn stray_at(&self, column: usize) -> Error {
        match columns(self.source).nth(column) {
            Some(character) => self.error(column, format!("'{character}' is not a hex digit")),
            None => self.error(column, "the line ends where a hex digit is needed"),
        }
    }

    pub(super) fn odd(&self, group: &Span) -> Error {
        self.error(
            group.start,
            format!("an odd number of hex digits ({}) does not make whole bytes", group.len()),
        )
    }
}

// The lines of a dump, each made only when it is looked at. A list of them would take many times
// the memory of the text.

/// A stretch of whole lines. One blank line says all that many do, so only the first is there.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    text: &'a str,
    /// That of the line that `text` starts with.
    number: u64,
    follows_text: bool,
    keeps: fn(&Line<'_>) -> bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, number: 1, follows_text: false, keeps: |_| true }
    }

    /// Only the lines that pass a test.
    pub(super) fn only(self, keeps: fn(&Line<'_>) -> bool) -> Self {
        Self { keeps, ..self }
    }

    /// The same lines, if they have one of some signs anywhere. That is far quicker to find than its line.
    pub(super) fn with_any(self, signs: &[&str]) -> Option<Self> {
        let has =
            |sign: &&str| memchr::memmem::find(self.text.as_bytes(), sign.as_bytes()).is_some();
        signs.iter().any(has).then_some(self)
    }

    /// The first line, and the lines after it.
    pub(super) fn split_first(mut self) -> Option<(Line<'a>, Self)> {
        while !self.text.is_empty() {
            let end = self.text.bytes().position(|byte| byte == b'\n').unwrap_or(self.text.len());
            let line = Line::new(self.number, &self.text[..end]);
            (self.text, self.number) =
                (self.text.get(end + 1..).unwrap_or_default(), self.number + 1);
            let follows_text = std::mem::replace(&mut self.follows_text, !line.text.is_empty());
            if (self.follows_text || follows_text) && (self.keeps)(&line) {
                return Some((line, self));
            }
        }
        None
    }

    pub(super) fn first(self) -> Option<Line<'a>> {
        Some(self.split_first()?.0)
    }

    /// Each line, with the lines after it.
    pub(super) fn with_rests(mut self) -> impl Iterator<Item = (Line<'a>, Self)> + Clone {
        std::iter::from_fn(move || self.split_first().inspect(|(_, rest)| self = *rest))
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Line<'a>> + Clone {
        self.with_rests().map(|(line, _)| line)
    }

    /// The lines from the first that passes a test.
    pub(super) fn starting_at(mut self, test: impl Fn(&Line<'a>) -> bool) -> Option<Self> {
        loop {
            let (line, rest) = self.split_first()?;
            if test(&line) {
                return Some(self);
            }
            self = rest;
        }
    }

    /// The lines that stand before `rest`, which is the end of these.
    pub(super) fn before(self, rest: Self) -> Self {
        Self { text: &self.text[..self.text.len() - rest.text.len()], ..self }
    }

    /// Cuts the lines before each that passes a test.
    pub(super) fn sections(
        self,
        starts: impl Fn(&Line<'a>) -> bool + Clone,
    ) -> impl Iterator<Item = Self> + Clone {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let lines = rest.take()?;
            rest = lines.split_first()?.1.starting_at(&starts);
            Some(rest.map_or(lines, |rest| lines.before(rest)))
        })
    }
}
