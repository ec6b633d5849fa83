//! What each event adds to the totals.

use std::time::Duration;

use compact_str::CompactString;

use super::problems::Problem;
use super::tally::CAUSES;
use crate::datastream::Aid;
use crate::read::wire::Slot;
use crate::report::{BySlot, Draft, Writer};
use crate::session::{Detail, Event, EventKind, Session};

pub(crate) struct Key {
    pub(super) record: u64,
    pub(super) aid: Aid,
    /// Its transaction and its map.
    pub(super) names: [Option<CompactString>; 2],
    /// The place in [`CAUSES`] of a MAPFAIL's.
    pub(super) cause: Option<u8>,
    pub(super) response_time: Option<Duration>,
}

pub(crate) enum Entry {
    Key(Slot, Key),
    /// With whether it is about the session's latest key.
    Problem(Option<Slot>, Box<Problem>, bool),
    /// With how long the session lasted, in microseconds.
    End(Box<Session>, Option<u64>),
}

#[derive(Default)]
pub(crate) struct Entries {
    latest_key: BySlot<Option<u64>>,
}

impl Writer for Entries {
    type Note = Entry;

    #[inline]
    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Entry>) {
        let slot = event.session.map(|session| session.slot);
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) => {
                *self.latest_key.of(session) = Some(input.record)
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                let cause = (0..).zip(CAUSES).find(|&(_, cause)| Some(cause) == exchange.cause);
                let names = [exchange.transaction, exchange.map.map(|map| map.name())];
                let key = Key {
                    record: exchange.record,
                    aid: exchange.aid,
                    names: names.map(|name| name.map(CompactString::new)),
                    cause: cause.filter(|_| exchange.is_mapfail()).map(|(at, _)| at),
                    response_time: exchange.response_time,
                };
                out.note(Entry::Key(session.slot, key), 0);
                if let Some(problem) = Problem::of_slow_key(event, exchange) {
                    out.note(Entry::Problem(slot, Box::new(problem), true), size_of::<Problem>());
                }
            }
            (EventKind::Finding(finding), session) => {
                let key = session.and_then(|session| *self.latest_key.of(session));
                let problem = Box::new(Problem::of_finding(event, finding));
                let entry = Entry::Problem(slot, problem, key.is_some() && key == finding.record);
                out.note(entry, size_of::<Problem>() + finding.message.len());
            }
            (EventKind::SessionEnd, Some(session)) => {
                self.latest_key.take(session);
                let nanos = event
                    .place
                    .time()
                    .zip(session.started)
                    .map(|(end, start)| end.nanos_since(start));
                out.note(
                    Entry::End(Box::new(session.clone()), nanos.map(|nanos| nanos / 1000)),
                    size_of::<Session>(),
                );
            }
            _ => {}
        }
    }

    fn detail(&self) -> Detail {
        Detail::Outcomes
    }

    fn reads_answers(&self) -> bool {
        false
    }
}
