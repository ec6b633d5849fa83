//! What the host has asked of the terminal: reads, and responses.

use std::sync::Arc;
use std::time::Duration;

use super::sink::Context;
use super::{EventKind, Session};
use crate::base::text::{counted, lapse};
use crate::base::{Finding, FindingCode, Place, Side, Timestamp};
use crate::datastream::{Aid, Command, Inbound, ScreenSize};
use crate::read::telnet::{DataType, Negotiation};
use crate::read::wire::{Ending, Envelope, Integrity, Opening, Payload, STALL, SequenceNumber};

/// How a record from the terminal is laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    ModifiedFields,
    WholeBuffer,
    Structured,
}

#[derive(Clone, Default)]
pub(super) struct Reads {
    pending: Option<Command>,
    /// The AID of the last key, which a terminal repeats in its answers until it is unlocked.
    held: Option<Aid>,
    /// The AID that the answer to the pending read has, if it has that of a key.
    expected: Option<Aid>,
    /// A key came where the answer was due. It may have been the answer, for a key that was not seen.
    was_crossed: bool,
    /// The pending read came after a gap, and may be only the last byte of another record.
    is_doubtful: bool,
}

impl Reads {
    pub(super) fn ask(&mut self, read: Command, is_doubtful: bool) {
        (self.pending, self.expected, self.was_crossed) = (Some(read), self.held, false);
        self.is_doubtful = is_doubtful;
    }

    pub(super) fn forget(&mut self) {
        *self = Self::default();
    }

    /// The host has restored the keyboard.
    #[inline]
    pub(super) fn unlock(&mut self) {
        self.held = None;
        if self.was_crossed {
            self.forget();
        }
    }

    /// The layout of a record, and the read that it answers. A key answers none.
    #[inline]
    pub(super) fn answer(
        &mut self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        size: ScreenSize,
    ) -> (Layout, Option<Command>) {
        let (aid, length) = (inbound.aid(), inbound.record().len());
        if aid == Aid::STRUCTURED_FIELD {
            return (Layout::Structured, None);
        }
        let has_attribute =
            || inbound.orders().flatten().any(|(_, order)| order.started_field().is_some());
        // After a doubtful read, only what no key sends counts as its answer.
        let is_answer = aid.is_reply() || (self.expected == Some(aid) && !self.is_doubtful);
        let is_whole_buffer = match self.pending {
            Some(Command::ReadBuffer) => {
                let may_be_all = (!is_whole || length > size.positions()) && !self.is_doubtful;
                length > 1 && (is_answer || may_be_all || has_attribute())
            }
            _ => length > ScreenSize::MODEL_2.positions() && has_attribute(),
        };
        let layout = if is_whole_buffer { Layout::WholeBuffer } else { Layout::ModifiedFields };
        let answers = self
            .pending
            .take_if(|read| is_whole_buffer || (is_answer && *read != Command::ReadBuffer));
        if answers.is_none() && !aid.is_reply() && !is_whole_buffer {
            (self.held, self.expected, self.was_crossed) =
                (Some(aid), Some(aid), self.pending.is_some());
        }
        (layout, answers)
    }
}

/// A host waits for each response, or for a few. Past this, records are not followed.
const MOST_AWAITED: usize = 64;
/// A record that the terminal sends sooner may have overtaken the response.
const SOONEST_PROOF: Duration = Duration::from_secs(1);

#[derive(Clone)]
struct Awaited {
    sequence: u16,
    /// Its number, if it is a 3270 record.
    record: Option<u64>,
    file: Arc<str>,
    place: Place,
    /// Where it ends in the host's stream, until the terminal's TCP has acknowledged that.
    unacknowledged: Option<SequenceNumber>,
    /// The terminal had it, and went on to send something else.
    was_passed_over: bool,
}

impl Awaited {
    fn age(&self, now: Option<Timestamp>) -> Option<Duration> {
        Timestamp::between(self.place.time(), now)
    }
}

#[derive(Clone, Default)]
pub(super) struct Responses {
    /// Whoever pasted the records may have left the responses out.
    is_pasted: bool,
    /// The two ends agreed on functions without RESPONSES, so the mark means nothing.
    is_declined: bool,
    has_heard_terminal: bool,
    awaited: Vec<Awaited>,
}

