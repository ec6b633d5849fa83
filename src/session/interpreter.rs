//! Takes the readers' messages, and hands each to its session.

use std::sync::Arc;

use super::context::Context;
use super::conversation::{Conversation, Workspace};
use super::display::Room;
use super::{EventKind, Sink};
use crate::base::{Findings, Place, cache};
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::settings::Settings;

pub struct Interpreter<'a, S> {
    pub sink: S,
    /// How many sessions there have been.
    pub(crate) sessions: u64,
    /// How many TLS connections were passed over.
    pub other_tls: u64,
    settings: &'a Settings,
    /// By slot.
    open: Vec<Option<Box<Conversation>>>,
    file: Arc<str>,
    findings: Findings,
    room: Room,
    work: Workspace<'a>,
}

/// A macro, because a method would borrow the sessions too.
macro_rules! context {
    ($self:ident, $place:expr) => {
        Context {
            settings: $self.settings,
            detail: $self.sink.detail(),
            reads_answers: $self.sink.reads_answers(),
            sink: &mut $self.sink,
            file: &$self.file,
            place: $place,
            findings: &mut $self.findings,
            room: &mut $self.room,
        }
    };
}

impl<'a, S: Sink> Interpreter<'a, S> {
    pub fn new(settings: &'a Settings, sink: S) -> Self {
        Self {
            sink,
            sessions: 0,
            other_tls: 0,
            settings,
            open: Vec::new(),
            file: Arc::default(),
            findings: Findings::default(),
            room: Room::default(),
            work: Workspace::new(settings),
        }
    }
}

/// A session as it was at one moment.
pub(crate) struct Snapshot(Conversation);

impl<S> Interpreter<'_, S> {
    fn conversation(&self, slot: Slot) -> Option<&Conversation> {
        self.open.get(slot.0 as usize)?.as_deref()
    }

    /// Fetches a session into the cache.
    #[inline(always)]
    pub(crate) fn fetch_session(&self, slot: Slot) {
        self.conversation(slot).into_iter().for_each(cache::fetch);
    }

    /// Fetches what it points to. That must wait until the session itself has come.
    pub(crate) fn fetch_buffers(&self, slot: Slot) {
        self.conversation(slot).into_iter().for_each(Conversation::fetch_buffers);
    }

    pub(crate) fn last_key(&self, slot: Slot) -> Option<u64> {
        self.conversation(slot)?.last_key()
    }

    pub(crate) fn snapshot(&self, slot: Slot) -> Option<Snapshot> {
        self.conversation(slot).cloned().map(Snapshot)
    }

    /// Forgets the session in a slot without a word, and goes on from a snapshot if there is one.
    pub(crate) fn replace(&mut self, slot: Slot, snapshot: Option<Snapshot>) {
        let index = slot.0 as usize;
        if let Some(old) = self.open.get_mut(index).and_then(Option::take) {
            old.discard(&mut self.work, &mut self.room);
        }
        if let Some(Snapshot(conversation)) = snapshot {
            conversation.move_into(&mut self.room);
            self.insert(slot, conversation);
        }
    }

    fn insert(&mut self, slot: Slot, conversation: Conversation) {
        let index = slot.0 as usize;
        if self.open.len() <= index {
            self.open.resize_with(index + 1, || None);
        }
        self.open[index] = Some(Box::new(conversation));
    }
}

impl<S: Sink> Wire for Interpreter<'_, S> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]) {
        if let Some(Some(conversation)) = self.open.get_mut(slot.0 as usize) {
            conversation.take(envelope, bytes, &mut self.work, &mut context!(self, place));
        }
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        let index = slot.0 as usize;
        let context = &mut context!(self, place);
        match (control, self.open.get_mut(index).and_then(Option::as_mut)) {
            (Control::Open(number, opening), _) => {
                self.sessions += 1;
                let conversation =
                    Conversation::open(number, slot, &opening, &mut self.work, context);
                self.insert(slot, conversation);
            }
            (Control::Close(ending), Some(_)) => self.open[index]
                .take()
                .into_iter()
                .for_each(|ended| ended.close(ending, &mut self.work, context)),
            (Control::Gap(from), Some(conversation)) => conversation.lose(from, context),
            (Control::Emulator { size, named, announced }, Some(conversation)) => {
                conversation.take_heading(size, named, announced, context)
            }
            (Control::Finding(finding), open) => {
                context.emit(open.map(|open| open.session()), EventKind::Finding(&finding))
            }
            (Control::Reading(text), open) => {
                context.emit(open.map(|open| open.session()), EventKind::Reading(&text))
            }
            (Control::File(name), _) => self.file = name,
            (Control::OtherTls, _) => self.other_tls += 1,
            (Control::Waiting, _) => self.sink.flush(),
            (Control::Quiet, _) => self.sink.stop_waiting(),
            (Control::Close(_) | Control::Gap(_) | Control::Emulator { .. }, None) => {}
        }
    }
}
