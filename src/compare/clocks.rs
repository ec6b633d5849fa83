//! Whether two times or dates are each what the clock of its own recording showed.

use foldhash::HashSet;
use jiff::tz::TimeZone;

use super::digest::digest;
use crate::base::Timestamp;
use crate::screen::{HOUR, Stamp, TIMES, zones};

/// When summer time starts and ends in America, in Europe and in Australia.
const SUMMER_TIMES: [&str; 3] =
    ["EST5EDT,M3.2.0,M11.1.0", "CET-1CEST,M3.5.0,M10.5.0/3", "AEST-10AEDT,M10.1.0,M4.1.0/3"];

/// For one pair of sessions.
#[derive(Default)]
pub(super) struct Clocks {
    /// When the step in hand starts and ends, on each side.
    pub(super) steps: [Option<[Timestamp; 2]>; 2],
    /// A trace is in the local time of its emulator, and the other side is not.
    has_local_side: bool,
    /// Pairs that agreed once. A screen keeps them until the host writes there again, and FSET
    /// sends them back.
    agreed: HashSet<u64>,
}

impl Clocks {
    pub(super) fn new(are_traces: [bool; 2]) -> Self {
        Self { has_local_side: are_traces[0] != are_traces[1], ..Self::default() }
    }

    /// `takes_times` is false where only dates may be left out.
    pub(super) fn agree(&mut self, stamps: [Stamp<'_>; 2], takes_times: bool) -> bool {
        let key = digest((stamps, takes_times));
        let agrees = self.agreed.contains(&key) || self.are_now(stamps, takes_times);
        self.agreed.extend(agrees.then_some(key));
        agrees
    }

    fn are_now(&self, [old, new]: [Stamp<'_>; 2], takes_times: bool) -> bool {
        let [Some(old_step), Some(new_step)] = self.steps else { return false };
        let readings = |stamp: Stamp<'_>, step: [Timestamp; 2], zone| {
            let all = stamp.readings(step[0], zone) | stamp.readings(step[1], zone);
            if takes_times { all } else { all & !TIMES }
        };
        let agree = |(old_zone, new_zone)| {
            let old = readings(old, old_step, old_zone);
            old != 0 && old & readings(new, new_step, new_zone) != 0
        };
        // One time zone has two offsets, if summer time lies between the recordings.
        let shifts = SUMMER_TIMES.iter().filter_map(|rule| {
            let zone = TimeZone::posix(rule).ok()?;
            let offset = |step: [Timestamp; 2]| zone.to_offset(step[0].to_jiff()).seconds();
            Some(i64::from(offset(new_step) - offset(old_step))).filter(|shift| shift.abs() == HOUR)
        });
        let one_zone = [0]
            .into_iter()
            .chain(shifts)
            .flat_map(|shift| zones().map(move |zone| (zone, zone + shift)));
        let local = zones().filter(|_| self.has_local_side).flat_map(|zone| [(0, zone), (zone, 0)]);
        old.has_format_of(new) && one_zone.chain(local).any(agree)
    }
}
