//! Creates and destroys explicit partitions, and moves between them.

use super::sizes::EraseSize;
use super::state::Partitions;
use super::{Display, ScreenMemory};
use crate::base::Findings;
use crate::datastream::{AddressMode, PartitionId, ScreenSize};
use crate::screen::{Buffer, Known};

/// What a 3290 has room for. Past it, the one that was used longest ago is no longer known.
const MOST_PARTITIONS: usize = 16;
const MOST_POSITIONS: usize = 24 * 1024;

impl Display {
    #[inline]
    pub(super) fn has_partitions(&self) -> bool {
        self.state.partitions.is_some()
    }

    /// Makes a partition the one in use. One that was not seen to be created is not known.
    #[inline]
    pub(in crate::session) fn select_partition(
        &mut self,
        id: PartitionId,
        memory: &mut ScreenMemory,
        findings: &mut Findings,
    ) {
        let current =
            self.state.partitions.as_ref().map_or_else(PartitionId::default, |all| all.current);
        if id != current && !self.switch_to(id) {
            self.erase(EraseSize::Alternate, Known::Part, memory, findings);
        }
    }

    /// Makes a partition the one in use, for the caller to erase.
    pub(super) fn create_partition(&mut self, id: PartitionId) {
        self.state
            .partitions
            .get_or_insert_with(|| Box::new(Partitions { current: id, ..Partitions::default() }));
        self.switch_to(id);
    }

    /// Returns whether that leaves none, so that the screen is as after Erase/Reset.
    pub(super) fn destroy_partition(&mut self, id: PartitionId) -> bool {
        let Some(all) = &mut self.state.partitions else { return id == PartitionId::default() };
        if all.current == id {
            let Some(&(next, ..)) = all.others.last() else { return true };
            self.switch_to(next);
        }
        if let Some(all) = &mut self.state.partitions {
            all.others.retain(|other| other.0 != id);
        }
        false
    }

    /// Returns whether its buffer is known. If not, the display's must be erased.
    #[cold]
    fn switch_to(&mut self, id: PartitionId) -> bool {
        let state = &mut self.state;
        let all = state.partitions.get_or_insert_default();
        if all.current == id {
            return true;
        }
        let found =
            all.others.iter().position(|other| other.0 == id).map(|at| all.others.remove(at));
        let is_known = found.is_some();
        let (_, buffer, mode) = found
            .unwrap_or_else(|| (id, Buffer::empty(ScreenSize::SMALLEST), AddressMode::Standard));
        all.others.push((
            std::mem::replace(&mut all.current, id),
            std::mem::replace(&mut state.buffer, buffer),
            std::mem::replace(&mut state.address_mode, mode),
        ));
        while all.others.len() >= MOST_PARTITIONS
            || all.others.iter().map(|other| other.1.size().positions()).sum::<usize>()
                > MOST_POSITIONS
        {
            all.others.remove(0);
        }
        is_known
    }
}
