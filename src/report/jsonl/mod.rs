//! JSON Lines. `docs/json.md` describes every key.

mod exchange;
mod predictions;
mod records;
mod session;
mod text;

pub(super) use session::session_members;

use super::json::{Clock, Members, object, write_line};
use super::typed::{TypedField, typed};
use super::{Draft, Options, Out, Report, Reported, Writer};
use crate::session::{BySlot, Event, EventKind};

pub(crate) struct JsonLines {
    options: Options,
    clock: Clock,
    /// With each session's latest key.
    typed: BySlot<Vec<TypedField>>,
}

impl JsonLines {
    pub(crate) fn new(options: Options) -> Self {
        Self { options, clock: Clock::new(options.shortcuts), typed: BySlot::default() }
    }

    /// Writes the members that all objects start with, and then those of its type.
    #[inline(always)]
    fn write(&self, kind: &str, members: impl Members, event: &Event<'_>, out: &mut Vec<u8>) {
        let line = object! {
            "type": kind,
            "file": self.options.name_files.then_some(event.file),
            "session": event.session.map(|session| session.number),
            "frame": event.place.frame(),
            "line": event.place.line(),
            "time": event.place.time().map(|time| self.clock.time(time)),
            ..members,
        };
        write_line(line, out);
    }
}

impl Report for JsonLines {
    type Writer = Self;

    fn writer(&self) -> Self {
        Self::new(self.options)
    }

    fn take(&mut self, (): (), _: Out<'_>) {}

    fn finish(&mut self, reported: &Reported, _: Out<'_>) -> Vec<String> {
        reported.masking_hint().filter(|_| !self.options.brief).into_iter().collect()
    }
}

impl Writer for JsonLines {
    type Note = ();

    const SHOWS_MAPS_OF_OUTPUTS: bool = true;

    fn shows_answer_text(&self) -> bool {
        self.options.brief
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<()>) {
        let (options, out) = (&self.options, &mut out.text);
        match (event.kind, event.session) {
            _ if options.brief && event.is_part_of_transfer() => {}
            (EventKind::Input(input), Some(session)) if options.brief => {
                *self.typed.of(session) = typed(input)
            }
            (EventKind::Output(_), _) if options.brief => {}
            (EventKind::Exchange(_), _) if !options.brief => {}
            (EventKind::Exchange(exchange), Some(session)) => {
                let typed = self.typed.take(session);
                self.write("exchange", exchange::exchange(exchange, typed), event, out)
            }
            (EventKind::Input(input), Some(session)) => {
                self.write("input", records::input(input, session, options), event, out)
            }
            (EventKind::Output(output), Some(session)) => {
                self.write("output", records::output(output, session, options), event, out)
            }
            (EventKind::Reply(reply), Some(session)) => {
                self.write("reply", records::reply(reply, session, options), event, out)
            }
            (EventKind::SessionStart, Some(session)) => {
                self.write("session-start", session::ends(session), event, out)
            }
            (EventKind::SessionEnd, Some(session)) => {
                self.write("session-end", session_members(session), event, out)
            }
            (EventKind::System(evidence), Some(session)) => {
                self.write("system", session::system(session, evidence), event, out)
            }
            (EventKind::Transfer(transfer), _) => {
                self.write("transfer", session::transfer(transfer), event, out)
            }
            (EventKind::Bind(bind), _) => self.write("bind", session::bind(bind), event, out),
            (EventKind::Message(message), _) => {
                self.write(message.kind.name(), session::message(message, options), event, out)
            }
            (EventKind::Finding(finding), _) => {
                self.write("finding", session::finding(finding), event, out)
            }
            (EventKind::Reading(text), _) => {
                self.write("reading", object! { "message": text }, event, out)
            }
            (_, None) => {}
        }
    }
}
