//! What the user asks for, and whether a session, a key or an answer meets it.

use std::collections::BTreeSet;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;
use std::time::Duration;

use ipnet::IpNet;
use jiff::civil;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::Offset;
use wildmatch::WildMatch;

use crate::base::{ParseError, Place, Zone};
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
            && allows(&self.lus, |wanted| session.lu.as_deref().is_some_and(|lu| fits(wanted, lu)))
    }

    pub(super) fn allows_user(&self, session: &Session) -> bool {
        let mut users = session.user.iter().chain(&session.earlier_users);
        self.users.is_empty()
            || users.any(|user| self.users.iter().any(|wanted| fits(wanted, user)))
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

/// An IP address, a network, or an address with a port.
#[derive(Debug, Clone, Copy)]
pub struct AddressPattern {
    network: IpNet,
    port: Option<u16>,
}

impl FromStr for AddressPattern {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let socket = text.parse::<SocketAddr>().ok();
        let address = socket.map(|socket| socket.ip()).or(text.parse::<IpAddr>().ok());
        let network = address.map(IpNet::from).or(text.parse().ok());
        let network = network.ok_or_else(|| {
            ParseError::new(text, "an address such as 192.0.2.7, 192.0.2.0/24 or 192.0.2.1:23")
        })?;
        Ok(Self { network, port: socket.map(|socket| socket.port()) })
    }
}

impl AddressPattern {
    pub(super) fn matches(&self, socket: SocketAddr) -> bool {
        self.network.contains(&socket.ip()) && self.port.is_none_or(|port| port == socket.port())
    }
}

/// Whether a name fits a pattern, in any case. `*` stands for any text and `?` for one character.
pub(super) fn fits(pattern: &str, name: &str) -> bool {
    WildMatch::new_case_insensitive(pattern).matches(name)
}

/// One end of a time range.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Moment {
    At(jiff::Timestamp),
    /// In the zone of the report.
    Local(civil::DateTime),
    /// On any day, at an offset or else in the zone of the report.
    Daily(civil::Time, Option<Offset>),
}

/// Reads `Z`, `+02:00`, `+0200` or `+02`.
pub(crate) fn parse_offset(text: &str) -> Option<Offset> {
    if text.eq_ignore_ascii_case("z") {
        return Some(Offset::UTC);
    }
    let zone = DateTimeParser::new()
        .parse_time_zone(Some(text).filter(|text| text.starts_with(['+', '-']))?);
    zone.ok()?.to_fixed_offset().ok()
}

impl FromStr for Moment {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let daily = || {
            let (time, offset) =
                text.split_at(text.find(['Z', 'z', '+', '-']).unwrap_or(text.len()));
            let offset = if offset.is_empty() { None } else { Some(parse_offset(offset)?) };
            let zero = if time.find(':')? == 1 { "0" } else { "" };
            Some(Self::Daily(format!("{zero}{}", time.trim_end()).parse().ok()?, offset))
        };
        let moment = text.parse().map(Self::At).or_else(|_| text.parse().map(Self::Local)).ok();
        // A zone in brackets would be passed over.
        moment.or_else(daily).filter(|moment| matches!(moment, Self::At(_)) || !text.contains('[')).ok_or_else(|| {
            ParseError::new(text, "a time such as 14:30, 14:30Z, \"2025-06-15 14:30:05\" or 2025-06-15T16:30:00+02:00")
        })
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Period {
    pub(crate) since: Option<Moment>,
    pub(crate) until: Option<Moment>,
    pub(crate) zone: Zone,
}

impl Period {
    pub(super) fn is_bounded(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    pub(super) fn contains(&self, place: Place) -> bool {
        let Some(time) = place.time().filter(|_| self.is_bounded()) else {
            return !self.is_bounded();
        };
        let (time, offset) = (time.to_jiff(), self.zone.offset_at(place));
        let local = offset.to_datetime(time);
        // Both ends are brought to one clock, which decides whether they span midnight.
        let on_local_clock = |daily: civil::Time, given: Option<Offset>| {
            daily.wrapping_add(offset.duration_since(given.unwrap_or(offset)))
        };
        let is_ahead = |moment| match moment {
            Moment::At(moment) => moment > time,
            Moment::Local(moment) => moment > local,
            Moment::Daily(daily, given) => daily > given.unwrap_or(offset).to_datetime(time).time(),
        };
        match (self.since, self.until) {
            (Some(Moment::Daily(since, from)), Some(Moment::Daily(until, to))) => {
                let (since, until, now) =
                    (on_local_clock(since, from), on_local_clock(until, to), local.time());
                if since > until {
                    since <= now || now < until
                } else {
                    (since..until).contains(&now)
                }
            }
            // One end alone runs to or from midnight on its own clock.
            (since, until) => {
                since.is_none_or(|since| !is_ahead(since)) && until.is_none_or(is_ahead)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn stars_and_question_marks() {
        for pattern in ["dock0042", "DOCK*", "*42", "D?CK*4?", "*", "*0*0**2*"] {
            assert!(fits(pattern, "DOCK0042"), "{pattern}");
        }
        for pattern in ["DOCK", "DOCK0042?", "*43", "", "?OCK"] {
            assert!(!fits(pattern, "DOCK0042"), "{pattern}");
        }
    }
}
