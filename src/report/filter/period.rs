//! A range of times, as people type them.

use std::str::FromStr;

use jiff::civil;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::Offset;

use crate::base::Zone;
use crate::base::{ParseError, Place};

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
