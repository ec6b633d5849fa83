//! Adds to events what the host's records say in words.
//!
//! Reading the text off each screen costs more than drawing it. So it is a stage after the
//! sessions, which a report that shows no answers leaves out.

use super::{BySlot, Event, EventKind, Exchange, Message, Output, Session, Sink, WireEvent};
use crate::base::Place;
use crate::datastream::Address;
use crate::screen::Screen;
use crate::text::{Part, Phrases, Written, add_to_summary};

/// What the host says, in a record or in all of an answer.
#[derive(Default)]
struct Summary {
    text: String,
    /// The same with the names of its fields.
    named_text: String,
    map: String,
    has_news: bool,
}

impl Summary {
    fn clear(&mut self) {
        [&mut self.text, &mut self.named_text, &mut self.map].into_iter().for_each(String::clear);
        self.has_news = false;
    }

    fn add(&mut self, text: &str, named_text: &str) {
        add_to_summary(&mut self.text, text);
        add_to_summary(&mut self.named_text, named_text);
    }
}

fn unless_empty(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

/// A sink that fills in [`Output::text`] and [`Exchange::text`], and passes each event on.
pub struct Summaries<S> {
    pub next: S,
    is_on: bool,
    phrases: Phrases,
    record: Summary,
    /// What has been said so far in answer to each session's latest key.
    answers: BySlot<Summary>,
    /// These two are kept only for their memory.
    are_new: Vec<bool>,
    named_part: String,
}

impl<S: Sink> Summaries<S> {
    pub fn new(next: S) -> Self {
        Self::when(true, next)
    }

    /// Passes events on as they are, unless `is_on`.
    pub(crate) fn when(is_on: bool, next: S) -> Self {
        let (phrases, record, answers, are_new, named_part) = Default::default();
        Self { next, is_on, phrases, record, answers, are_new, named_part }
    }

    fn summarise(&mut self, place: Place, output: &Output<'_>, screen: Screen<'_>) {
        let Self { phrases, record, are_new, named_part, .. } = self;
        phrases.read(screen, output.log);
        record.clear();
        if let Some(message) = output.message {
            record.has_news = true;
            record.text.push_str(&message.text);
            record.named_text.push_str(&message.text);
            return;
        }
        let name_at = |address: Address| output.choice?.name_at(address);
        let Output { before, erases, .. } = *output;
        let written =
            Written { phrases, screen, before, erases, time: place.time(), name_at: &name_at };
        record.has_news = written.summarise(are_new, |Part { text, name }| {
            named_part.clear();
            named_part.extend(name.iter().flat_map(|name| [name, ": "]).chain([text]));
            record.add(text, named_part);
        });
    }

    fn output(&mut self, event: &Event<'_>, output: &Output<'_>, session: &Session) {
        let Some(screen) = output.screen.filter(|_| !output.is_transfer) else {
            return self.next.event(event);
        };
        self.summarise(event.place, output, screen);
        let (record, text) = (&self.record, unless_empty(&self.record.text));
        if output.answers.is_some() {
            let answer = self.answers.of(session);
            if output.erases && text.is_some() {
                answer.clear();
            }
            answer.add(&record.text, &record.named_text);
            answer.has_news |= record.has_news;
            output.map_name().unwrap_or_default().clone_into(&mut answer.map);
        }
        let is_repeat = text.is_some() && !record.has_news;
        let output = Output { text, is_repeat, phrases: Some(&self.phrases), ..*output };
        self.next.event(&Event { kind: EventKind::Output(&output), ..*event });
    }

    fn exchange(&mut self, event: &Event<'_>, exchange: &Exchange<'_>, session: &Session) {
        let answer = self.answers.of(session);
        let exchange = Exchange {
            text: unless_empty(&answer.text),
            named_text: unless_empty(&answer.named_text),
            answer_map: unless_empty(&answer.map),
            is_repeat: !answer.text.is_empty() && !answer.has_news,
            ..*exchange
        };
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
                EventKind::Input(input) if !input.is_transfer => self.answers.of(session).clear(),
                EventKind::Message(Message { answer: Some(text), .. }) => {
                    let answer = self.answers.of(session);
                    answer.add(text, text);
                    answer.has_news = true;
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

    fn wants_text_before(&self) -> bool {
        self.next.wants_text_before()
    }

    fn wants_maps_of_outputs(&self) -> bool {
        self.is_on || self.next.wants_maps_of_outputs()
    }

    fn flush(&mut self) {
        self.next.flush();
    }

    fn stop_waiting(&mut self) {
        self.next.stop_waiting();
    }
}
