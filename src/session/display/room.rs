//! The memory that the screens of one lane share.

use crate::base::{Finding, FindingCode, Findings, limits};
use crate::datastream::ScreenSize;
use crate::read::wire::Slot;
use crate::screen::{Buffer, Knowledge};

/// Screens kept for the next sessions, which saves allocating them.
const SPARE_BUFFERS: usize = 1024;

pub(in crate::session) struct Room {
    /// Positions beyond a model 5's, over the open sessions of each group.
    oversize: [usize; Slot::GROUPS],
    spare: Vec<Buffer>,
}

impl Default for Room {
    fn default() -> Self {
        Self { oversize: [0; Slot::GROUPS], spare: Vec::new() }
    }
}

/// The positions beyond a model 5's that one session has been granted.
#[derive(Clone)]
pub(super) struct Grant {
    positions: usize,
    group: usize,
}

impl Grant {
    pub(super) fn new(slot: Slot) -> Self {
        Self { positions: 0, group: slot.group() }
    }
}

impl Room {
    /// A buffer that an ended session may have used.
    pub(super) fn buffer(&mut self) -> Buffer {
        let mut buffer = self.spare.pop().unwrap_or_default();
        // Nothing of the session before may show through.
        buffer.erase_to(ScreenSize::SMALLEST, false, Knowledge::Whole);
        buffer
    }

    /// Whether there is room for a screen of this size.
    #[inline]
    pub(super) fn reserve(
        &mut self,
        size: ScreenSize,
        grant: &mut Grant,
        findings: &mut Findings,
    ) -> bool {
        let more =
            size.positions().saturating_sub(ScreenSize::MODEL_5.positions() + grant.positions);
        if more > 0 && self.oversize[grant.group] + more > limits::OVERSIZE_POSITIONS / Slot::GROUPS
        {
            let message = format!(
                "too many open sessions have large screens; this {size} screen is not modelled"
            );
            findings.add(|| Finding::new(FindingCode::Limit, message));
            return false;
        }
        grant.positions += more;
        self.oversize[grant.group] += more;
        true
    }

    /// Counts what another room has granted.
    pub(super) fn honour(&mut self, grant: &Grant) {
        self.oversize[grant.group] += grant.positions;
    }

    /// Takes back what an ended session had. Returns whether its buffer was kept.
    pub(super) fn release(&mut self, grant: Grant, buffer: Buffer) -> bool {
        self.oversize[grant.group] -= grant.positions;
        let is_kept = grant.positions == 0 && self.spare.len() < SPARE_BUFFERS;
        if is_kept {
            self.spare.push(buffer);
        }
        is_kept
    }
}
