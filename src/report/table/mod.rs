//! The default report: the story of each session, key by key.

mod brief;
mod entry;
mod pen;
mod screen;

use std::collections::BTreeMap;

pub(super) use pen::Pen;

use super::by_slot::BySlot;
use super::{Options, Report, Seen, describe};
use crate::base::text::counted;
use crate::session::{Detail, Event, EventKind, Session};

/// Sessions are held back so that each reads as one story. Past this, they are told in turns.
const HELD_BYTES: usize = 8 << 20;

#[derive(Default)]
struct Chapter {
    heading: Vec<String>,
    text: Vec<u8>,
    is_begun: bool,
    is_ended: bool,
}

pub(super) struct Story {
    options: Options,
    /// By session number. What belongs to no session is number 0.
    chapters: BTreeMap<u64, Chapter>,
    held_bytes: usize,
    last_told: Option<u64>,
    drafts: BySlot<Vec<u8>>,
    /// The latest key's exchange is not complete.
    is_waiting: BySlot<bool>,
}

impl Story {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            chapters: BTreeMap::new(),
            held_bytes: 0,
            last_told: None,
            drafts: BySlot::default(),
            is_waiting: BySlot::default(),
        }
    }

    fn heading(&self, session: &Session, file: &str) -> Vec<String> {
        let file = if self.options.name_files { file } else { "" };
        let mut lines = vec![
            describe::connection(session, self.options.zone),
            describe::device(session),
            file.to_owned(),
        ];
        lines.retain(|line| !line.is_empty());
        lines
    }

    fn tell(&mut self, number: u64, out: &mut Vec<u8>) {
        let Some(chapter) = self.chapters.get_mut(&number) else { return };
        if !chapter.text.is_empty() {
            let mut pen = Pen::new(self.options, out);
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
            self.held_bytes -= chapter.text.len();
            let text = std::mem::take(&mut chapter.text);
            out.extend(
                text.strip_prefix(b"\n")
                    .filter(|_| is_nameless && previous != Some(number))
                    .unwrap_or(&text),
            );
        }
        if chapter.is_ended {
            self.chapters.remove(&number);
        }
    }

    fn write(&mut self, event: &Event<'_>, text: &mut Vec<u8>) {
        let Options { verbose, dissect, brief, .. } = self.options;
        let pen = &mut Pen::new(self.options, text);
        match (event.kind, event.session) {
            (EventKind::Message(message), _)
                if !verbose && !dissect && describe::is_routine(message) => {}
            (_, session) if brief => {
                let is_waiting = session.is_some_and(|session| {
                    let is_waiting = self.is_waiting.of(session);
                    match event.kind {
                        // What --got finds is no part of the line.
                        EventKind::Input(input) => {
                            *is_waiting = input.cics.is_none_or(|cics| cics.check.is_none())
                        }
                        EventKind::Exchange(_) | EventKind::SessionStart => *is_waiting = false,
                        _ => {}
                    }
                    *is_waiting
                });
                brief::write(event, is_waiting, pen)
            }
            _ => entry::write(event, pen),
        }
    }

    /// Adds text to the chapter of an event's session, and tells the chapters that are ready.
    fn add(&mut self, event: &Event<'_>, text: &[u8], is_last: bool, out: &mut Vec<u8>) {
        let number = event.session.map_or(0, |session| session.number);
        let is_begun = self.chapters.get(&number).is_some_and(|chapter| chapter.is_begun);
        let heading =
            event.session.filter(|_| !is_begun).map(|session| self.heading(session, event.file));
        let chapter = self.chapters.entry(number).or_default();
        chapter.heading = heading.unwrap_or_default();
        chapter.is_ended = number == 0 || is_last;
        let before = chapter.text.len();
        if is_last && before == 0 && !is_begun {
            let nothing = if self.options.brief { "No keys." } else { "No 3270 records." };
            Pen::new(self.options, &mut chapter.text).paragraph(0, "", nothing);
        }
        chapter.text.extend(text);
        self.held_bytes += chapter.text.len() - before;

        while let Some((&first, Chapter { is_ended: true, .. })) = self.chapters.first_key_value() {
            self.tell(first, out);
        }
        if self.held_bytes > HELD_BYTES {
            self.flush(out);
        }
    }
}

impl Report for Story {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        let mut text = Vec::new();
        self.write(event, &mut text);
        self.add(event, &text, matches!(event.kind, EventKind::SessionEnd), out);
    }

    fn hold(&mut self, event: &Event<'_>, session: &Session) {
        let mut draft = self.drafts.take(session);
        self.write(event, &mut draft);
        *self.drafts.of(session) = draft;
    }

    fn settle(&mut self, event: &Event<'_>, session: &Session, is_wanted: bool, out: &mut Vec<u8>) {
        let draft = self.drafts.take(session);
        if is_wanted {
            self.add(event, &draft, false, out);
        }
    }

    fn detail(&self) -> Detail {
        match self.options {
            Options { brief: true, .. } => Detail::Outcomes,
            Options { verbose: false, dissect: false, .. } => Detail::Inputs,
            _ => Detail::Orders,
        }
    }

    fn flush(&mut self, out: &mut Vec<u8>) {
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

    fn finish(&mut self, seen: &Seen, out: &mut Vec<u8>) -> Vec<String> {
        self.flush(out);
        let mut pen = Pen::new(self.options, out);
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
        Vec::new()
    }
}
