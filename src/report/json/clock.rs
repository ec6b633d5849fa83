//! Writes times, working out the date only when the second changes.

use std::cell::Cell;

use super::value::put;
use super::{Text, Value};
use crate::base::{NANOS_PER_SECOND, Shortcuts, Timestamp};

/// The length of `2026-01-31T23:59:59.`.
const TO_THE_SECOND: usize = 20;

pub(in crate::report) struct Clock {
    shortcuts: Shortcuts,
    latest: Cell<Option<(i64, [u8; TO_THE_SECOND])>>,
}

impl Clock {
    pub(in crate::report) fn new(shortcuts: Shortcuts) -> Self {
        Self { shortcuts, latest: Cell::default() }
    }

    #[inline]
    pub(in crate::report) fn time(&self, time: Timestamp) -> impl Value {
        (self, time)
    }
}

impl Value for (&Clock, Timestamp) {
    #[inline]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        let (clock, time) = self;
        if !clock.shortcuts.are_on() {
            return Text(time).write_after(lead, out);
        }
        let second = time.unix_nanos().div_euclid(NANOS_PER_SECOND);
        let nanos = time.unix_nanos().rem_euclid(NANOS_PER_SECOND) as u32;
        let (_, start) =
            clock.latest.get().filter(|(known, _)| *known == second).unwrap_or_else(|| {
                let mut start = [0; TO_THE_SECOND];
                start.copy_from_slice(&time.to_string().as_bytes()[..TO_THE_SECOND]);
                clock.latest.set(Some((second, start)));
                (second, start)
            });
        put([lead, "\""], out);
        out.extend_from_slice(&start);
        // A leading 1 keeps the zeros in front.
        let padded = if nanos.is_multiple_of(1000) {
            1_000_000 + nanos / 1000
        } else {
            1_000_000_000 + nanos
        };
        put([&itoa::Buffer::new().format(padded)[1..], "Z\""], out);
    }
}
