//! Writes the events of a worker's sessions, as excerpts for their sections.

use super::text_writer::TextWriter;
use super::{brief, entry};
use crate::read::wire::Slot;
use crate::report::{Draft, Options, Writer, describe};
use crate::session::{BySlot, Event, EventKind, Session};

pub struct Excerpt {
    /// What belongs to no session is number 0.
    pub(super) session: u64,
    /// The section's heading, if that has changed.
    pub(super) heading: Option<Vec<String>>,
    pub(super) text: Box<[u8]>,
    pub(super) is_last: bool,
}

pub(crate) enum Note {
    Excerpt(Excerpt),
    /// A live source has nothing more just now.
    Flush,
}

/// What can change in the heading of a session.
struct Names([Option<String>; 3], bool);

impl Names {
    fn of(session: &Session) -> [&Option<String>; 3] {
        [&session.terminal_type, &session.lu, &session.application]
    }

    fn fit(&self, session: &Session) -> bool {
        self.0.each_ref() == Self::of(session) && self.1 == session.is_printer
    }
}

#[derive(Default)]
struct Written {
    /// Those of the last heading that was sent.
    names: Option<Names>,
    /// The latest key's exchange is not complete.
    is_waiting: bool,
}

pub(crate) struct TableWriter {
    options: Options,
    written: BySlot<Written>,
    text: Vec<u8>,
}

impl TableWriter {
    pub(super) fn new(options: Options) -> Self {
        Self { options, written: BySlot::default(), text: Vec::new() }
    }

    fn new_heading(&mut self, session: &Session, file: &str) -> Option<Vec<String>> {
        let names = &mut self.written.of(session).names;
        if names.as_ref().is_some_and(|names| names.fit(session)) {
            return None;
        }
        *names = Some(Names(Names::of(session).map(Clone::clone), session.is_printer));
        let file = if self.options.name_files { file } else { "" };
        let mut lines = vec![
            describe::connection(session, self.options.zone),
            describe::device(session),
            file.to_owned(),
        ];
        lines.retain(|line| !line.is_empty());
        Some(lines)
    }

    fn write(&mut self, event: &Event<'_>) {
        let Options { verbose, dissect, brief, .. } = self.options;
        let writer = &mut TextWriter::new(self.options, &mut self.text);
        match (event.kind, event.session) {
            (EventKind::Message(message), _)
                if !verbose && !dissect && describe::is_routine(message) => {}
            (_, session) if brief => {
                let is_waiting = session.is_some_and(|session| {
                    let is_waiting = &mut self.written.of(session).is_waiting;
                    match event.kind {
                        // What --got finds is no part of the line.
                        EventKind::Input(input) => {
                            *is_waiting = input.cics.is_none_or(|cics| cics.check.is_none())
                        }
                        EventKind::Exchange(_) => *is_waiting = false,
                        _ => {}
                    }
                    *is_waiting
                });
                brief::write(event, is_waiting, writer)
            }
            _ => entry::write(event, writer),
        }
    }
}

impl Writer for TableWriter {
    type Note = Note;

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Note>) {
        self.text.clear();
        self.write(event);
        let is_last = matches!(event.kind, EventKind::SessionEnd);
        // A section that has begun keeps the later ones waiting.
        if self.text.is_empty() && !is_last && !matches!(event.kind, EventKind::SessionStart) {
            return;
        }
        let session = event.session.filter(|_| is_last || !self.text.is_empty());
        let heading = session.and_then(|session| self.new_heading(session, event.file));
        if let Some(session) = session.filter(|_| is_last) {
            _ = self.written.take(session);
        }
        let number = event.session.map_or(0, |session| session.number);
        let excerpt = Excerpt {
            session: number,
            heading,
            text: self.text[..].into(),
            is_last: is_last || number == 0,
        };
        out.note(Note::Excerpt(excerpt), self.text.len());
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, _: &mut Draft<Note>) {
        if !is_wanted {
            *self.written.at(slot) = Written::default();
        }
    }

    fn flush(&mut self, out: &mut Draft<Note>) {
        out.note(Note::Flush, 0);
    }
}
