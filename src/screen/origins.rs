//! Which record left each field with its MDT off.

use foldhash::HashMap;

use super::{Buffer, WriteLog};
use crate::datastream::Address;

/// By the number of the record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MdtOff {
    /// It sent the attribute without the MDT.
    SentWithout(u64),
    /// It reset the MDT that an earlier one had set.
    Reset(u64),
}

#[derive(Clone, Default)]
pub(crate) struct AttributeOrigins {
    erased_by: u64,
    /// The attributes that were written since.
    written_by: HashMap<Address, u64>,
    reset_by: u64,
}

impl AttributeOrigins {
    /// Takes a record that has been drawn.
    pub(crate) fn follow(&mut self, record: u64, erases: bool, resets_mdts: bool, log: &WriteLog) {
        if erases {
            self.erased_by = record;
            self.written_by.clear();
        } else {
            self.written_by.extend(log.attributes.iter().map(|&at| (at, record)));
        }
        if resets_mdts {
            self.reset_by = record;
        }
    }

    /// For the field whose data starts at `address`, which must have its MDT off.
    pub(crate) fn why_off(&self, address: Address, screen: &Buffer) -> MdtOff {
        let attribute = Address::from_index(screen.before(address.index()));
        match screen.was_sent_with_mdt(address) {
            true => MdtOff::Reset(self.reset_by),
            false => {
                MdtOff::SentWithout(*self.written_by.get(&attribute).unwrap_or(&self.erased_by))
            }
        }
    }
}
