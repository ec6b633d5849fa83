//! Orders, and the text between them.

use std::ops::Range;

use super::{
    Address, AddressMode, Attribute, ExtendedAttribute, ExtendedAttributes, Fault, FaultKind,
};
use crate::base::Side;

pub(crate) mod code {
    pub(crate) const PT: u8 = 0x05;
    pub(crate) const GE: u8 = 0x08;
    pub(crate) const SBA: u8 = 0x11;
    pub(crate) const EUA: u8 = 0x12;
    pub(crate) const IC: u8 = 0x13;
    pub(crate) const SF: u8 = 0x1D;
    pub(crate) const SA: u8 = 0x28;
    pub(crate) const SFE: u8 = 0x29;
    pub(crate) const MF: u8 = 0x2C;
    pub(crate) const RA: u8 = 0x3C;
}

/// One element of a write or of a read reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order<'a> {
    /// Characters, nulls and format controls, one byte a position.
    Text(&'a [u8]),
    /// SBA.
    SetBufferAddress(Address),
    /// SF.
    StartField(Attribute),
    /// SFE.
    StartFieldExtended(ExtendedAttributes<'a>),
    /// SA.
    SetAttribute(ExtendedAttribute),
    /// MF.
    ModifyField(ExtendedAttributes<'a>),
    /// IC.
    InsertCursor,
    /// PT.
    ProgramTab,
    /// RA.
    RepeatToAddress {
        /// The first position that is not filled.
        stop: Address,
        /// What to fill with.
        character: u8,
        /// Whether a GE puts the character in the APL set.
        escaped: bool,
    },
    /// EUA, with the first position that is not erased.
    EraseUnprotectedToAddress(Address),
    /// GE, with its character from the APL set.
    GraphicEscape(u8),
    /// An outbound control code that is neither an order nor a format control.
    Unknown(u8),
}

impl Order<'_> {
    /// The attribute of the field that it starts, if it starts one.
    #[doc(hidden)]
    pub fn started_field(&self) -> Option<Attribute> {
        match self {
            Self::StartField(attribute) => Some(*attribute),
            Self::StartFieldExtended(pairs) => Some(pairs.basic().unwrap_or_default()),
            _ => None,
        }
    }

    /// Which of its bytes are characters, given where it lies in its record.
    #[inline]
    pub(crate) fn characters(&self, span: &Range<usize>) -> Range<usize> {
        match self {
            Self::Text(_) => span.clone(),
            Self::GraphicEscape(_) | Self::RepeatToAddress { character: 1.., .. } => {
                span.end - 1..span.end
            }
            _ => span.end..span.end,
        }
    }

    /// The abbreviation in IBM's manuals, or `text`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Text(_) => "text",
            Self::SetBufferAddress(_) => "SBA",
            Self::StartField(_) => "SF",
            Self::StartFieldExtended(_) => "SFE",
            Self::SetAttribute(_) => "SA",
            Self::ModifyField(_) => "MF",
            Self::InsertCursor => "IC",
            Self::ProgramTab => "PT",
            Self::RepeatToAddress { .. } => "RA",
            Self::EraseUnprotectedToAddress(_) => "EUA",
            Self::GraphicEscape(_) => "GE",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// A set of codes below X'40', one bit each.
const fn set_of(codes: &[u8]) -> u64 {
    match codes {
        [] => 0,
        [first, rest @ ..] => 1 << *first | set_of(rest),
    }
}

/// NUL, FF, CR, SO, SI, NL, EM, DUP, FM, LF and SUB take a position as characters do.
const ENDS_OUTBOUND_TEXT: u64 =
    !set_of(&[0x00, 0x0C, 0x0D, 0x0E, 0x0F, 0x15, 0x19, 0x1C, 0x1E, 0x25, 0x3F]);
const ENDS_INBOUND_TEXT: u64 = set_of(&[code::GE, code::SBA, code::SF, code::SA, code::SFE]);

/// The orders of a record, each with its offsets. A [`Fault`] is the last item.
#[derive(Debug, Clone)]
pub struct Orders<'a> {
    record: &'a [u8],
    at: usize,
    mode: AddressMode,
    ends_text: u64,
}

impl<'a> Orders<'a> {
    #[inline]
    pub(crate) fn new(record: &'a [u8], start: usize, mode: AddressMode, from: Side) -> Self {
        let ends_text = match from {
            Side::Host => ENDS_OUTBOUND_TEXT,
            Side::Terminal => ENDS_INBOUND_TEXT,
        };
        Self { record, at: start, mode, ends_text }
    }

    /// The offset of the next element.
    #[inline]
    pub(super) fn offset(&self) -> usize {
        self.at
    }

    /// Takes the next byte, if it makes a double-byte character or a double null with `first`.
    pub(crate) fn second_byte(&mut self, first: u8) -> Option<u8> {
        let second = *self.record.get(self.at)?;
        let is_pair = matches!([first, second], [0, 0] | [0x40..=0xFE, 0x40..=0xFE]);
        self.at += usize::from(is_pair);
        is_pair.then_some(second)
    }

    #[inline]
    pub(super) fn next_is_sba(&self) -> bool {
        self.record.get(self.at) == Some(&code::SBA)
    }

    #[inline]
    fn is_order(&self, byte: u8) -> bool {
        byte < 0x40 && self.ends_text >> byte & 1 != 0
    }

    /// Every order lies between X'00' and X'40', so eight bytes of text can be passed over at a time.
    #[inline]
    fn text_length(&self, rest: &[u8]) -> usize {
        const HIGH_BITS: u64 = 0x8080_8080_8080_8080;
        let mut length = 1;
        while let Some(eight) = rest[length..].first_chunk::<8>() {
            let word = u64::from_le_bytes(*eight);
            let not_null = (word & !HIGH_BITS) + !HIGH_BITS;
            let controls = !(word | word << 1) & not_null & HIGH_BITS;
            if controls == 0 {
                length += 8;
                continue;
            }
            length += (controls.trailing_zeros() / 8) as usize;
            if self.is_order(rest[length]) {
                return length;
            }
            length += 1;
        }
        length + rest[length..].iter().take_while(|&&byte| !self.is_order(byte)).count()
    }

    #[inline(always)]
    fn address(&self, high: u8, low: u8) -> Result<Address, Fault> {
        Address::decode([high, low], self.mode)
            .ok_or(Fault { offset: self.at, kind: FaultKind::ReservedAddress })
    }

    /// The order that starts `rest`, and its length.
    #[inline(always)]
    fn order(&self, rest: &'a [u8]) -> Result<(Order<'a>, usize), Fault> {
        Ok(match *rest {
            [code::SBA, high, low, ..] => (Order::SetBufferAddress(self.address(high, low)?), 3),
            [first @ (code::SFE | code::MF), count, ref tail @ ..]
                if tail.len() >= 2 * usize::from(count) =>
            {
                let pairs = ExtendedAttributes(&tail[..2 * usize::from(count)]);
                let order = match first {
                    code::SFE => Order::StartFieldExtended(pairs),
                    _ => Order::ModifyField(pairs),
                };
                (order, 2 + pairs.0.len())
            }
            [code::SA, kind, value, ..] => {
                (Order::SetAttribute(ExtendedAttribute { kind, value }), 3)
            }
            [code::IC, ..] => (Order::InsertCursor, 1),
            [code::PT, ..] => (Order::ProgramTab, 1),
            [code::RA, high, low, code::GE, character, ..] => {
                let stop = self.address(high, low)?;
                (Order::RepeatToAddress { stop, character, escaped: true }, 5)
            }
            [code::RA, high, low, character, ..] if character != code::GE => {
                let stop = self.address(high, low)?;
                (Order::RepeatToAddress { stop, character, escaped: false }, 4)
            }
            [code::EUA, high, low, ..] => {
                (Order::EraseUnprotectedToAddress(self.address(high, low)?), 3)
            }
            [code::GE, character, ..] => (Order::GraphicEscape(character), 2),
            _ => match needs(rest) {
                Some((name, needed)) => {
                    return Err(Fault::cut_short(self.at, name, needed, rest.len()));
                }
                None => (Order::Unknown(rest[0]), 1),
            },
        })
    }
}

/// The name and full length of an order that is cut short.
#[cold]
fn needs(rest: &[u8]) -> Option<(&'static str, usize)> {
    let pairs = 2 + 2 * usize::from(rest.get(1).copied().unwrap_or(0));
    Some(match rest[0] {
        code::SBA => ("SBA", 3),
        code::SF => ("SF", 2),
        code::SFE => ("SFE", pairs),
        code::MF => ("MF", pairs),
        code::SA => ("SA", 3),
        code::RA => ("RA", 4.max(rest.len() + 1)),
        code::EUA => ("EUA", 3),
        code::GE => ("GE", 2),
        _ => return None,
    })
}

impl<'a> Iterator for Orders<'a> {
    type Item = Result<(Range<usize>, Order<'a>), Fault>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let rest = self.record.get(start..)?;
        // Two tests are cheaper than the jump table that tells all orders apart.
        let (order, length) = if let [code::SBA, high, low, ..] = *rest
            && let Some(address) = Address::decode([high, low], self.mode)
        {
            (Order::SetBufferAddress(address), 3)
        } else if let [code::SF, attribute, ..] = *rest {
            (Order::StartField(Attribute::new(attribute)), 2)
        } else if self.is_order(*rest.first()?) {
            match self.order(rest) {
                Ok(found) => found,
                Err(fault) => {
                    self.at = self.record.len();
                    return Some(Err(fault));
                }
            }
        } else {
            let length = self.text_length(rest);
            (Order::Text(&rest[..length]), length)
        };
        self.at += length;
        Some(Ok((start..self.at, order)))
    }
}

// The way back from orders to bytes.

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

#[cfg(test)]
mod tests {
    use super::*;

    fn outbound(bytes: &[u8]) -> Orders<'_> {
        Orders::new(bytes, 0, AddressMode::Standard, Side::Host)
    }

    #[test]
    fn every_order_is_read_with_its_span() {
        let bytes = crate::base::text::parse_hex(
            "1140C11D602902C06042F22842F42C0141F113053C40D008C51240D108ADC100C201",
        )
        .unwrap();
        let found: Vec<_> = outbound(&bytes)
            .map(Result::unwrap)
            .map(|(span, order)| (order.name(), span.len()))
            .collect();
        let expected = [
            ("SBA", 3),
            ("SF", 2),
            ("SFE", 6),
            ("SA", 3),
            ("MF", 4),
            ("IC", 1),
            ("PT", 1),
            ("RA", 5),
            ("EUA", 3),
            ("GE", 2),
            ("text", 3),
            ("unknown", 1),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn what_precedes_a_fault_is_kept() {
        let mut orders = outbound(&[0xC1, 0x29, 0x02, 0xC0, 0x60]);
        assert_eq!(orders.next(), Some(Ok((0..1, Order::Text(&[0xC1])))));
        assert_eq!(orders.next(), Some(Err(Fault::cut_short(1, "SFE", 6, 4))));
        assert_eq!(orders.next(), None);
    }
}
