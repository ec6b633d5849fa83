//! Writes the events of a lane's sessions, as passages for their chapters.

use super::pen::Pen;
use super::{brief, entry};
use crate::read::wire::Slot;
use crate::report::{BySlot, Draft, Options, Writer, describe};
use crate::session::{Detail, Event, EventKind, Session};

pub struct Passage {
    /// What belongs to no session is number 0.
    pub(super) session: u64,
    /// The chapter's heading, if that has changed.
    pub(super) heading: Option<Vec<String>>,
    pub(super) text: Box<[u8]>,
    pub(super) is_last: bool,
}

pub(crate) enum Note {
    Passage(Passage),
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
struct Told {
    /// Those of the last heading that was sent.
    names: Option<Names>,
    /// The latest key's exchange is not complete.
    is_waiting: bool,
}

pub(crate) struct Teller {
    options: Options,
    told: BySlot<Told>,
    text: Vec<u8>,
}

impl Teller {
    pub(super) fn new(options: Options) -> Self {
        Self { options, told: BySlot::default(), text: Vec::new() }
    }

    fn new_heading(&mut self, session: &Session, file: &str) -> Option<Vec<String>> {
        let names = &mut self.told.of(session).names;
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
        let pen = &mut Pen::new(self.options, &mut self.text);
        match (event.kind, event.session) {
            (EventKind::Message(message), _)
                if !verbose && !dissect && describe::is_routine(message) => {}
            (_, session) if brief => {
                let is_waiting = session.is_some_and(|session| {
                    let is_waiting = &mut self.told.of(session).is_waiting;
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
                brief::write(event, is_waiting, pen)
            }
            _ => entry::write(event, pen),
        }
    }
}

impl Writer for Teller {
    type Note = Note;

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Note>) {
        self.text.clear();
        self.write(event);
        let is_last = matches!(event.kind, EventKind::SessionEnd);
        // A chapter that has begun keeps the later ones waiting.
        if self.text.is_empty() && !is_last && !matches!(event.kind, EventKind::SessionStart) {
            return;
        }
        let session = event.session.filter(|_| is_last || !self.text.is_empty());
        let heading = session.and_then(|session| self.new_heading(session, event.file));
        session.filter(|_| is_last).into_iter().for_each(|session| _ = self.told.take(session));
        let number = event.session.map_or(0, |session| session.number);
        let passage = Passage {
            session: number,
            heading,
            text: self.text[..].into(),
            is_last: is_last || number == 0,
        };
        out.note(Note::Passage(passage), self.text.len());
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, _: &mut Draft<Note>) {
        if !is_wanted {
            *self.told.at(slot) = Told::default();
        }
    }

    fn detail(&self) -> Detail {
        match self.options {
            Options { brief: true, .. } => Detail::Outcomes,
            Options { verbose: false, dissect: false, .. } => Detail::Inputs,
            _ => Detail::Orders,
        }
    }

    fn flush(&mut self, out: &mut Draft<Note>) {
        out.note(Note::Flush, 0);
    }
}
