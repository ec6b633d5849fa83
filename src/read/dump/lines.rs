//! The lines of a dump, each made only when it is looked at. A list of them would take many times
//! the memory of the text.

use super::line::Line;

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
