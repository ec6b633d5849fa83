//! The way back from orders to bytes.

use super::{AddressMode, ExtendedAttributes, Order, code};

impl Order<'_> {
    /// Appends the order's bytes. Text goes out as it is, so it must hold no order codes.
    pub fn encode(&self, mode: AddressMode, record: &mut Vec<u8>) {
        let mut with_pairs = |order: u8, pairs: ExtendedAttributes<'_>| {
            record.extend([order, (pairs.0.len() / 2) as u8]);
            record.extend_from_slice(pairs.0);
        };
        match *self {
            Self::StartFieldExtended(pairs) => with_pairs(code::SFE, pairs),
            Self::ModifyField(pairs) => with_pairs(code::MF, pairs),
            Self::Text(text) => record.extend_from_slice(text),
            Self::SetBufferAddress(address) => {
                record.push(code::SBA);
                record.extend(address.encode(mode));
            }
            Self::StartField(attribute) => record.extend([code::SF, attribute.code()]),
            Self::SetAttribute(pair) => record.extend([code::SA, pair.kind, pair.value]),
            Self::InsertCursor => record.push(code::IC),
            Self::ProgramTab => record.push(code::PT),
            Self::RepeatToAddress { stop, character, escaped } => {
                record.push(code::RA);
                record.extend(stop.encode(mode));
                record.extend(escaped.then_some(code::GE));
                record.push(character);
            }
            Self::EraseUnprotectedToAddress(stop) => {
                record.push(code::EUA);
                record.extend(stop.encode(mode));
            }
            Self::GraphicEscape(character) => record.extend([code::GE, character]),
            Self::Unknown(byte) => record.push(byte),
        }
    }
}