impl Responses {
    pub(super) fn new(opening: &Opening) -> Self {
        Self { is_pasted: opening.pasted, ..Self::default() }
    }

    /// Takes a message that has been dealt with. `record` is its number, if it has one.
    #[inline]
    pub(super) fn take(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        record: Option<u64>,
        context: &Context<'_>,
    ) {
        self.has_heard_terminal |= envelope.from == Side::Terminal;
        if !self.awaited.is_empty() {
            self.settle(envelope, context.place.time());
        }
        if envelope.payload == Payload::Command {
            self.negotiate(bytes);
        } else if let Some(header) = envelope.header.filter(|header| header.demands_response())
            && envelope.from == Side::Host
            && matches!(envelope.payload, Payload::Data3270(Integrity::SOUND) | Payload::Other(_))
            && !(self.is_pasted || self.is_declined)
            && self.awaited.len() < MOST_AWAITED
        {
            self.awaited.push(Awaited {
                sequence: header.sequence,
                record,
                file: Arc::clone(context.file),
                place: context.place,
                unacknowledged: envelope.tcp.end,
                was_passed_over: false,
            });
        }
    }

    fn negotiate(&mut self, command: &[u8]) {
        const RESPONSES: u8 = 2;
        if let Negotiation::Functions { agreed: true, list } = Negotiation::parse(command) {
            self.is_declined = !list.contains(&RESPONSES);
        }
    }

    fn settle(&mut self, envelope: &Envelope, now: Option<Timestamp>) {
        if envelope.from == Side::Terminal {
            for awaited in &mut self.awaited {
                let had = envelope.tcp.acknowledged;
                awaited.unacknowledged.take_if(|end| had.is_some_and(|had| !end.is_beyond(had)));
                awaited.was_passed_over |= matches!(envelope.payload, Payload::Data3270(_))
                    && awaited.unacknowledged.is_none()
                    && awaited.age(now).is_some_and(|age| age >= SOONEST_PROOF);
            }
        }
        let Payload::Other(header) = envelope.payload else { return };
        match (header.data_type, envelope.from) {
            // Some hosts take a response with any number, so one that fits none counts for the latest.
            (DataType::Response, Side::Terminal) => {
                let fits = |awaited: &Awaited| awaited.sequence == header.sequence;
                let latest = self.awaited.len() - 1;
                self.awaited.remove(self.awaited.iter().rposition(fits).unwrap_or(latest));
            }
            (DataType::Unbind, Side::Host) => self.keep_overdue(now),
            _ => {}
        }
    }

    /// What was lost may have been a response, or an UNBIND that made it needless.
    pub(super) fn lose(&mut self) {
        self.keep_overdue(None);
    }

    /// Forgets the records that the terminal may not have had the time to answer.
    fn keep_overdue(&mut self, now: Option<Timestamp>) {
        self.awaited.retain(|awaited| {
            let has_stalled = awaited.age(now).is_some_and(|age| age >= STALL);
            awaited.was_passed_over || (has_stalled && awaited.unacknowledged.is_none())
        });
    }

    /// Reports the first record that was never answered, and counts the others.
    pub(super) fn end(&mut self, ending: Ending, session: &Session, context: &mut Context<'_>) {
        self.keep_overdue(ending.time);
        let Some(first) = self.awaited.first().filter(|_| self.has_heard_terminal) else { return };
        let proof = match first.age(ending.time).filter(|_| !first.was_passed_over) {
            Some(age) => format!(" in {}, until {}", lapse(age), ending.describe()),
            None => ", although it went on to send input".to_owned(),
        };
        let others = match self.awaited.len() {
            1 => String::new(),
            MOST_AWAITED => "; nor did it to many later records".to_owned(),
            count => format!("; nor did it to {}", counted(count - 1, "later record")),
        };
        let message = format!(
            "the host marked its record with sequence number {} ALWAYS-RESPONSE, and the terminal sent no response{proof}{others}",
            first.sequence
        );
        let finding = Finding::new(FindingCode::ResponseMissing, message);
        let finding = Finding { record: first.record, ..finding };
        context.emit_at(&first.file, first.place, session, EventKind::Finding(&finding));
    }
}
