//! Chooses which events are reported. The screen model has seen them all by then.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use jiff::civil;

use crate::base::{ParseError, Timestamp};
use crate::datastream::Aid;
use crate::screen::FieldState;
use crate::session::{Event, EventKind, Input, Session};

/// The values that `outcomes` takes.
pub(crate) const OUTCOMES: [&str; 11] = [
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
];

/// An IP address, a network, or an address with a port.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AddressPattern {
    address: IpAddr,
    /// How many low bits may differ.
    free_bits: u32,
    port: Option<u16>,
}

impl FromStr for AddressPattern {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let network = || {
            let (address, prefix) = text.split_once('/').unzip();
            let address: IpAddr = address.unwrap_or(text).parse().ok()?;
            let bits: u32 = if address.is_ipv4() { 32 } else { 128 };
            Some(Self {
                address,
                free_bits: bits
                    .checked_sub(prefix.map_or(Some(bits), |prefix| prefix.parse().ok())?)?,
                port: None,
            })
        };
        let socket = || {
            text.parse::<SocketAddr>().ok().map(|socket| Self {
                address: socket.ip(),
                free_bits: 0,
                port: Some(socket.port()),
            })
        };
        network().or_else(socket).ok_or_else(|| {
            ParseError::new(text, "an address such as 192.0.2.7, 192.0.2.0/24 or 192.0.2.1:23")
        })
    }
}

impl AddressPattern {
    fn matches(&self, socket: SocketAddr) -> bool {
        let difference = match (self.address, socket.ip()) {
            (IpAddr::V4(wanted), IpAddr::V4(found)) => {
                u128::from(wanted.to_bits() ^ found.to_bits())
            }
            (IpAddr::V6(wanted), IpAddr::V6(found)) => wanted.to_bits() ^ found.to_bits(),
            _ => return false,
        };
        difference.checked_shr(self.free_bits).unwrap_or(0) == 0
            && self.port.is_none_or(|port| port == socket.port())
    }
}

/// One end of a time range.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Moment {
    At(jiff::Timestamp),
    /// On any day, in UTC.
    Daily(civil::Time),
}

impl FromStr for Moment {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let in_utc = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
        let daily = || text.parse().ok().filter(|_| text.contains(':')).map(Self::Daily);
        let moment = text.parse().ok().or_else(in_utc).map(Self::At).or_else(daily);
        moment.ok_or_else(|| {
            ParseError::new(
                text,
                "a time such as 14:30, \"2025-06-15 14:30:05\" or 2025-06-15T16:30:00+02:00",
            )
        })
    }
}

impl Moment {
    fn is_after(self, time: Timestamp) -> bool {
        match self {
            Self::At(moment) => moment > time.to_jiff(),
            Self::Daily(moment) => {
                moment > jiff::tz::Offset::UTC.to_datetime(time.to_jiff()).time()
            }
        }
    }
}

/// What has passed for the session in one slot.
#[derive(Debug, Clone, Copy, Default)]
struct Passed {
    anything: bool,
    last_input: bool,
    last_record: bool,
}

/// An event must meet every condition that is set, and any one value of each.
#[derive(Debug, Clone, Default)]
pub(crate) struct Filter {
    pub(crate) sessions: Vec<u64>,
    pub(crate) clients: Vec<AddressPattern>,
    pub(crate) hosts: Vec<AddressPattern>,
    pub(crate) lus: Vec<String>,
    pub(crate) since: Option<Moment>,
    pub(crate) until: Option<Moment>,
    pub(crate) keys: Vec<Aid>,
    pub(crate) transactions: Vec<String>,
    pub(crate) maps: Vec<String>,
    pub(crate) outcomes: Vec<String>,
    pub(crate) states: Vec<FieldState>,
    /// In lower case.
    pub(crate) sent_text: Option<String>,
    /// In lower case.
    pub(crate) screen_text: Option<String>,
    /// Also lets through the output that answers a chosen input, for its response time.
    pub(crate) keeps_answers: bool,
    passed: Vec<Passed>,
}

fn allows<T>(wanted: &[T], matches: impl FnMut(&T) -> bool) -> bool {
    wanted.is_empty() || wanted.iter().any(matches)
}

fn allows_name(wanted: &[String], found: Option<&str>) -> bool {
    allows(wanted, |name| found.is_some_and(|found| name.eq_ignore_ascii_case(found)))
}

