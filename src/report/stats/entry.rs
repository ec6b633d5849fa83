//! What each event adds to the totals.

use std::borrow::Cow;
use std::time::Duration;

use super::problems::Problem;
use super::tally::CAUSES;
use crate::datastream::Aid;
use crate::session::Exchange;

pub(super) struct Key<'a> {
    pub(super) record: u64,
    pub(super) aid: Aid,
    /// Its transaction and its map or MID.
    pub(super) names: [Option<Cow<'a, str>>; 2],
    /// The place in [`CAUSES`] of a MAPFAIL's.
    pub(super) cause: Option<usize>,
    pub(super) response_time: Option<Duration>,
}

impl<'a> Key<'a> {
    #[inline]
    pub(super) fn of(exchange: &Exchange<'a>) -> Self {
        let cause = exchange.cause.filter(|_| exchange.is_mapfail());
        Self {
            record: exchange.record,
            aid: exchange.aid,
            names: [exchange.transaction.map(Cow::from), exchange.map_name().map(Cow::from)],
            cause: cause.and_then(|cause| CAUSES.iter().position(|&known| known == cause)),
            response_time: exchange.response_time,
        }
    }

    pub(super) fn into_owned(self) -> Key<'static> {
        Key { names: self.names.map(|name| Some(name?.into_owned().into())), ..self }
    }
}

/// What waits until a filter knows whether it counts.
pub(super) enum Entry {
    Key(Key<'static>),
    /// With whether it is about the session's latest key.
    Problem(Problem, bool),
}
