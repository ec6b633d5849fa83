//! Takes the readers' messages, and hands each to its session.

use std::sync::Arc;

use super::display::ScreenMemory;
use super::open_session::{OpenSession, Workspace};
use super::sink::Context;
use super::{EventKind, Sink};
use crate::base::{Findings, Place};
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::settings::Settings;

pub struct Sessions<'a, S> {
    pub sink: S,
    /// How many sessions there have been.
    pub(crate) sessions: u64,
    /// How many TLS connections were passed over.
    pub other_tls: u64,
    settings: &'a Settings,
    /// By slot.
    open: Vec<Option<Box<OpenSession>>>,
    file: Arc<str>,
    findings: Findings,
    memory: ScreenMemory,
    work: Workspace<'a>,
}

/// A macro, because a method would borrow the sessions too.
macro_rules! context {
    ($self:ident, $place:expr) => {
        Context {
            settings: $self.settings,
            sink: &mut $self.sink,
            file: &$self.file,
            place: $place,
            findings: &mut $self.findings,
            memory: &mut $self.memory,
        }
    };
}

impl<'a, S: Sink> Sessions<'a, S> {
    pub fn new(settings: &'a Settings, sink: S) -> Self {
        let wants_text_before = sink.wants_text_before() || !settings.masks.is_empty();
        Self {
            sink,
            sessions: 0,
            other_tls: 0,
            settings,
            open: Vec::new(),
            file: Arc::default(),
            findings: Findings::default(),
            memory: ScreenMemory::default(),
            work: Workspace::new(settings, wants_text_before),
        }
    }
}

/// A session as it was at one moment.
pub(crate) struct Snapshot(OpenSession);

impl<S> Sessions<'_, S> {
    fn open_session(&self, slot: Slot) -> Option<&OpenSession> {
        self.open.get(slot.0 as usize)?.as_deref()
    }

    pub(crate) fn last_key(&self, slot: Slot) -> Option<u64> {
        self.open_session(slot)?.last_key()
    }

    pub(crate) fn snapshot(&self, slot: Slot) -> Option<Snapshot> {
        self.open_session(slot).cloned().map(Snapshot)
    }

    /// Forgets the session in a slot and reports nothing. It goes on from a snapshot if there is one.
    pub(crate) fn replace(&mut self, slot: Slot, snapshot: Option<Snapshot>) {
        let index = slot.0 as usize;
        if let Some(old) = self.open.get_mut(index).and_then(Option::take) {
            old.discard(&mut self.memory);
        }
        if let Some(Snapshot(open_session)) = snapshot {
            open_session.move_into(&mut self.memory);
            self.insert(slot, open_session);
        }
    }

    fn insert(&mut self, slot: Slot, open_session: OpenSession) {
        let index = slot.0 as usize;
        if self.open.len() <= index {
            self.open.resize_with(index + 1, || None);
        }
        self.open[index] = Some(Box::new(open_session));
    }
}

impl<S: Sink> Wire for Sessions<'_, S> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]) {
        if let Some(Some(open_session)) = self.open.get_mut(slot.0 as usize) {
            open_session.take(envelope, bytes, &mut self.work, &mut context!(self, place));
        }
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        let index = slot.0 as usize;
        let context = &mut context!(self, place);
        match (control, self.open.get_mut(index).and_then(Option::as_mut)) {
            (Control::Open(number, opening), _) => {
                self.sessions += 1;
                let open_session = OpenSession::open(number, slot, &opening, context);
                self.insert(slot, open_session);
            }
            (Control::Close(ending), Some(_)) => {
                if let Some(ended) = self.open[index].take() {
                    ended.close(ending, context);
                }
            }
            (Control::Gap(from, gap), Some(open_session)) => open_session.lose(from, gap, context),
            (Control::StandIns(from, found), Some(open_session)) => {
                open_session.expect_stand_ins(from, found)
            }
            (Control::WrongTime, Some(open_session)) => open_session.distrust_time(),
            (Control::Emulator { size, named, announced }, Some(open_session)) => {
                open_session.take_heading(size, named, announced, context)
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
            (
                Control::Close(_)
                | Control::Gap(..)
                | Control::StandIns(..)
                | Control::WrongTime
                | Control::Emulator { .. },
                None,
            ) => {}
        }
    }
}
