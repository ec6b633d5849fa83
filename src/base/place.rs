//! Who sent something, when, and where in the input it stands.

use std::fmt;

use jiff::civil;
use jiff::tz::{Offset, TimeZone};

/// One end of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// The mainframe. What it sends is outbound.
    Host,
    /// The terminal or emulator. What it sends is inbound.
    Terminal,
}

impl Side {
    #[doc(hidden)]
    pub const BOTH: [Self; 2] = [Self::Host, Self::Terminal];

    #[doc(hidden)]
    pub fn other(self) -> Self {
        match self {
            Self::Host => Self::Terminal,
            Self::Terminal => Self::Host,
        }
    }

    /// `host` or `terminal`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Terminal => "terminal",
        }
    }
}

/// A moment in a capture. It displays in RFC 3339 form, in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(i64);

pub(crate) const NANOS_PER_SECOND: i64 = 1_000_000_000;

impl Timestamp {
    /// The moment so many nanoseconds after 1970 began in UTC.
    pub fn from_unix_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The present moment, by the system's clock.
    pub fn now() -> Self {
        Self(i64::try_from(jiff::Timestamp::now().as_nanosecond()).unwrap_or(i64::MAX))
    }

    /// Nanoseconds since 1970 began in UTC.
    pub fn unix_nanos(self) -> i64 {
        self.0
    }

    #[inline]
    pub(crate) fn unix_seconds(self) -> i64 {
        self.0 / NANOS_PER_SECOND
    }

    /// Nanoseconds since `earlier`, or 0 if the clock went back.
    pub(crate) fn nanos_since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0).max(0) as u64
    }

    /// The time from `start` to `end`. `None` if either is not known, or the clock went back.
    #[inline]
    pub(crate) fn between(start: Option<Self>, end: Option<Self>) -> Option<std::time::Duration> {
        let (start, end) = (start?, end?);
        (end >= start).then(|| std::time::Duration::from_nanos(end.nanos_since(start)))
    }

    pub(crate) fn to_jiff(self) -> jiff::Timestamp {
        jiff::Timestamp::from_nanosecond(self.0.into()).unwrap_or_default()
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.0 % 1000 == 0 { 6 } else { 9 };
        write!(f, "{:.digits$}", self.to_jiff())
    }
}

/// Where in its input something was completed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    /// The number, and two flags. Every message has a place, and two words travel in registers.
    bits: u64,
    nanos: i64,
}

impl Place {
    const TIMED: u64 = 1 << 63;
    const IN_TEXT: u64 = 1 << 62;

    #[inline]
    #[doc(hidden)]
    pub fn at_frame(number: u64, time: Option<Timestamp>) -> Self {
        let bits = number % Self::IN_TEXT + if time.is_some() { Self::TIMED } else { 0 };
        Self { bits, nanos: time.map_or(0, Timestamp::unix_nanos) }
    }

    /// For bytes that are in no file, and so have neither frame nor line.
    pub(crate) fn at_time(time: Option<Timestamp>) -> Self {
        Self::at_frame(0, time)
    }

    pub(crate) fn at_line(number: u64, time: Option<Timestamp>) -> Self {
        let Self { bits, nanos } = Self::at_frame(number, time);
        Self { bits: bits | Self::IN_TEXT, nanos }
    }

    #[inline]
    fn number(&self) -> Option<u64> {
        Some(self.bits % Self::IN_TEXT).filter(|&number| number != 0)
    }

    /// The frame of a capture, numbered from 1 as Wireshark does.
    pub fn frame(&self) -> Option<u64> {
        self.number().filter(|_| self.bits & Self::IN_TEXT == 0)
    }

    /// The line of a trace or dump, from 1.
    pub fn line(&self) -> Option<u64> {
        self.number().filter(|_| self.bits & Self::IN_TEXT != 0)
    }

    /// The time, if the input records one.
    #[inline]
    pub fn time(&self) -> Option<Timestamp> {
        (self.bits & Self::TIMED != 0).then_some(Timestamp(self.nanos))
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (frame, line, time) = (self.frame(), self.line(), self.time());
        f.debug_struct("Place")
            .field("frame", &frame)
            .field("line", &line)
            .field("time", &time)
            .finish()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.frame(), self.line()) {
            (Some(frame), _) => write!(f, "frame {frame}"),
            (_, Some(line)) => write!(f, "line {line}"),
            _ => Ok(()),
        }
    }
}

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
