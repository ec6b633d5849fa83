//! The memory that the screens of one lane share.

use crate::base::{Finding, FindingCode, Findings, limits};
use crate::datastream::ScreenSize;
use crate::screen::{Buffer, Knowledge};

/// Screens kept for the next sessions, which saves allocating them.
const SPARE_BUFFERS: usize = 1024;

#[derive(Default)]
pub(in crate::session) struct Room {
    /// Positions beyond a model 5's, over all open sessions.
    oversize: usize,
    spare: Vec<Buffer>,
}

/// The positions beyond a model 5's that one session has been granted.
#[derive(Default)]
pub(super) struct Grant(usize);

impl Room {
    /// A buffer that an ended session may have used.
    pub(super) fn buffer(&mut self) -> Buffer {
        let mut buffer = self.spare.pop().unwrap_or_default();
        // Nothing of the session before may show through.
        buffer.erase(ScreenSize::SMALLEST, Knowledge::Whole);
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
        let more = size.positions().saturating_sub(ScreenSize::MODEL_5.positions() + grant.0);
        if more > 0 && self.oversize + more > limits::OVERSIZE_POSITIONS {
            let message = format!(
                "too many open sessions have large screens; this {size} screen is not modelled"
            );
            findings.add(|| Finding::new(FindingCode::Limit, message));
            return false;
        }
        grant.0 += more;
        self.oversize += more;
        true
    }

    /// Takes back what an ended session had. Returns whether its buffer was kept.
    pub(super) fn release(&mut self, grant: Grant, buffer: Buffer) -> bool {
        self.oversize -= grant.0;
        let is_kept = grant.0 == 0 && self.spare.len() < SPARE_BUFFERS;
        if is_kept {
            self.spare.push(buffer);
        }
        is_kept
    }
}
