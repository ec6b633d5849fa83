//! Follows the wait after each key, and reports the exchange when it is complete.

use std::sync::Arc;
use std::time::Duration;

use super::{Answer, Exchange, LONG_WAIT};
use crate::base::text::lapse;
use crate::base::{Check, Finding, FindingCode, Place, Side, Timestamp};
use crate::bms::MapId;
use crate::cics::{Cause, Prediction, Resp};
use crate::datastream::Aid;
use crate::ims::Action;
use crate::read::wire::{Ending, SequenceNumber, TcpPosition, Transport};
use crate::session::sink::Context;
use crate::session::{EventKind, Input, Session};
use crate::system::{System, SystemMessage};

/// What is kept of an input.
#[derive(Clone, Copy)]
pub(in crate::session) struct Key {
    record: u64,
    pub(in crate::session) aid: Aid,
    system: Option<System>,
    map: Option<MapId>,
    cause: Option<Cause>,
    starts_task: bool,
    is_suspect: bool,
    action: Option<Action>,
    tcp: TcpPosition,
}

impl Key {
    #[inline]
    pub(in crate::session) fn of(input: &Input<'_>, tcp: TcpPosition) -> Self {
        Self {
            record: input.record,
            aid: input.aid,
            system: input.system,
            map: input.choice.filter(|_| input.cics.is_some()).and_then(|choice| choice.id),
            cause: input.cics.map(|cics| cics.receipt.cause),
            starts_task: input.cics.is_some_and(|cics| cics.starts_task),
            is_suspect: input.cics.is_some_and(Prediction::is_suspect_mapfail),
            action: if let [only] = input.ims { Some(only.action()) } else { None },
            tcp,
        }
    }
}

/// What the host does in one record.
#[derive(Clone, Copy)]
pub(in crate::session) struct Response<'a> {
    pub(in crate::session) unlocks: bool,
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
pub(in crate::session) struct ExchangeTracker {
    wait: Option<Wait>,
    /// Of the key in hand.
    file: Arc<str>,
    transaction: String,
    mid: String,
    last_key: Option<u64>,
    has_had_key: bool,
    has_host_data: bool,
    /// The capture has the terminal's bare acknowledgements.
    sees_acknowledgements: bool,
    /// What the host last acknowledged, and whether that has ever changed. Some tools fake it.
    host_acknowledged: (Option<SequenceNumber>, bool),
}

fn lacks(end: Option<SequenceNumber>, acknowledged: Option<SequenceNumber>) -> bool {
    end.zip(acknowledged).is_some_and(|(end, acknowledged)| end.is_beyond(acknowledged))
}

