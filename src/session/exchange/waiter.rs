//! Follows the wait after each key, and reports the exchange when it is complete.

use std::sync::Arc;
use std::time::Duration;

use super::check::check;
use super::trouble::{self, Until};
use super::{Answer, Exchange};
use crate::base::{Place, Side, Timestamp, cache};
use crate::bms::MapId;
use crate::cics::Cause;
use crate::datastream::Aid;
use crate::ims::Action;
use crate::read::wire::{Ending, SequenceNumber, Transit, Transport};
use crate::screen::add_to_gist;
use crate::session::context::Context;
use crate::session::{EventKind, Session};
use crate::system::{System, SystemMessage};

/// What is kept of an input.
#[derive(Clone, Copy)]
pub(in crate::session) struct Key {
    pub(in crate::session) record: u64,
    pub(in crate::session) aid: Aid,
    pub(in crate::session) system: Option<System>,
    pub(in crate::session) map: Option<MapId>,
    pub(in crate::session) cause: Option<Cause>,
    pub(in crate::session) starts_task: bool,
    pub(in crate::session) action: Option<Action>,
    pub(in crate::session) transit: Transit,
}

/// What the host does in one record.
#[derive(Clone, Copy, Default)]
pub(in crate::session) struct Said<'a> {
    pub(in crate::session) unlocks: bool,
    pub(in crate::session) erases: bool,
    pub(in crate::session) text: Option<&'a str>,
    pub(in crate::session) message: Option<&'a Arc<SystemMessage>>,
}

#[derive(Clone)]
struct Wait {
    key: Key,
    place: Place,
    answer: Answer,
    /// When the host's TCP acknowledged the key, before any answer.
    arrived: Option<Timestamp>,
    unlocked: Option<Timestamp>,
    /// Where the record that unlocks ends. TCP may send it again until that is acknowledged.
    answer_end: Option<SequenceNumber>,
    resent: Option<Timestamp>,
    unbound: Option<Timestamp>,
    retransmissions: u32,
    zero_windows: u32,
    /// The answer was held up on its way, so its time does not tell when the host sent it.
    was_delayed: bool,
    message: Option<Arc<SystemMessage>>,
}

#[derive(Clone, Default)]
pub(in crate::session) struct Waiter {
    wait: Option<Wait>,
    /// Of the key in hand.
    file: Arc<str>,
    transaction: String,
    text: String,
    last_key: Option<u64>,
    has_heard_host: bool,
    /// The capture has the terminal's bare acknowledgements.
    sees_receipts: bool,
    /// What the host last acknowledged, and whether that has ever changed. Some tools fake it.
    host_receipt: (Option<SequenceNumber>, bool),
}

fn lacks(end: Option<SequenceNumber>, acknowledged: Option<SequenceNumber>) -> bool {
    end.zip(acknowledged).is_some_and(|(end, acknowledged)| end.is_beyond(acknowledged))
}

fn between(start: Option<Timestamp>, end: Option<Timestamp>) -> Option<Duration> {
    end?.since(start?)
}

impl Waiter {
    /// Starts to wait. Any wait before it must have been ended.
    #[inline]
    pub(in crate::session) fn start(&mut self, key: Key, session: &Session, context: &Context<'_>) {
        if !Arc::ptr_eq(&self.file, context.file) {
            self.file = Arc::clone(context.file);
        }
        self.transaction.clear();
        self.transaction.push_str(session.transaction.as_deref().unwrap_or_default());
        self.text.clear();
        self.last_key = Some(key.record);
        self.wait = Some(Wait {
            key,
            place: context.place,
            answer: Answer::None,
            arrived: None,
            unlocked: None,
            answer_end: None,
            resent: None,
            unbound: None,
            retransmissions: 0,
            zero_windows: 0,
            was_delayed: false,
            message: None,
        });
    }

    pub(in crate::session) fn fetch(&self) {
        cache::fetch_start(self.transaction.as_bytes());
    }

    /// The latest key, answered or not.
    pub(in crate::session) fn last_key(&self) -> Option<u64> {
        self.last_key
    }

    /// The host has sent something, even if nothing that answers a key.
    #[inline]
    pub(in crate::session) fn hear_host(&mut self, transit: Transit) {
        self.has_heard_host = true;
        let (last, has_moved) = self.host_receipt;
        let now = transit.acknowledged.or(last);
        self.host_receipt = (now, has_moved || (last.is_some() && last != now));
    }

    /// Takes a record from the host. Returns the key that it answers, and the response time if
    /// it ends the answer.
    #[inline(always)]
    pub(in crate::session) fn answer(
        &mut self,
        said: Said<'_>,
        transit: Transit,
        now: Option<Timestamp>,
    ) -> (Option<u64>, Option<Duration>) {
        // What the host sent before it had the key is no answer to it.
        let is_answer = |wait: &&mut Wait| {
            !(self.host_receipt.1 && lacks(wait.key.transit.end, transit.acknowledged))
        };
        let Some(wait) = self.wait.as_mut().filter(is_answer) else { return (None, None) };
        let is_over = wait.answer == Answer::Unlocked;
        if let Some(message) = said.message
            && wait.message.as_ref().is_none_or(|kept| kept.abend.is_none())
            && (message.abend.is_some() || (!is_over && wait.message.is_none()))
        {
            wait.message = Some(Arc::clone(message));
        }
        if is_over {
            return (None, None);
        }
        if let Some(text) = said.text {
            if said.erases {
                self.text.clear();
            }
            add_to_gist(&mut self.text, text);
        }
        (wait.answer, wait.unbound) = (Answer::Locked, None);
        if said.unlocks {
            (wait.answer, wait.unlocked, wait.answer_end) = (Answer::Unlocked, now, transit.end);
        }
        (Some(wait.key.record), between(wait.place.time(), wait.unlocked))
    }

