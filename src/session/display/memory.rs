//! The memory that the screens of one worker share.

use crate::base::{Finding, FindingCode, Findings, limits};
use crate::datastream::ScreenSize;
use crate::read::wire::Slot;

pub(in crate::session) struct ScreenMemory {
    /// Positions beyond a model 5's, over the open sessions of each group.
    oversize: [usize; Slot::GROUPS],
}

impl Default for ScreenMemory {
    fn default() -> Self {
        Self { oversize: [0; Slot::GROUPS] }
    }
}

/// The positions beyond a model 5's that one session has been granted.
#[derive(Clone)]
pub(super) struct Reservation {
    positions: usize,
    group: usize,
}

impl Reservation {
    pub(super) fn new(slot: Slot) -> Self {
        Self { positions: 0, group: slot.group() }
    }
}

impl ScreenMemory {
    /// Whether there is room for a screen of this size.
    #[inline]
    pub(super) fn reserve(
        &mut self,
        size: ScreenSize,
        reservation: &mut Reservation,
        findings: &mut Findings,
    ) -> bool {
        let more = size
            .positions()
            .saturating_sub(ScreenSize::MODEL_5.positions() + reservation.positions);
        if more > 0
            && self.oversize[reservation.group] + more > limits::OVERSIZE_POSITIONS / Slot::GROUPS
        {
            let message = format!(
                "too many open sessions have large screens; this {size} screen is not modelled"
            );
            findings.add(|| Finding::new(FindingCode::Limit, message));
            return false;
        }
        reservation.positions += more;
        self.oversize[reservation.group] += more;
        true
    }

    /// Counts a reservation that was made with another worker.
    pub(super) fn take_over(&mut self, reservation: &Reservation) {
        self.oversize[reservation.group] += reservation.positions;
    }

    /// Takes back what an ended session had.
    pub(super) fn release(&mut self, reservation: &Reservation) {
        self.oversize[reservation.group] -= reservation.positions;
    }
}
