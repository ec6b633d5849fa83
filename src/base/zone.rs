//! The time zone of the times that people read and type.

use jiff::civil;
use jiff::tz::{Offset, TimeZone};

use super::Place;

/// UTC by default.
#[derive(Debug, Clone, Copy, Default)]
pub struct Zone(pub(crate) Option<&'static TimeZone>);

impl Zone {
    pub(crate) fn time_of_day(self, place: Place) -> Option<civil::Time> {
        Some(self.offset_at(place).to_datetime(place.time()?.to_jiff()).time())
    }

    /// A trace has the times of its writer's own clock, which are left as they are.
    pub(crate) fn offset_at(self, place: Place) -> Offset {
        let time = place.time().filter(|_| place.line().is_none());
        self.0.zip(time).map_or(Offset::UTC, |(zone, time)| zone.to_offset(time.to_jiff()))
    }

    /// The day of a place, and the clock that its times are on.
    pub(crate) fn day(self, place: Place) -> Option<String> {
        let clock = match self.offset_at(place) {
            _ if place.line().is_some() => "by the trace's clock".to_owned(),
            Offset::UTC => "UTC".to_owned(),
            offset => format!("UTC{offset}"),
        };
        place.time().map(|time| {
            format!("{} {clock}", self.offset_at(place).to_datetime(time.to_jiff()).date())
        })
    }

    /// In the form of RFC 3339.
    pub(crate) fn stamp(self, place: Place) -> Option<String> {
        let time = place.time()?;
        Some(match self.offset_at(place) {
            Offset::UTC => time.to_string(),
            offset => format!("{:.6}", time.to_jiff().display_with_offset(offset)),
        })
    }
}
