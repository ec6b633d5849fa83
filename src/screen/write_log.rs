//! Where the orders of a record acted. Masks and reports read it once the record is drawn.

use std::ops::Range;

use foldhash::HashMap;

use super::{Buffer, Marks};
use crate::datastream::Address;

/// The characters of one order.
pub(crate) struct Characters {
    /// In the record.
    pub(crate) span: Range<usize>,
    pub(crate) start: Address,
    /// How many positions they went to. An RA has one character for many.
    pub(crate) positions: usize,
    /// Those of the field that they went into, at that moment.
    pub(crate) marks: Marks,
    /// They are plain text, and not those of a GE or an RA.
    pub(crate) is_text: bool,
}

/// It is used again for each record, so that a record allocates nothing.
#[derive(Default)]
pub(crate) struct WriteLog {
    pub(super) positions: Vec<(usize, Address)>,
    pub(super) characters: Vec<Characters>,
    /// Where attributes were written.
    pub(super) attributes: Vec<Address>,
    /// How many positions the screen of `characters` had.
    pub(super) screen_positions: usize,
}

impl WriteLog {
    #[inline]
    pub(crate) fn start_record(&mut self) {
        self.positions.clear();
        self.attributes.clear();
        self.characters.clear();
    }

    /// What was written so far is erased, or is in another partition.
    #[inline]
    pub(crate) fn start_screen(&mut self) {
        self.characters.clear();
    }

    /// The offset of each order that was carried out, with the position where it acted.
    pub(crate) fn positions(&self) -> &[(usize, Address)] {
        &self.positions
    }

    /// Where the order at an offset acted, if it was carried out.
    pub(crate) fn position_of(&self, offset: usize) -> Option<Address> {
        let index = self.positions.binary_search_by_key(&offset, |&(offset, _)| offset).ok()?;
        Some(self.positions[index].1)
    }

    /// Those of the latest write.
    #[inline]
    pub(crate) fn characters(&self) -> &[Characters] {
        &self.characters
    }

    /// The positions that got text, in order. Runs with no more than an attribute between them are joined.
    pub(crate) fn text_runs(&self, runs: &mut Vec<Range<usize>>) {
        runs.clear();
        for text in self.characters.iter().filter(|characters| characters.is_text) {
            let (start, size) = (text.start.index(), self.screen_positions);
            let end = start + text.span.len().min(size);
            runs.push(start..end.min(size));
            if end > size {
                runs.push(0..end - size);
            }
        }
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, run| {
            let touches = next.start <= run.end + 1;
            if touches {
                run.end = run.end.max(next.end);
            }
            touches
        });
    }
}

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
