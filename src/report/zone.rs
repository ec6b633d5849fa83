//! The time zone of the times that people read and type.

use jiff::tz::{Offset, TimeZone};

use crate::base::Place;

/// UTC by default.
#[derive(Debug, Clone, Copy, Default)]
pub struct Zone(pub(crate) Option<&'static TimeZone>);

/// As `14:30:05.120`.
pub(super) struct TimeOfDay([u8; 12]);

impl TimeOfDay {
    pub(super) fn with_millis(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }

    pub(super) fn to_the_second(&self) -> &str {
        &self.with_millis()[..8]
    }
}

impl Zone {
    /// Every key has one, so it is worked out with no calendar.
    pub(super) fn time_of_day(self, place: Place) -> Option<TimeOfDay> {
        let millis = place.time()?.unix_nanos().div_euclid(1_000_000)
            + 1000 * i64::from(self.offset_at(place).seconds());
        let (mut rest, mut text) = (millis.rem_euclid(86_400_000) as u32, *b"00:00:00.000");
        for (at, base) in
            [(11, 10), (10, 10), (9, 10), (7, 10), (6, 6), (4, 10), (3, 6), (1, 10), (0, 10)]
        {
            text[at] += (rest % base) as u8;
            rest /= base;
        }
        Some(TimeOfDay(text))
    }

    /// A trace has the times of its writer's own clock, which are left as they are.
    pub(super) fn offset_at(self, place: Place) -> Offset {
        let time = place.time().filter(|_| place.line().is_none());
        self.0.zip(time).map_or(Offset::UTC, |(zone, time)| zone.to_offset(time.to_jiff()))
    }

    /// The day of a place, and the clock that its times are on.
    pub(super) fn day(self, place: Place) -> Option<String> {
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
    pub(super) fn stamp(self, place: Place) -> Option<String> {
        let time = place.time()?;
        Some(match self.offset_at(place) {
            Offset::UTC => time.to_string(),
            offset => format!("{:.6}", time.to_jiff().display_with_offset(offset)),
        })
    }
}
