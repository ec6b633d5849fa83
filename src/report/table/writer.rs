//! Writes the events of a worker's sessions, as excerpts for their sections.

use super::brief::LatestKey;
use super::notes::GivenNotes;

use super::{brief, entry};
use crate::base::Timestamp;
use crate::read::wire::Slot;
use crate::report::encode::terminal::TextWriter;
use crate::report::{Draft, Options, Writer};
use crate::session::{BySlot, Event, EventKind, Session};
use crate::step::{code_page, describe};

pub struct Excerpt {
    /// What belongs to no session is number 0.
    pub(super) session: u64,
    /// The section's heading, if that has changed.
    pub(super) heading: Option<Vec<String>>,
    pub(super) text: Box<[u8]>,
    pub(super) time: Option<Timestamp>,
    pub(super) is_key: bool,
    pub(super) is_last: bool,
    pub(super) guesses_characters: bool,
}

pub(crate) enum Note {
    Excerpt(Excerpt),
    /// The source is a pipe or a relay.
    Piped,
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
    key: LatestKey,
}

pub(crate) struct TableWriter {
    options: Options,
    written: BySlot<Written>,
    notes: BySlot<GivenNotes>,
    text: Vec<u8>,
}

impl TableWriter {
    pub(super) fn new(options: Options) -> Self {
        Self { options, written: BySlot::default(), notes: BySlot::default(), text: Vec::new() }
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
            _ if event.is_part_of_transfer() && (brief || !(verbose || dissect)) => {}
            (_, None) if brief => brief::write(event, &mut LatestKey::default(), writer),
            (_, Some(session)) if brief => {
                brief::write(event, &mut self.written.of(session).key, writer)
            }
            (_, None) => entry::write(event, &mut GivenNotes::default(), writer),
            (_, Some(session)) => entry::write(event, self.notes.of(session), writer),
        }
    }
}

impl Writer for TableWriter {
    type Note = Note;

    fn shows_text_before(&self) -> bool {
        !self.options.brief
    }

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Note>) {
        self.text.clear();
        self.write(event);
        if let (EventKind::Input(_), Some(session), false) =
            (event.kind, event.session, out.is_held)
        {
            self.notes.of(session).settle(true);
        }
        let guesses_characters = code_page::guesses_characters(event);
        let is_last = matches!(event.kind, EventKind::SessionEnd);
        // A section that has begun keeps the later ones waiting.
        let is_start = matches!(event.kind, EventKind::SessionStart);
        if self.text.is_empty() && !(is_last || is_start || guesses_characters) {
            return;
        }
        let session = event.session.filter(|_| is_last || !self.text.is_empty());
        let heading = session.and_then(|session| self.new_heading(session, event.file));
        if let Some(session) = session.filter(|_| is_last) {
            _ = (self.written.take(session), self.notes.take(session));
        }
        let number = event.session.map_or(0, |session| session.number);
        let excerpt = Excerpt {
            session: number,
            heading,
            text: self.text[..].into(),
            time: event.place.time(),
            is_key: matches!(event.kind, EventKind::Input(_) | EventKind::Exchange(_)),
            is_last: is_last || number == 0,
            guesses_characters,
        };
        out.note(Note::Excerpt(excerpt), self.text.len());
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, _: &mut Draft<Note>) {
        self.notes.at(slot).settle(is_wanted);
        if !is_wanted {
            *self.written.at(slot) = Written::default();
        }
    }

    fn flush(&mut self, out: &mut Draft<Note>) {
        out.note(Note::Piped, 0);
    }
}
