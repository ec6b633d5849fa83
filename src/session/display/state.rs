//! What a display holds at one moment.

use std::sync::Arc;

use crate::datastream::{AddressMode, Inbound, PartitionId};
use crate::screen::Buffer;

#[derive(Clone, Default)]
pub(super) struct DisplayState {
    pub(super) buffer: Buffer,
    pub(super) address_mode: AddressMode,
    /// The screen has been written or erased, and so has its size.
    pub(super) is_drawn: bool,
    /// The last known screen, while a gap leaves it open whether the terminal still has it.
    pub(super) before_gap: Option<Arc<Buffer>>,
    /// `None` while the screen is one implicit partition, as it nearly always is.
    pub(super) partitions: Option<Box<Partitions>>,
}

/// The explicit partitions. The display's buffer is that of the current one.
#[derive(Clone, Default)]
pub(super) struct Partitions {
    pub(super) current: PartitionId,
    pub(super) others: Vec<(PartitionId, Buffer, AddressMode)>,
}

impl DisplayState {
    /// What was lost may have changed any of them.
    pub(super) fn forget_other_partitions(&mut self) {
        if let Some(all) = &mut self.partitions {
            all.others.clear();
        }
    }

    /// Copies it into `copy`. If an erase comes next, the two just change places.
    #[inline]
    pub(super) fn save_to(&mut self, copy: &mut Self, is_about_to_be_erased: bool) {
        if is_about_to_be_erased && self.is_drawn {
            copy.partitions = None;
            return std::mem::swap(self, copy);
        }
        copy.buffer.copy_from(&self.buffer);
        copy.before_gap.clone_from(&self.before_gap);
        copy.partitions.clone_from(&self.partitions);
        (copy.address_mode, copy.is_drawn) = (self.address_mode, self.is_drawn);
    }

    /// Whether a keyboard could have made an input on it. `None` if too little is known to say.
    pub(super) fn fits(&self, record: &[u8]) -> Option<bool> {
        let inbound = Inbound::parse(record, self.address_mode)
            .ok()
            .filter(|_| self.is_drawn && self.partitions.is_none())?;
        self.buffer.fits(&inbound)
    }
}
