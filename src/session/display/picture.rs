//! What a display holds at one moment.

use std::sync::Arc;

use crate::datastream::{AddressMode, Inbound, PartitionId};
use crate::screen::Buffer;

#[derive(Clone, Default)]
pub(super) struct Picture {
    pub(super) buffer: Buffer,
    pub(super) address_mode: AddressMode,
    /// The screen has been written or erased, and so has its size.
    pub(super) is_drawn: bool,
    /// The last known screen, while a gap leaves it open whether the terminal still has it.
    pub(super) before_gap: Option<Arc<Buffer>>,
    /// `None` while the screen is one implicit partition, as it nearly always is.
    pub(super) partitions: Option<Box<Partitions>>,
}

/// The picture's buffer is that of the current one, and the others wait here.
#[derive(Clone, Default)]
pub(super) struct Partitions {
    pub(super) current: PartitionId,
    pub(super) others: Vec<(PartitionId, Buffer, AddressMode)>,
}

impl Partitions {
    /// What was lost may have changed any of them.
    pub(super) fn forget_others(&mut self) {
        self.others.clear();
    }
}

impl Picture {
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

    /// Whether it holds nothing but what records put there: no marks, and no doubt.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.is_drawn
            && self.before_gap.is_none()
            && self.partitions.is_none()
            && self.buffer.is_plain()
    }

    /// Whether a keyboard could have made an input on it. `None` if too little is known to say.
    pub(super) fn fits(&self, record: &[u8]) -> Option<bool> {
        let inbound = Inbound::parse(record, self.address_mode)
            .ok()
            .filter(|_| self.is_drawn && self.partitions.is_none())?;
        self.buffer.fits(&inbound)
    }
}
