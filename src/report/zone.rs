//! The time zone of the times that people read and type.

use jiff::tz::{Offset, TimeZone};

use crate::base::Place;

/// UTC by default.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Zone(pub(crate) Option<&'static TimeZone>);

impl Zone {
    /// A trace has the times of its writer's own clock, which are left as they are.
    pub(super) fn offset_at(self, place: Place) -> Offset {
        let time = place.time().filter(|_| place.line().is_none());
        self.0.zip(time).map_or(Offset::UTC, |(zone, time)| zone.to_offset(time.to_jiff()))
    }

    /// The time of a place in a `strftime` format. Empty if it has none.
    pub(super) fn format(self, place: Place, format: &str) -> String {
        let local = place.time().map(|time| self.offset_at(place).to_datetime(time.to_jiff()));
        local.map_or(String::new(), |local| local.strftime(format).to_string())
    }

    /// The day of a place, and the clock that its times are on.
    pub(super) fn day(self, place: Place) -> Option<String> {
        let clock = match self.offset_at(place) {
            _ if place.line().is_some() => "by the trace's clock".to_owned(),
            Offset::UTC => "UTC".to_owned(),
            offset => format!("UTC{offset}"),
        };
        place.time().map(|_| format!("{} {clock}", self.format(place, "%F")))
    }

    /// In the form of RFC 3339.
    pub(super) fn stamp(self, place: Place) -> Option<String> {
        let time = place.time()?;
        Some(match self.offset_at(place) {
            Offset::UTC => time.to_string(),
            offset => format!("{:.6}", time.to_jiff().display_with_offset(offset)),
        })
    }
}