impl ExchangeTracker {
    /// Starts to wait. Any wait before it must have been ended.
    #[inline]
    pub(in crate::session) fn start(
        &mut self,
        key: Key,
        mid: Option<&str>,
        session: &Session,
        context: &Context<'_>,
    ) {
        if !Arc::ptr_eq(&self.file, context.file) {
            self.file = Arc::clone(context.file);
        }
        self.transaction.clear();
        self.transaction.push_str(session.transaction.as_deref().unwrap_or_default());
        mid.unwrap_or_default().clone_into(&mut self.mid);
        (self.last_key, self.has_had_key) = (Some(key.record), true);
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

    /// The transaction of the key in hand may be shown after all.
    pub(in crate::session) fn name_transaction(&mut self, id: &str) {
        id.clone_into(&mut self.transaction);
    }

    pub(in crate::session) fn has_had_key(&self) -> bool {
        self.has_had_key
    }

    /// The latest key, answered or not.
    pub(in crate::session) fn last_key(&self) -> Option<u64> {
        self.last_key
    }

    /// The host has sent something, even if nothing that answers a key.
    #[inline]
    pub(in crate::session) fn note_host_data(&mut self, tcp: TcpPosition) {
        self.has_host_data = true;
        let (last, has_moved) = self.host_acknowledged;
        let now = tcp.acknowledged.or(last);
        self.host_acknowledged = (now, has_moved || (last.is_some() && last != now));
    }

    /// Takes a record from the host. Returns the key that it answers, and the response time if
    /// it ends the answer.
    #[inline(always)]
    pub(in crate::session) fn answer(
        &mut self,
        response: Response<'_>,
        tcp: TcpPosition,
        now: Option<Timestamp>,
    ) -> (Option<u64>, Option<Duration>) {
        // What the host sent before it had the key is no answer to it.
        let is_answer = |wait: &&mut Wait| {
            !(self.host_acknowledged.1 && lacks(wait.key.tcp.end, tcp.acknowledged))
        };
        let Some(wait) = self.wait.as_mut().filter(is_answer) else { return (None, None) };
        let is_over = wait.answer == Answer::Unlocked;
        if let Some(message) = response.message
            && wait.message.as_ref().is_none_or(|kept| !kept.is_abend())
            && (message.is_abend() || (!is_over && wait.message.is_none()))
        {
            wait.message = Some(Arc::clone(message));
        }
        if is_over {
            return (None, None);
        }
        if wait.answer == Answer::Unknown {
            return (Some(wait.key.record), None);
        }
        (wait.answer, wait.unbound) = (Answer::Locked, None);
        if response.unlocks {
            (wait.answer, wait.unlocked, wait.answer_end) = (Answer::Unlocked, now, tcp.end);
        }
        (Some(wait.key.record), Timestamp::between(wait.place.time(), wait.unlocked))
    }

    /// A file transfer answers the key. It takes as long as the file needs, which is no response time.
    pub(in crate::session) fn answer_with_transfer(&mut self) {
        if let Some(wait) = &mut self.wait {
            wait.answer = Answer::Unlocked;
        }
    }

    /// The application has gone. Another may still come and answer.
    pub(in crate::session) fn unbind(&mut self, now: Option<Timestamp>) {
        if let Some(wait) = &mut self.wait {
            wait.unbound = wait.unbound.or(now);
        }
    }

    #[inline]
    pub(in crate::session) fn transport(
        &mut self,
        from: Side,
        transport: Transport,
        tcp: TcpPosition,
        now: Option<Timestamp>,
    ) {
        self.sees_acknowledgements |=
            (from, transport) == (Side::Terminal, Transport::Acknowledgement);
        let Some(wait) = &mut self.wait else { return };
        let key = wait.key.tcp;
        match (transport, from) {
            (Transport::Acknowledgement, Side::Host) => {
                if wait.answer == Answer::None && !lacks(key.end, tcp.acknowledged) {
                    wait.arrived = wait.arrived.or(now);
                }
            }
            (Transport::Acknowledgement, Side::Terminal) => {
                wait.answer_end.take_if(|end| !lacks(Some(*end), tcp.acknowledged));
            }
            (Transport::Retransmission, Side::Terminal) => {
                wait.retransmissions +=
                    u32::from(tcp.acknowledged == key.acknowledged || tcp.end == key.end);
            }
            // The terminal had all that it acknowledged with the key.
            (Transport::Retransmission, Side::Host) if lacks(tcp.end, key.acknowledged) => {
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
            && (wait.answer_end.is_none() || !self.sees_acknowledgements)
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

    /// Bytes were lost, so nothing tells when the wait ended, unless it has already.
    pub(in crate::session) fn lose_answer(&mut self) {
        if let Some(wait) = self.wait.as_mut().filter(|wait| wait.answer != Answer::Unlocked) {
            wait.answer = Answer::Unknown;
        }
    }

    /// What was lost may have been the answer, or another key.
    pub(in crate::session) fn end_at_gap(&mut self, session: &Session, context: &mut Context<'_>) {
        self.lose_answer();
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
        let answer = if self.has_host_data { wait.answer } else { Answer::Unknown };
        let (until, ended) = match until {
            _ if wait.unbound.is_some() => (Until::Unbind, wait.unbound),
            Until::End(ending) => (until, ending.time),
            _ => (until, context.place.time()),
        };
        let message = wait.message.as_deref();
        let waited = Timestamp::between(pressed, ended)
            .filter(|_| matches!(answer, Answer::None | Answer::Locked));
        let exchange = Exchange {
            record: key.record,
            aid: key.aid,
            system: key.system,
            transaction: match message.and_then(|message| message.transaction.as_ref()) {
                Some(named) => named.shown(),
                None => Some(&self.transaction[..]).filter(|id| !id.is_empty()),
            },
            map: key.map.map(|id| &context.settings.maps.maps()[id.0]),
            mid: Some(&self.mid[..]).filter(|mid| !mid.is_empty()),
            cause: key.cause,
            starts_task: key.starts_task,
            is_suspect: key.is_suspect,
            action: key.action,
            answer,
            response_time: Timestamp::between(pressed, wait.unlocked),
            waited,
            ends_session: until.is_orderly_end(waited),
            host_time: Timestamp::between(wait.arrived, wait.unlocked)
                .filter(|_| !wait.was_delayed && wait.arrived >= pressed),
            resent_for: Timestamp::between(wait.unlocked, wait.resent),
            retransmissions: wait.retransmissions,
            zero_windows: wait.zero_windows,
            text: None,
            named_text: None,
            answer_map: None,
            is_repeat: false,
            message,
            check: message.and_then(|message| check(key.cause, key.action, message)),
        };
        let (receipt, can_tell) = self.host_acknowledged;
        let has_arrived = (can_tell && key.tcp.end.is_some()).then(|| !lacks(key.tcp.end, receipt));
        for finding in in_exchange(&exchange, until, has_arrived).into_iter().flatten() {
            context.emit_at(
                &self.file,
                wait.place,
                session,
                EventKind::Finding(&finding.on_record(key.record)),
            );
        }
        context.emit_at(&self.file, wait.place, session, EventKind::Exchange(&exchange));
        self.wait = None;
    }
}

// Sets a prediction against what the host answered.

pub(super) fn check(
    cause: Option<Cause>,
    action: Option<Action>,
    message: &SystemMessage,
) -> Option<Check> {
    if message.is_ims_refusal {
        // IMS also refuses a sound code that it does not know.
        return (action? == Action::Rejected).then_some(Check::Confirmed);
    }
    let reported = reported_condition(message)?;
    match cause?.resp() {
        predicted if predicted == reported => Some(Check::Confirmed),
        // Almost any command can raise it.
        _ if reported == Resp::Invreq => None,
        _ => Some(Check::Contradicted),
    }
}

/// The condition that an abend stands for.
pub(super) fn reported_condition(message: &SystemMessage) -> Option<Resp> {
    let abend = message.condition_abend?;
    [Resp::Mapfail, Resp::Invmpsz, Resp::Invreq]
        .into_iter()
        .find(|resp| resp.abend() == Some(abend))
}

/// What ended a wait.
#[derive(Clone, Copy)]
pub(super) enum Until {
    Answered,
    NextKey,
    Unbind,
    End(Ending),
}

impl Until {
    /// Whether the end of the session was itself the host's answer.
    pub(super) fn is_orderly_end(self, waited: Option<Duration>) -> bool {
        matches!(
            self,
            Self::Unbind | Self::End(Ending { by: Some(Side::Host), is_reset: false, .. })
        ) && waited.is_some_and(|waited| waited < LONG_WAIT)
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Answered => "it answered",
            Self::NextKey => "the operator pressed another key",
            Self::Unbind => "the application ended the session",
            Self::End(Ending { by, is_reset, .. }) => match (by, is_reset) {
                (Some(Side::Host), true) => "the host reset the connection",
                (Some(Side::Host), false) => "the host closed the connection",
                (Some(Side::Terminal), true) => "the terminal reset the connection",
                (Some(Side::Terminal), false) => "the terminal closed the connection",
                (None, _) => "the capture ended",
            },
        }
    }
}

pub(in crate::session) fn abend(message: &SystemMessage) -> Option<Finding> {
    let abend = match &message.abend {
        Some(code) => ["abend ", code].concat(),
        None if message.is_abend() && message.text.contains('*') => {
            "an abend whose code is masked".to_owned()
        }
        None if message.is_abend() => ["an abend, and ", &message.id, " shows no code"].concat(),
        None => return None,
    };
    let [colon, meaning] = message.meaning().map_or([""; 2], |meaning| [": ", meaning]);
    let text = [message.system.label(), " reports ", &abend, colon, meaning].concat();
    Some(Finding::new(FindingCode::Abend, text))
}

/// `has_arrived` says whether the host's TCP acknowledged the key, if the capture can tell.
#[inline]
pub(super) fn in_exchange(
    exchange: &Exchange<'_>,
    until: Until,
    has_arrived: Option<bool>,
) -> [Option<Finding>; 2] {
    let waited = exchange.waited.filter(|&waited| waited >= LONG_WAIT);
    [
        waited.and_then(|waited| long_wait(exchange, waited, until, has_arrived)),
        (exchange.check == Some(Check::Contradicted)).then(|| contradiction(exchange)).flatten(),
    ]
}

#[cold]
fn long_wait(
    exchange: &Exchange<'_>,
    waited: Duration,
    until: Until,
    has_arrived: Option<bool>,
) -> Option<Finding> {
    let (aid, waited, until) = (exchange.aid, lapse(waited), until.describe());
    let arrival = match has_arrived {
        Some(true) => "; the host's TCP acknowledged the key, so it did arrive",
        Some(false) => "; the host's TCP never acknowledged the key, so it may not have arrived",
        None => "",
    };
    Some(match exchange.answer {
        Answer::None => Finding::new(
            FindingCode::NoAnswer,
            format!("{aid} had no answer for {waited}, until {until}{arrival}"),
        ),
        Answer::Locked => Finding::new(
            FindingCode::KeyboardLocked,
            format!(
                "the answer to {aid} did not unlock the keyboard (no FREEKB, for example), which stayed locked for {waited}, until {until}"
            ),
        ),
        Answer::Unlocked | Answer::Unknown => return None,
    })
}

#[cold]
fn contradiction(exchange: &Exchange<'_>) -> Option<Finding> {
    let (predicted, reported) = (exchange.resp()?, reported_condition(exchange.message?)?);
    let cause = match (reported, exchange.map.map(|map| map.name())) {
        (Resp::Mapfail, Some(map)) => format!(
            "the program probably receives another map than {map}, or another release of it with its fields elsewhere"
        ),
        (Resp::Mapfail, None) => {
            "the program probably receives a map that has none of the fields that were sent"
                .to_owned()
        }
        _ => "the program probably sends or receives another map, which is larger than this screen"
            .to_owned(),
    };
    let message = format!(
        "{} was predicted, but abend {} means {}: {cause}",
        predicted.name(),
        reported.abend()?,
        reported.name()
    );
    Some(Finding::new(FindingCode::PredictionDiffers, message))
}
