//! What is worth a look, worst first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use crate::base::text::lapse;
use crate::base::{Finding, FindingCode, Place, Timestamp};
use crate::session::{Event, Exchange, Session};
use crate::step::{Answer, SLOW};

/// So that one kind cannot crowd out the others.
const MOST_OF_A_KIND: usize = 50;

/// In the order of the list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Abend,
    NoAnswer,
    KeyboardLocked,
    /// A finding that the operator could not work, by its code.
    Failure(&'static str),
    Slow,
    Finding(&'static str),
}

impl Kind {
    fn of(code: FindingCode) -> Self {
        match code {
            FindingCode::Abend => Self::Abend,
            FindingCode::NoAnswer => Self::NoAnswer,
            FindingCode::KeyboardLocked => Self::KeyboardLocked,
            FindingCode::NoFirstScreen
            | FindingCode::ResponseMissing
            | FindingCode::TlsRefused
            | FindingCode::TransferFailed => Self::Failure(code.name()),
            _ => Self::Finding(code.name()),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Abend => FindingCode::Abend.name(),
            Self::NoAnswer => FindingCode::NoAnswer.name(),
            Self::KeyboardLocked => FindingCode::KeyboardLocked.name(),
            Self::Slow => "slow",
            Self::Failure(code) | Self::Finding(code) => code,
        }
    }

    /// The filter that shows all of this kind.
    pub(super) fn filter(self) -> Option<&'static str> {
        match self {
            Self::Abend => Some("--brief --outcome abend"),
            Self::NoAnswer => Some("--brief --outcome unanswered --slower-than 30s"),
            Self::KeyboardLocked => Some("--brief --outcome locked --slower-than 30s"),
            Self::Slow => Some("--brief --slower-than 5s"),
            Self::Failure(_) | Self::Finding(_) => None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Problem {
    pub(super) kind: Kind,
    pub(super) session: Option<u64>,
    pub(super) record: Option<u64>,
    /// Of an abend.
    pub(super) transaction: Option<String>,
    pub(super) lu: Option<String>,
    pub(super) user: Option<String>,
    pub(super) client: Option<SocketAddr>,
    pub(super) is_encrypted: bool,
    /// The first and the last that hold its session.
    pub(super) files: Option<[Arc<str>; 2]>,
    pub(super) place: Place,
    /// Of a slow key.
    pub(super) wait: Option<Duration>,
    pub(super) message: String,
}

impl Problem {
    fn new(kind: Kind, event: &Event<'_>, record: Option<u64>, message: String) -> Self {
        let session = event.session;
        Self {
            kind,
            session: session.map(|session| session.number),
            record,
            transaction: session
                .filter(|_| kind == Kind::Abend)
                .and_then(|session| session.transaction.clone()),
            lu: session.and_then(|session| session.lu.clone()),
            user: session.and_then(|session| session.user.clone()),
            client: session.and_then(|session| session.client),
            is_encrypted: session.is_some_and(|session| session.is_encrypted),
            files: session.map(|session| session.files.clone()),
            place: event.place,
            wait: None,
            message,
        }
    }

    pub(super) fn of_finding(event: &Event<'_>, finding: &Finding) -> Self {
        let transaction = event
            .session
            .and_then(|session| session.transaction.as_deref())
            .filter(|_| finding.code.is_about_answer());
        let message = transaction.map_or_else(
            || finding.message.clone(),
            |id| ["in ", id, ", ", &finding.message].concat(),
        );
        Self::new(Kind::of(finding.code), event, finding.record, message)
    }

    /// A key that had no answer at all is a finding instead.
    #[inline]
    pub(super) fn of_slow_key(event: &Event<'_>, exchange: &Exchange<'_>) -> Option<Self> {
        let wait = exchange.response_time.and(exchange.whole_wait()).filter(|&wait| wait > SLOW)?;
        let transaction = exchange.transaction.map_or(String::new(), |id| format!("in {id}, "));
        let network = Answer::of(exchange, false)
            .network
            .map_or(String::new(), |network| format!(", with {network}"));
        let message = format!("{transaction}{} took {}{network}", exchange.aid, lapse(wait));
        Some(Self {
            wait: Some(wait),
            ..Self::new(Kind::Slow, event, Some(exchange.record), message)
        })
    }

    /// The slowest first, or else the earliest.
    fn rank(&self) -> (Reverse<Option<Duration>>, Option<Timestamp>, Option<u64>, Option<u64>) {
        (Reverse(self.wait), self.place.time(), self.session, self.record)
    }
}

/// For each kind, how many there are, and the first of them in order.
#[derive(Default)]
pub(super) struct Problems(pub(super) BTreeMap<Kind, (u64, Vec<Problem>)>);

impl Problems {
    pub(super) fn add(&mut self, problem: Problem) {
        self.0.entry(problem.kind).or_default().0 += 1;
        self.list(problem);
    }

    pub(super) fn absorb(&mut self, other: Self) {
        for (kind, (count, listed)) in other.0 {
            self.0.entry(kind).or_default().0 += count;
            listed.into_iter().for_each(|problem| self.list(problem));
        }
    }

    fn list(&mut self, problem: Problem) {
        let (_, listed) = self.0.entry(problem.kind).or_default();
        let at = listed.partition_point(|earlier| earlier.rank() <= problem.rank());
        if at < MOST_OF_A_KIND {
            listed.truncate(MOST_OF_A_KIND - 1);
            listed.insert(at, problem);
        }
    }

    /// The answer to a key may be in a later file than the key.
    pub(super) fn note_files_of(&mut self, session: &Session) {
        let listed = self.0.values_mut().flat_map(|(_, listed)| listed);
        for problem in listed.filter(|problem| problem.session == Some(session.number)) {
            problem.files = Some(session.files.clone());
        }
    }

    pub(super) fn listed(&self) -> impl Iterator<Item = &Problem> {
        self.0.values().flat_map(|(_, listed)| listed)
    }

    /// How many findings there are of each code, by code.
    pub(super) fn finding_counts(&self) -> BTreeMap<&'static str, u64> {
        self.0
            .iter()
            .filter(|(kind, _)| **kind != Kind::Slow)
            .map(|(kind, (count, _))| (kind.name(), *count))
            .collect()
    }
}

/// It reads what `stats` read, in the same way. All its words are quoted for a shell.
#[derive(Default)]
pub struct AnalyzeCommand {
    pub(crate) all_files: String,
    /// The name of each file and its word, in the order of reading.
    pub(crate) files: Vec<(String, String)>,
    /// Each with a blank before it.
    pub(crate) site_options: String,
}

impl AnalyzeCommand {
    pub(super) fn with_filter(&self, filter: &str) -> String {
        format!("dissect3270 analyze {}{} {filter}", self.all_files, self.site_options)
    }

    /// Sessions are numbered anew when fewer files are read, so the session is then chosen by its address.
    pub(super) fn for_problem(&self, problem: &Problem) -> Option<String> {
        let session = problem.session?;
        let record = problem.record.map_or(String::new(), |record| format!(" --record {record}"));
        Some(match self.own_files(problem).filter(|own| own.len() < self.files.len()) {
            Some(own) => {
                let words: Vec<_> = own.iter().map(|(_, word)| &word[..]).collect();
                let client =
                    problem.client.map_or(String::new(), |client| match client.is_ipv6() {
                        true => format!(" --client \"{client}\""),
                        false => format!(" --client {client}"),
                    });
                format!(
                    "dissect3270 analyze {}{}{client}{record}",
                    words.join(" "),
                    self.site_options
                )
            }
            None => self.with_filter(&format!("--session {session}{record}")),
        })
    }

    fn own_files(&self, problem: &Problem) -> Option<&[(String, String)]> {
        let [first, last] = problem.files.as_ref()?;
        let place = |wanted: &str| self.files.iter().position(|(name, _)| name == wanted);
        // A TLS handshake comes before the session's first data, and so may be in the file before.
        self.files.get(place(first)?.saturating_sub(problem.is_encrypted.into())..=place(last)?)
    }
}
