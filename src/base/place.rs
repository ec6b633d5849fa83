//! Who sent something, when, and where in the input it stands.

use std::fmt;

/// One end of a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    /// The mainframe. What it sends is outbound.
    Host,
    /// The terminal or emulator. What it sends is inbound.
    Terminal,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Host, Self::Terminal];

    pub(crate) fn other(self) -> Self {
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
    pub(crate) fn from_unix_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since 1970 began in UTC.
    pub fn unix_nanos(self) -> i64 {
        self.0
    }

    /// Nanoseconds since `earlier`, or 0 if the clock went back.
    pub(crate) fn nanos_since(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0).max(0) as u64
    }

    /// The time since `earlier`. `None` if the clock went back.
    #[inline]
    pub(crate) fn since(self, earlier: Self) -> Option<std::time::Duration> {
        (self >= earlier).then(|| std::time::Duration::from_nanos(self.nanos_since(earlier)))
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
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    number: u64,
    nanos: i64,
    timed: bool,
    in_text: bool,
}

impl Place {
    #[inline]
    pub(crate) fn at_frame(number: u64, time: Option<Timestamp>) -> Self {
        let nanos = time.map_or(0, Timestamp::unix_nanos);
        Self { number, nanos, timed: time.is_some(), in_text: false }
    }

    pub(crate) fn at_line(number: u64, time: Option<Timestamp>) -> Self {
        Self { in_text: true, ..Self::at_frame(number, time) }
    }

    /// The frame of a capture, numbered from 1 as Wireshark does.
    pub fn frame(&self) -> Option<u64> {
        (self.number != 0 && !self.in_text).then_some(self.number)
    }

    /// The line of a trace or dump, from 1.
    pub fn line(&self) -> Option<u64> {
        (self.number != 0 && self.in_text).then_some(self.number)
    }

    /// The time, if the input records one.
    pub fn time(&self) -> Option<Timestamp> {
        self.timed.then_some(Timestamp(self.nanos))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number {
            0 => Ok(()),
            number => write!(f, "{} {number}", if self.in_text { "line" } else { "frame" }),
        }
    }
}
