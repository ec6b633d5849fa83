//! Adds to events what the host's records say in words.
//!
//! Reading the text off each screen costs more than drawing it. So it is a stage after the
//! sessions, which a report that shows no answers leaves out.

use super::{BySlot, Event, EventKind, Exchange, Output, Session, Sink, WireEvent};
use crate::base::Place;
use crate::screen::{Phrases, add_to_summary, summary};

/// A sink that fills in [`Output::text`] and [`Exchange::text`], and passes each event on.
pub struct Summaries<S> {
    pub next: S,
    is_on: bool,
    phrases: Phrases,
    summary: String,
    /// What has been said so far in answer to each session's latest key.
    answers: BySlot<String>,
}

impl<S: Sink> Summaries<S> {
    pub fn new(next: S) -> Self {
        Self::when(true, next)
    }

    /// Passes events on as they are, unless `is_on`.
    pub(crate) fn when(is_on: bool, next: S) -> Self {
        let (phrases, summary, answers) = Default::default();
        Self { next, is_on, phrases, summary, answers }
    }

    fn output(&mut self, event: &Event<'_>, output: &Output<'_>, session: &Session) {
        let Some(screen) = output.screen else { return self.next.event(event) };
        self.phrases.read(screen, output.log);
        let text = match output.message {
            Some(message) => &message.text,
            None => {
                summary(
                    &self.phrases,
                    screen.buffer,
                    output.before,
                    output.erases,
                    &mut self.summary,
                );
                &self.summary
            }
        };
        let text = Some(&text[..]).filter(|text| !text.is_empty());
        if let Some(text) = text.filter(|_| output.answers.is_some()) {
            let answer = self.answers.of(session);
            if output.erases {
                answer.clear();
            }
            add_to_summary(answer, text);
        }
        let output = Output { text, phrases: Some(&self.phrases), ..*output };
        self.next.event(&Event { kind: EventKind::Output(&output), ..*event });
    }

    fn exchange(&mut self, event: &Event<'_>, exchange: &Exchange<'_>, session: &Session) {
        let text = Some(&self.answers.of(session)[..]).filter(|text| !text.is_empty());
        let exchange = Exchange { text, ..*exchange };
        self.next.event(&Event { kind: EventKind::Exchange(&exchange), ..*event });
    }
}

impl<S: Sink> Sink for Summaries<S> {
    #[inline]
    fn event(&mut self, event: &Event<'_>) {
        if let Some(session) = event.session.filter(|_| self.is_on) {
            match event.kind {
                EventKind::Output(output) => return self.output(event, output, session),
                EventKind::Exchange(exchange) => return self.exchange(event, exchange, session),
                EventKind::Input(_) => self.answers.of(session).clear(),
                EventKind::Message(message) => {
                    add_to_summary(self.answers.of(session), message.answer.unwrap_or_default())
                }
                _ => {}
            }
        }
        self.next.event(event);
    }

    fn wire_event(&mut self, session: &Session, place: Place, event: &WireEvent<'_>) {
        self.next.wire_event(session, place, event);
    }

    fn wants(&self, session: &Session) -> bool {
        self.next.wants(session)
    }

    fn flush(&mut self) {
        self.next.flush();
    }

    fn stop_waiting(&mut self) {
        self.next.stop_waiting();
    }
}
