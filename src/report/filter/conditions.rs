//! What the user asks for, and whether a session, a key or an answer meets it.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::time::Duration;

use super::{AddressPattern, Period, pattern};
use crate::cics::Resp;
use crate::datastream::Aid;
use crate::screen::FieldState;
use crate::session::{Answer, Exchange, Input, Output, Session};

/// The values that [`Outcomes`] takes.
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

/// A set of [`OUTCOMES`], one bit each.
#[derive(Debug, Clone, Copy, Default)]
pub struct Outcomes(u16);

impl Outcomes {
    pub fn new(names: &[String]) -> Self {
        Self(names.iter().fold(0, |bits, name| bits | Self::bit(name)))
    }

    /// For a constant name, this folds to a constant.
    #[inline(always)]
    fn bit(name: &str) -> u16 {
        OUTCOMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map_or(0, |at| 1 << at)
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// An event must meet every condition that is set, and any one value of each.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    pub sessions: BTreeSet<u64>,
    pub clients: Vec<AddressPattern>,
    pub hosts: Vec<AddressPattern>,
    pub lus: Vec<String>,
    /// A session is wanted from where one of them signs on.
    pub users: Vec<String>,
    pub period: Period,
    pub records: Vec<u64>,
    pub keys: Vec<Aid>,
    pub transactions: Vec<String>,
    pub maps: Vec<String>,
    pub outcomes: Outcomes,
    pub states: Vec<FieldState>,
    /// In lower case.
    pub sent_text: Option<String>,
    /// In lower case.
    pub screen_text: Option<String>,
    /// In lower case, with single blanks.
    pub answer_text: Option<String>,
    pub slower_than: Option<Duration>,
    /// Also lets through the answer to a key that is chosen for what it is itself.
    pub keeps_answers: bool,
}

/// The conditions that a key has yet to meet by its answer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Unmet {
    outcome: bool,
    text: bool,
    slowness: bool,
    /// Only an abend that names a wanted transaction can meet this.
    transaction: bool,
}

impl Unmet {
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
    #[inline(always)]
    fn wants(&self, outcome: &str) -> bool {
        self.outcomes.0 & Outcomes::bit(outcome) != 0
    }

    fn wants_outcome_of_answer(&self) -> bool {
        self.wants("abend") || self.wants("unanswered") || self.wants("locked")
    }

    pub(crate) fn chooses_by_answer(&self) -> bool {
        self.answer_text.is_some() || self.slower_than.is_some() || self.wants_outcome_of_answer()
    }

    pub(super) fn chooses_inputs(&self) -> bool {
        let lists = [&self.transactions, &self.maps];
        let texts = [&self.sent_text, &self.screen_text];
        !(self.keys.is_empty()
            && self.states.is_empty()
            && self.records.is_empty()
            && self.outcomes.is_empty()
            && lists.iter().all(|list| list.is_empty()))
            || texts.iter().any(|text| text.is_some())
            || self.chooses_by_answer()
    }

    pub(super) fn chooses_sessions(&self) -> bool {
        !(self.sessions.is_empty()
            && self.clients.is_empty()
            && self.hosts.is_empty()
            && self.lus.is_empty())
    }

    /// Whether it may want some of a session and not the rest.
    pub(crate) fn chooses_parts(&self) -> bool {
        self.period.is_bounded() || self.chooses_inputs() || !self.users.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.chooses_sessions() && !self.chooses_parts()
    }

    /// Whether a key may have to wait for its answer before it is chosen or dropped.
    pub(crate) fn holds_keys(&self) -> bool {
        self.chooses_by_answer() || !self.transactions.is_empty()
    }

    /// Whether a session may be wanted, by what is known from its start.
    pub(crate) fn allows_ends(
        &self,
        number: u64,
        client: Option<SocketAddr>,
        host: Option<SocketAddr>,
    ) -> bool {
        let has = |patterns: &[AddressPattern], end: Option<SocketAddr>| {
            allows(patterns, |pattern| end.is_some_and(|end| pattern.matches(end)))
        };
        (self.sessions.is_empty() || self.sessions.contains(&number))
            && has(&self.clients, client)
            && has(&self.hosts, host)
    }

    pub(super) fn allows_session(&self, session: &Session) -> bool {
        self.allows_ends(session.number, session.client, session.host)
            && allows(&self.lus, |wanted| {
                session.lu.as_deref().is_some_and(|lu| pattern::fits(wanted, lu))
            })
    }

    pub(super) fn allows_user(&self, session: &Session) -> bool {
        let mut users = session.user.iter().chain(&session.earlier_users);
        self.users.is_empty()
            || users.any(|user| self.users.iter().any(|wanted| pattern::fits(wanted, user)))
    }

    /// `None` if no answer can make the key wanted.
    pub(super) fn unmet_by_key(&self, input: &Input<'_>, session: &Session) -> Option<Unmet> {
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
        ((has_outcome || may_get_outcome()) && self.allows_input(input, session)).then_some(Unmet {
            outcome: !has_outcome,
            text: self.answer_text.is_some(),
            slowness: self.slower_than.is_some(),
            transaction: !allows_name(&self.transactions, session.transaction.as_deref()),
        })
    }

    /// Masked data is searched as its stars, so a filter cannot be used to guess it.
    fn allows_input(&self, input: &Input<'_>, session: &Session) -> bool {
        let sent = || {
            input
                .fields()
                .filter_map(|field| input.text_of(&field))
                .chain(input.text.map(|text| text.redacted(session.code_page)))
        };
        allows(&self.records, |&record| record == input.record)
            && allows(&self.keys, |&key| key == input.aid)
            && allows_name(&self.maps, input.map_name())
            && allows(&self.states, |&state| input.fields().any(|field| field.state == state))
            && self
                .sent_text
                .as_ref()
                .is_none_or(|wanted| sent().any(|text| text.to_lowercase().contains(wanted)))
            && self.screen_text.as_ref().is_none_or(|wanted| {
                input.screen.rows().iter().any(|row| row.to_lowercase().contains(wanted))
            })
    }

    /// An abend counts even if it comes after the keyboard was unlocked.
    pub(super) fn meet_by_output(&self, output: &Output<'_>, unmet: &mut Unmet) {
        let phrases = output.phrases.filter(|_| unmet.text && output.answers.is_some());
        if let Some((wanted, phrases)) = self.answer_text.as_ref().zip(phrases) {
            unmet.text = !phrases.text().to_lowercase().contains(wanted);
        }
        unmet.outcome &= !self.wants_abend_in(output);
        if let Some(named) = output.message.and_then(|message| message.transaction.as_ref()) {
            unmet.transaction = !allows_name(&self.transactions, named.shown());
        }
    }

    pub(super) fn wants_abend_in(&self, output: &Output<'_>) -> bool {
        output.message.is_some_and(|message| message.is_abend()) && self.wants("abend")
    }

    /// Returns whether the key may still be wanted.
    pub(super) fn meet_by_exchange(&self, exchange: &Exchange<'_>, unmet: &mut Unmet) -> bool {
        unmet.outcome &= !((exchange.is_confirmed_mapfail() && self.wants("mapfail"))
            || (exchange.answer == Answer::None && self.wants("unanswered"))
            || (exchange.answer == Answer::Locked && self.wants("locked")));
        unmet.slowness &= exchange.whole_wait() <= self.slower_than;
        unmet.text &= !self
            .answer_text
            .as_ref()
            .zip(exchange.text)
            .is_some_and(|(wanted, text)| text.to_lowercase().contains(wanted));
        !unmet.slowness && !unmet.text && (!unmet.outcome || self.wants("abend"))
    }
}
