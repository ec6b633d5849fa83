//! The default report: the story of each session, key by key.

mod brief;
mod entry;
mod grid;
mod pen;
mod screen;
mod teller;

use std::collections::BTreeMap;

pub(super) use grid::Grid;
pub(super) use pen::Pen;
use teller::{Note, Passage, Teller};

use super::{Options, Out, Report, Seen};
use crate::base::text::counted;

/// Sessions are held back so that each reads as one story. Past this, they are told in turns.
const HELD_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Chapter {
    heading: Vec<String>,
    text: Vec<u8>,
    is_begun: bool,
    is_ended: bool,
}

pub(crate) struct Story {
    options: Options,
    /// By session number.
    chapters: BTreeMap<u64, Chapter>,
    held_bytes: usize,
    last_told: Option<u64>,
}

impl Story {
    pub(crate) fn new(options: Options) -> Self {
        Self { options, chapters: BTreeMap::new(), held_bytes: 0, last_told: None }
    }

    fn tell(&mut self, number: u64, out: Out<'_>) {
        let Some(chapter) = self.chapters.get_mut(&number) else { return };
        if !chapter.text.is_empty() {
            let mut heading = Vec::with_capacity(160);
            let mut pen = Pen::new(self.options, &mut heading);
            let previous = self.last_told.replace(number);
            if previous != Some(number) && previous.is_some() {
                pen.blank_line();
            }
            // A pasted dump has one session, of which nothing is known.
            let is_nameless = self.options.dissect && chapter.heading.is_empty();
            match std::mem::replace(&mut chapter.is_begun, true) {
                _ if number == 0 || previous == Some(number) || is_nameless => {}
                true => pen.heading(&format!("Session {number}, continued")),
                false => {
                    let first =
                        chapter.heading.first().map_or(String::new(), |line| format!(": {line}"));
                    pen.heading(&format!("Session {number}{first}"));
                    chapter
                        .heading
                        .iter()
                        .skip(1)
                        .for_each(|line| pen.paragraph(entry::INDENT, "", line));
                }
            }
            out(&heading);
            self.held_bytes -= chapter.text.len();
            let text = std::mem::take(&mut chapter.text);
            out(text
                .strip_prefix(b"\n")
                .filter(|_| is_nameless && previous != Some(number))
                .unwrap_or(&text));
        }
        if chapter.is_ended {
            self.chapters.remove(&number);
        }
    }

    /// Adds a passage to its chapter, and tells the chapters that are ready.
    fn add(&mut self, passage: Passage, out: Out<'_>) {
        let chapter = self.chapters.entry(passage.session).or_default();
        passage.heading.into_iter().for_each(|heading| chapter.heading = heading);
        chapter.is_ended = passage.is_last;
        let before = chapter.text.len();
        if passage.is_last && passage.session > 0 && before == 0 && !chapter.is_begun {
            let nothing = if self.options.brief { "No keys." } else { "No 3270 records." };
            Pen::new(self.options, &mut chapter.text).paragraph(0, "", nothing);
        }
        chapter.text.extend_from_slice(&passage.text);
        self.held_bytes += chapter.text.len() - before;
        while passage.is_last
            && let Some((&first, Chapter { is_ended: true, .. })) = self.chapters.first_key_value()
        {
            self.tell(first, out);
        }
        if self.held_bytes > HELD_BYTES {
            self.flush(out);
        }
    }

    fn flush(&mut self, out: Out<'_>) {
        if self.held_bytes > 0 {
            let waiting = self
                .chapters
                .iter()
                .filter(|(_, chapter)| !chapter.text.is_empty() || chapter.is_ended);
            for number in waiting.map(|(&number, _)| number).collect::<Vec<_>>() {
                self.tell(number, out);
            }
        }
    }
}

impl Report for Story {
    type Writer = Teller;

    fn writer(&self) -> Teller {
        Teller::new(self.options)
    }

    fn take(&mut self, note: Note, out: Out<'_>) {
        match note {
            Note::Passage(passage) => self.add(passage, out),
            Note::Flush => self.flush(out),
        }
    }

    fn finish(&mut self, seen: &Seen, out: Out<'_>) -> Vec<String> {
        self.flush(out);
        let mut text = Vec::new();
        let mut pen = Pen::new(self.options, &mut text);
        let masking = seen.masking_hint().filter(|_| !self.options.brief);
        for remark in masking.into_iter().chain(seen.assumption()) {
            pen.blank_line();
            pen.paragraph(0, "", &remark);
        }
        if seen.sessions > 0 && !self.options.dissect {
            let mapfails = if seen.cics_keys > 0 {
                format!("{} MAPFAIL, ", seen.mapfails)
            } else {
                String::new()
            };
            pen.blank_line();
            pen.heading(&format!(
                "{}, {}, {mapfails}{}",
                counted(seen.sessions, "session"),
                counted(seen.keys, "key"),
                counted(seen.findings, "finding")
            ));
        }
        out(&text);
        Vec::new()
    }
}