    /// The application has gone. Another may still come and answer.
    pub(in crate::session) fn unbind(&mut self, now: Option<Timestamp>) {
        self.wait.iter_mut().for_each(|wait| wait.unbound = wait.unbound.or(now));
    }

    #[inline]
    pub(in crate::session) fn transport(
        &mut self,
        from: Side,
        transport: Transport,
        transit: Transit,
        now: Option<Timestamp>,
    ) {
        self.sees_receipts |= (from, transport) == (Side::Terminal, Transport::Acknowledgement);
        let Some(wait) = &mut self.wait else { return };
        let key = wait.key.transit;
        match (transport, from) {
            (Transport::Acknowledgement, Side::Host) => {
                if wait.answer == Answer::None && !lacks(key.end, transit.acknowledged) {
                    wait.arrived = wait.arrived.or(now);
                }
            }
            (Transport::Acknowledgement, Side::Terminal) => {
                wait.answer_end.take_if(|end| !lacks(Some(*end), transit.acknowledged));
            }
            (Transport::Retransmission, Side::Terminal) => {
                wait.retransmissions +=
                    u32::from(transit.acknowledged == key.acknowledged || transit.end == key.end);
            }
            // The terminal had all that it acknowledged with the key.
            (Transport::Retransmission, Side::Host) if lacks(transit.end, key.acknowledged) => {
                wait.retransmissions += 1;
                wait.resent = now.filter(|_| wait.answer == Answer::Unlocked);
                wait.was_delayed |= wait.answer != Answer::Unlocked;
            }
            (Transport::Retransmission, Side::Host) => {}
            (Transport::ZeroWindow, _) => {
                wait.zero_windows += 1;
                wait.was_delayed |= from == Side::Terminal && wait.answer != Answer::Unlocked;
            }
        }
    }

    /// Reports the exchange if nothing more can come of it.
    #[inline]
    pub(in crate::session) fn end_if_answered(
        &mut self,
        session: &Session,
        context: &mut Context<'_>,
    ) {
        if let Some(wait) = &self.wait
            && wait.answer == Answer::Unlocked
            && (wait.answer_end.is_none() || !self.sees_receipts)
        {
            self.end(Until::Answered, session, context);
        }
    }

    #[inline]
    pub(in crate::session) fn end_at_key(&mut self, session: &Session, context: &mut Context<'_>) {
        if self.wait.is_some() {
            self.end(Until::NextKey, session, context);
        }
    }

    /// What was lost may have been the answer, or another key.
    pub(in crate::session) fn end_at_gap(&mut self, session: &Session, context: &mut Context<'_>) {
        if let Some(wait) = self.wait.as_mut().filter(|wait| wait.answer != Answer::Unlocked) {
            wait.answer = Answer::Unknown;
        }
        self.end(Until::Answered, session, context);
        self.last_key = None;
    }

    pub(in crate::session) fn end_with_session(
        &mut self,
        ending: Ending,
        session: &Session,
        context: &mut Context<'_>,
    ) {
        self.end(Until::End(ending), session, context);
    }

    fn end(&mut self, until: Until, session: &Session, context: &mut Context<'_>) {
        let Some(wait) = &self.wait else { return };
        let (key, pressed) = (wait.key, wait.place.time());
        let answer = if self.has_heard_host { wait.answer } else { Answer::Unknown };
        let (until, ended) = match until {
            _ if wait.unbound.is_some() => (Until::Unbind, wait.unbound),
            Until::End(ending) => (until, ending.time),
            _ => (until, context.place.time()),
        };
        let message = wait.message.as_deref();
        let waited =
            between(pressed, ended).filter(|_| matches!(answer, Answer::None | Answer::Locked));
        let exchange = Exchange {
            record: key.record,
            aid: key.aid,
            system: key.system,
            transaction: Some(&self.transaction[..]).filter(|id| !id.is_empty()),
            map: key.map.map(|id| &context.settings.maps.maps()[id.0]),
            cause: key.cause,
            starts_task: key.starts_task,
            action: key.action,
            answer,
            response_time: between(pressed, wait.unlocked),
            waited,
            ends_session: until.is_farewell(waited),
            host_time: between(wait.arrived, wait.unlocked)
                .filter(|_| !wait.was_delayed && wait.arrived >= pressed),
            resent_for: between(wait.unlocked, wait.resent),
            retransmissions: wait.retransmissions,
            zero_windows: wait.zero_windows,
            text: Some(&self.text[..]).filter(|text| !text.is_empty()),
            message,
            check: message.and_then(|message| check(key.cause, key.action, message)),
        };
        let (receipt, can_tell) = self.host_receipt;
        let has_arrived =
            (can_tell && key.transit.end.is_some()).then(|| !lacks(key.transit.end, receipt));
        let at = (&*self.file, wait.place);
        for finding in trouble::in_exchange(&exchange, until, has_arrived).into_iter().flatten() {
            context.emit_at(at, session, EventKind::Finding(&finding.on_record(key.record)));
        }
        context.emit_at(at, session, EventKind::Exchange(&exchange));
        self.wait = None;
    }
}