impl Filter {
    fn chooses_inputs(&self) -> bool {
        let lists = [&self.transactions, &self.maps, &self.outcomes];
        !(self.keys.is_empty()
            && self.states.is_empty()
            && lists.iter().all(|list| list.is_empty()))
            || self.sent_text.is_some()
            || self.screen_text.is_some()
    }

    fn chooses_times(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    pub(super) fn is_empty(&self) -> bool {
        let chooses_sessions = !(self.sessions.is_empty()
            && self.clients.is_empty()
            && self.hosts.is_empty()
            && self.lus.is_empty());
        !(chooses_sessions || self.chooses_times() || self.chooses_inputs())
    }

    fn allows_session(&self, session: &Session) -> bool {
        allows(&self.sessions, |&number| number == session.number)
            && allows(&self.clients, |pattern| {
                session.client.is_some_and(|client| pattern.matches(client))
            })
            && allows(&self.hosts, |pattern| session.host.is_some_and(|host| pattern.matches(host)))
            && allows_name(&self.lus, session.lu.as_deref())
    }

    fn allows_time(&self, time: Option<Timestamp>) -> bool {
        let Some(time) = time else { return !self.chooses_times() };
        let (has_begun, has_not_ended) = (
            self.since.is_none_or(|since| !since.is_after(time)),
            self.until.is_none_or(|until| until.is_after(time)),
        );
        let spans_midnight = matches!((self.since, self.until), (Some(Moment::Daily(since)), Some(Moment::Daily(until))) if since > until);
        if spans_midnight { has_begun || has_not_ended } else { has_begun && has_not_ended }
    }

    /// Masked data is searched as its stars, so a filter cannot be used to guess it.
    fn allows_input(&self, input: &Input<'_>, session: &Session) -> bool {
        let receipt = input.cics.map(|cics| cics.receipt);
        let outcomes = || {
            receipt
                .map(|receipt| receipt.resp().name())
                .into_iter()
                .chain(input.ims.iter().map(|ims| ims.action().name()))
        };
        let mut sent = input
            .fields()
            .filter_map(|field| input.text_of(&field))
            .chain(input.text.map(|text| text.redacted(session.code_page)));
        allows(&self.keys, |&key| key == input.aid)
            && allows_name(&self.transactions, session.transaction.as_deref())
            && allows_name(
                &self.maps,
                receipt.and_then(|receipt| receipt.map).map(|map| map.name()),
            )
            && allows(&self.outcomes, |wanted| {
                outcomes().any(|outcome| outcome.eq_ignore_ascii_case(wanted))
            })
            && allows(&self.states, |&state| input.fields().any(|field| field.state == state))
            && self
                .sent_text
                .as_ref()
                .is_none_or(|wanted| sent.any(|text| text.to_lowercase().contains(wanted)))
            && self.screen_text.as_ref().is_none_or(|wanted| {
                input.screen.rows().iter().any(|row| row.to_lowercase().contains(wanted))
            })
    }

    /// Whether an input that did not pass might have, if its unknown data could be searched.
    pub(super) fn cannot_search(&self, event: &Event<'_>) -> bool {
        matches!(event.kind, EventKind::Input(input) if input.withholds_unknown)
            && self.sent_text.is_some()
            && event.session.is_some_and(|session| self.allows_session(session))
            && self.allows_time(event.place.time())
    }

    pub(super) fn passes(&mut self, event: &Event<'_>) -> bool {
        // Trouble with the capture as a whole may be why something is missing.
        let Some(session) = event.session else { return true };
        let slot = session.slot.0 as usize;
        if self.passed.len() <= slot {
            self.passed.resize(slot + 1, Passed::default());
        }
        let before = if matches!(event.kind, EventKind::SessionStart) {
            Passed::default()
        } else {
            self.passed[slot]
        };
        let is_in_scope = self.allows_session(session) && self.allows_time(event.place.time());
        let passes = match event.kind {
            EventKind::SessionEnd => before.anything,
            EventKind::Input(input) => is_in_scope && self.allows_input(input, session),
            EventKind::Output(output)
                if self.keeps_answers && before.last_input && output.response_time.is_some() =>
            {
                true
            }
            EventKind::Finding(_) if self.chooses_inputs() => before.last_record,
            _ => is_in_scope && !self.chooses_inputs(),
        };
        self.passed[slot] = Passed {
            anything: before.anything || passes,
            last_input: if matches!(event.kind, EventKind::Input(_)) {
                passes
            } else {
                before.last_input
            },
            last_record: passes,
        };
        passes
    }
}
