//! The default report: the story of each session, key by key.

mod entry;
mod pen;
mod screen;

use std::collections::BTreeMap;

pub(super) use pen::Pen;

use super::fields::SHOW_UNKNOWN_HINT;
use super::{Options, Report, describe};
use crate::base::text::counted;
use crate::cics::Resp;
use crate::session::{Detail, Event, EventKind, MessageKind, Session};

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
    sessions: u64,
    keys: u64,
    mapfails: Option<u64>,
    findings: u64,
    has_hinted: bool,
}

impl Story {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            chapters: BTreeMap::new(),
            held_bytes: 0,
            last_told: None,
            sessions: 0,
            keys: 0,
            mapfails: None,
            findings: 0,
            has_hinted: false,
        }
    }

    fn heading(&self, session: &Session, file: &str) -> Vec<String> {
        let file = if self.options.name_files { file } else { "" };
        let mut lines =
            vec![describe::connection(session), describe::device(session), file.to_owned()];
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
}

impl Report for Story {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        match event.kind {
            EventKind::Message(message)
                if !self.options.verbose
                    && matches!(message.kind, MessageKind::Negotiation | MessageKind::Response)
                    && !self.options.dissect =>
            {
                return;
            }
            EventKind::Input(input) => {
                self.keys += 1;
                if let Some(cics) = input.cics {
                    *self.mapfails.get_or_insert(0) +=
                        u64::from(cics.receipt.resp() == Resp::Mapfail);
                }
            }
            EventKind::Finding(_) => self.findings += 1,
            EventKind::SessionEnd => self.sessions += 1,
            _ => {}
        }
        let number = event.session.map_or(0, |session| session.number);
        let is_begun = self.chapters.get(&number).is_some_and(|chapter| chapter.is_begun);
        let heading =
            event.session.filter(|_| !is_begun).map(|session| self.heading(session, event.file));
        let chapter = self.chapters.entry(number).or_default();
        chapter.heading = heading.unwrap_or_default();
        chapter.is_ended = number == 0 || matches!(event.kind, EventKind::SessionEnd);
        let before = chapter.text.len();
        entry::write(event, &mut Pen::new(self.options, &mut chapter.text));
        if matches!(event.kind, EventKind::Input(input) if input.withholds_unknown)
            && !std::mem::replace(&mut self.has_hinted, true)
        {
            Pen::new(self.options, &mut chapter.text).paragraph(
                entry::INDENT,
                "",
                SHOW_UNKNOWN_HINT,
            );
        }
        if chapter.is_ended && before == 0 && !is_begun && number != 0 {
            Pen::new(self.options, &mut chapter.text).paragraph(0, "", "No 3270 records.");
        }
        self.held_bytes += chapter.text.len() - before;

        while let Some((&first, Chapter { is_ended: true, .. })) = self.chapters.first_key_value() {
            self.tell(first, out);
        }
        if self.held_bytes > HELD_BYTES {
            self.flush(out);
        }
    }

    fn hints_itself(&self) -> bool {
        true
    }

    fn detail(&self) -> Detail {
        if self.options.verbose || self.options.dissect { Detail::Orders } else { Detail::Inputs }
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

    fn finish(&mut self, _: u64, out: &mut Vec<u8>) -> Vec<String> {
        self.flush(out);
        if self.sessions > 0 && !self.options.dissect {
            let mapfails =
                self.mapfails.map_or(String::new(), |count| format!("{count} MAPFAIL, "));
            let mut pen = Pen::new(self.options, out);
            pen.blank_line();
            pen.heading(&format!(
                "{}, {}, {mapfails}{}",
                counted(self.sessions, "session"),
                counted(self.keys, "key"),
                counted(self.findings, "finding")
            ));
        }
        Vec::new()
    }
}
