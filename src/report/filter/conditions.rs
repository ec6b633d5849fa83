//! What the user asks for, and whether a session, a key or an answer meets it.

use std::time::Duration;

use super::{AddressPattern, Period, pattern};
use crate::base::Place;
use crate::cics::Resp;
use crate::datastream::Aid;
use crate::screen::FieldState;
use crate::session::{Answer, Exchange, Input, Output, Session};

/// The values that `outcomes` takes.
pub(crate) const OUTCOMES: [&str; 14] = [
    "normal",
    "mapfail",
    "invmpsz",
    "invreq",
    "deliver",
    "function",
    "command",
    "switch",
    "discarded",
    "rejected",
    "formatted",
    "abend",
    "unanswered",
    "locked",
];

/// An event must meet every condition that is set, and any one value of each.
#[derive(Debug, Clone, Default)]
pub(crate) struct Filter {
    pub(crate) sessions: Vec<u64>,
    pub(crate) clients: Vec<AddressPattern>,
    pub(crate) hosts: Vec<AddressPattern>,
    pub(crate) lus: Vec<String>,
    pub(crate) period: Period,
    pub(crate) records: Vec<u64>,
    pub(crate) keys: Vec<Aid>,
    pub(crate) transactions: Vec<String>,
    pub(crate) maps: Vec<String>,
    pub(crate) outcomes: Vec<String>,
    pub(crate) states: Vec<FieldState>,
    /// In lower case.
    pub(crate) sent_text: Option<String>,
    /// In lower case.
    pub(crate) screen_text: Option<String>,
    /// In lower case, with single blanks.
    pub(crate) answer_text: Option<String>,
    pub(crate) slower_than: Option<Duration>,
    /// Also lets through the answer to a key that is chosen for what it is itself.
    pub(crate) keeps_answers: bool,
}

/// The conditions that a key has yet to meet by its answer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Owed {
    outcome: bool,
    text: bool,
    slowness: bool,
}

impl Owed {
    pub(super) fn is_nothing(self) -> bool {
        self == Self::default()
    }
}

fn allows<T>(wanted: &[T], matches: impl FnMut(&T) -> bool) -> bool {
    wanted.is_empty() || wanted.iter().any(matches)
}

fn allows_name(wanted: &[String], found: Option<&str>) -> bool {
    allows(wanted, |name| found.is_some_and(|found| name.eq_ignore_ascii_case(found)))
}

impl Filter {
    fn wants(&self, outcome: &str) -> bool {
        self.outcomes.iter().any(|wanted| wanted.eq_ignore_ascii_case(outcome))
    }

    fn wants_outcome_of_answer(&self) -> bool {
        ["abend", "unanswered", "locked"].iter().any(|outcome| self.wants(outcome))
    }

    pub(super) fn chooses_by_answer(&self) -> bool {
        self.answer_text.is_some() || self.slower_than.is_some() || self.wants_outcome_of_answer()
    }

    pub(super) fn chooses_inputs(&self) -> bool {
        let lists = [&self.transactions, &self.maps, &self.outcomes];
        let texts = [&self.sent_text, &self.screen_text];
        !(self.keys.is_empty()
            && self.states.is_empty()
            && self.records.is_empty()
            && lists.iter().all(|list| list.is_empty()))
            || texts.iter().any(|text| text.is_some())
            || self.chooses_by_answer()
    }

    pub(in crate::report) fn is_empty(&self) -> bool {
        let chooses_sessions = !(self.sessions.is_empty()
            && self.clients.is_empty()
            && self.hosts.is_empty()
            && self.lus.is_empty());
        !(chooses_sessions || self.period.is_bounded() || self.chooses_inputs())
    }

    /// Whether a session and a time are wanted.
    pub(super) fn covers(&self, session: &Session, place: Place) -> bool {
        allows(&self.sessions, |&number| number == session.number)
            && allows(&self.clients, |pattern| {
                session.client.is_some_and(|client| pattern.matches(client))
            })
            && allows(&self.hosts, |pattern| session.host.is_some_and(|host| pattern.matches(host)))
            && allows(&self.lus, |wanted| {
                session.lu.as_deref().is_some_and(|lu| pattern::fits(wanted, lu))
            })
            && self.period.contains(place)
    }

    /// `None` if no answer can make the key wanted.
    pub(super) fn weigh_key(&self, input: &Input<'_>, session: &Session) -> Option<Owed> {
        let resp = input.cics.map(|cics| cics.receipt.resp());
        let awaits_confirmation =
            resp == Some(Resp::Mapfail) && input.cics.is_some_and(|cics| cics.starts_task);
        let actions = input.ims.iter().map(|ims| ims.action().name());
        let has_outcome = self.outcomes.is_empty()
            || resp
                .filter(|_| !awaits_confirmation)
                .map(Resp::name)
                .into_iter()
                .chain(actions)
                .any(|name| self.wants(name));
        let may_get_outcome =
            || self.wants_outcome_of_answer() || (awaits_confirmation && self.wants("mapfail"));
        ((has_outcome || may_get_outcome()) && self.allows_input(input, session)).then_some(Owed {
            outcome: !has_outcome,
            text: self.answer_text.is_some(),
            slowness: self.slower_than.is_some(),
        })
    }

    /// Masked data is searched as its stars, so a filter cannot be used to guess it.
    fn allows_input(&self, input: &Input<'_>, session: &Session) -> bool {
        let mut sent = input
            .fields()
            .filter_map(|field| input.text_of(&field))
            .chain(input.text.map(|text| text.redacted(session.code_page)));
        allows(&self.records, |&record| record == input.record)
            && allows(&self.keys, |&key| key == input.aid)
            && allows_name(&self.transactions, session.transaction.as_deref())
            && allows_name(&self.maps, input.map_name())
            && allows(&self.states, |&state| input.fields().any(|field| field.state == state))
            && self
                .sent_text
                .as_ref()
                .is_none_or(|wanted| sent.any(|text| text.to_lowercase().contains(wanted)))
            && self.screen_text.as_ref().is_none_or(|wanted| {
                input.screen.rows().iter().any(|row| row.to_lowercase().contains(wanted))
            })
    }

    /// An abend counts even if it comes after the keyboard was unlocked.
    pub(super) fn weigh_output(&self, output: &Output<'_>, owed: &mut Owed) {
        let phrases = output.phrases.filter(|_| owed.text && output.answers.is_some());
        if let Some((wanted, phrases)) = self.answer_text.as_ref().zip(phrases) {
            owed.text = !phrases.text().to_lowercase().contains(wanted);
        }
        owed.outcome &= !self.wants_abend_in(output);
    }

    pub(super) fn wants_abend_in(&self, output: &Output<'_>) -> bool {
        output.message.is_some_and(|message| message.abend.is_some()) && self.wants("abend")
    }

    /// Returns whether the key may still be wanted.
    pub(super) fn weigh_exchange(&self, exchange: &Exchange<'_>, owed: &mut Owed) -> bool {
        let outcomes = [
            ("mapfail", exchange.is_mapfail()),
            ("unanswered", exchange.answer == Answer::None),
            ("locked", exchange.answer == Answer::Locked),
        ];
        owed.outcome &= !outcomes.iter().any(|&(name, holds)| holds && self.wants(name));
        owed.slowness &= exchange.whole_wait() <= self.slower_than;
        owed.text &= !self
            .answer_text
            .as_ref()
            .zip(exchange.text)
            .is_some_and(|(wanted, text)| text.to_lowercase().contains(wanted));
        !owed.slowness && !owed.text && (!owed.outcome || self.wants("abend"))
    }
}
