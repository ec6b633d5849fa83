//! Query replies: what a terminal says of its size and character sets.

use super::StructuredField;
use crate::ebcdic::Announced;

/// Rows and columns as the terminal gave them, not yet checked against any limit.
type Dimensions = (u16, u16);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QueryReply {
    UsableArea(Dimensions),
    ImplicitPartition { default: Dimensions, alternate: Dimensions },
    CharacterSets(Announced),
}

fn halfword(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Width comes before height on the wire.
fn dimensions(bytes: &[u8], at: usize) -> Option<Dimensions> {
    Some((halfword(bytes, at + 2)?, halfword(bytes, at)?))
}

impl QueryReply {
    pub fn parse(field: &StructuredField<'_>) -> Option<Self> {
        match field.body() {
            // Bit X'20' of the second flag byte means that the size is in pels.
            [0x81, 0x81, _, flags, rest @ ..] if flags & 0x20 == 0 => {
                dimensions(rest, 0).map(Self::UsableArea)
            }
            [0x81, 0xA6, _, _, _, 0x01, _, sizes @ ..] => Some(Self::ImplicitPartition {
                default: dimensions(sizes, 0)?,
                alternate: dimensions(sizes, 4)?,
            }),
            [0x81, 0x85, flags, _, _, _, _, _, _, _, length, descriptors @ ..] => {
                Self::character_sets(*flags, usize::from(*length), descriptors)
            }
            _ => None,
        }
    }

    fn character_sets(flags: u8, length: usize, descriptors: &[u8]) -> Option<Self> {
        const HAS_SLOT_SIZES: u8 = 0x08;
        const HAS_SUBSECTIONS: u8 = 0x04;
        const HAS_CGCSGID: u8 = 0x02;
        const DOUBLE_BYTE: u8 = 0x20;
        let optional = (flags & (HAS_SLOT_SIZES | HAS_SUBSECTIONS)).count_ones() as usize;
        let cpgid_at = 3 + 2 * optional + 2;
        if flags & HAS_CGCSGID == 0 || length < cpgid_at + 2 {
            return None;
        }
        let mut sets = descriptors.chunks_exact(length);
        let single = halfword(sets.next()?, cpgid_at).filter(|&number| number != 0)?;
        let double = sets.find(|set| set[1] & DOUBLE_BYTE != 0 || set[2] == 0xF8);
        let of_double = |at| double.and_then(|set| halfword(set, at));
        let (double, double_set) = (of_double(cpgid_at), of_double(cpgid_at - 2));
        Some(Self::CharacterSets(Announced { single, double, double_set }))
    }
}
