//! The fields of a symbolic input map.

use crate::bms::{Map, MapField};
use crate::secret::Masked;

/// The bits of F.
pub(super) const ERASED: u8 = 0x80;
pub(super) const CURSOR: u8 = 0x02;

/// The L, F and I of one named field.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct MappedField<'a> {
    /// The field.
    pub field: &'a MapField,
    /// The number of characters received.
    pub l: u16,
    /// X'80' if erased, plus X'02' if it holds the cursor.
    pub f: u8,
    /// The data, justified and padded.
    pub i: Masked<'a>,
}

impl MappedField<'_> {
    pub(crate) fn is_erased(&self) -> bool {
        self.f & ERASED != 0
    }

    pub(crate) fn has_cursor(&self) -> bool {
        self.f & CURSOR != 0
    }
}

/// The fields of a map, as far as an area holds them.
pub(super) fn fields<'a>(
    map: &'a Map,
    area: Masked<'a>,
) -> impl Iterator<Item = MappedField<'a>> + use<'a> {
    map.fields().iter().filter(move |field| field.data_offset() + field.length() <= area.len()).map(
        move |field| {
            let header = &area.unmasked()[field.offset()..][..3];
            let i = area.slice(field.data_offset()..field.data_offset() + field.length());
            MappedField { field, l: u16::from_be_bytes([header[0], header[1]]), f: header[2], i }
        },
    )
}
