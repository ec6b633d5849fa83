//! Records from the terminal.

use std::ops::Range;

use super::{Address, AddressMode, Aid, Fault, FaultKind, Order, Orders, StructuredFields};
use crate::base::Side;

/// SOH % / STX, which stands where the AID would in a test request.
const TEST_REQUEST: [u8; 4] = [0x01, 0x6C, 0x61, 0x02];

/// A record from the terminal: an AID, usually a cursor address, and data.
#[derive(Debug, Clone, Copy)]
pub struct Inbound<'a> {
    record: &'a [u8],
    aid: Aid,
    cursor: Option<Address>,
    data_offset: usize,
    mode: AddressMode,
    /// A cursor address was due, but is cut short or reserved.
    lacks_cursor: bool,
}

impl<'a> Inbound<'a> {
    /// Reads the AID and cursor. Only an empty record is refused: a fault in the cursor address
    /// is the first item of [`fields`](Self::fields), so that the AID is not lost.
    #[inline]
    pub fn parse(record: &'a [u8], mode: AddressMode) -> Result<Self, Fault> {
        let aid = Aid::new(*record.first().ok_or(Fault::cut_short(0, "AID", 1, 0))?);
        let mut parsed =
            Self { record, aid, cursor: None, data_offset: 1, mode, lacks_cursor: false };
        match *record {
            _ if aid == Aid::STRUCTURED_FIELD => {}
            [0x01, ..] if record.starts_with(&TEST_REQUEST) => {
                (parsed.aid, parsed.data_offset) = (Aid::TEST_REQUEST, TEST_REQUEST.len());
            }
            [_, high, low, ..] => {
                parsed.cursor = Address::decode([high, low], mode);
                parsed.data_offset = 3;
                parsed.lacks_cursor = parsed.cursor.is_none();
            }
            [_] if aid.is_short_read() || aid == Aid::TEST_REQUEST => {}
            _ => (parsed.data_offset, parsed.lacks_cursor) = (record.len(), true),
        }
        Ok(parsed)
    }

    /// Views data that has lost its AID and cursor, as a CICS TIOA has.
    pub fn without_header(
        data: &'a [u8],
        aid: Aid,
        cursor: Option<Address>,
        mode: AddressMode,
    ) -> Self {
        Self { record: data, aid, cursor, data_offset: 0, mode, lacks_cursor: false }
    }

    /// The key that was pressed.
    pub fn aid(&self) -> Aid {
        self.aid
    }

    /// The cursor address. A short read has none.
    pub fn cursor(&self) -> Option<Address> {
        self.cursor
    }

    /// All the bytes.
    pub(crate) fn record(&self) -> &'a [u8] {
        self.record
    }

    /// The offset of what follows the AID and cursor.
    pub(crate) fn data_offset(&self) -> usize {
        self.data_offset
    }

    #[inline]
    pub(crate) fn header_fault(&self) -> Option<Fault> {
        self.lacks_cursor.then(|| match self.record.len() {
            length @ ..3 => Fault::cut_short(1, "cursor address", 2, length - 1),
            _ => Fault { offset: 1, kind: FaultKind::ReservedAddress },
        })
    }

    /// The orders after the cursor address. This suits an answer to Read Buffer.
    #[inline]
    pub fn orders(&self) -> Orders<'a> {
        let structured = self.aid == Aid::STRUCTURED_FIELD;
        let start = if structured { self.record.len() } else { self.data_offset };
        Orders::new(self.record, start, self.mode, Side::Terminal)
    }

    /// The modified fields, in the order sent.
    #[inline]
    pub fn fields(&self) -> InboundFields<'a> {
        InboundFields { record: self.record, orders: self.orders(), fault: self.header_fault() }
    }

    /// The structured fields after AID X'88'. Other records have none.
    pub fn structured_fields(&self) -> StructuredFields<'a> {
        let start = if self.aid == Aid::STRUCTURED_FIELD { 1 } else { self.record.len() };
        StructuredFields::new(self.record, start, Side::Terminal)
    }
}

/// An SBA and the data after it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InboundField<'a> {
    /// The first data position. Data with no SBA before it, from an unformatted screen, has none.
    pub address: Option<Address>,
    /// The data, with any GE and SA orders in it.
    pub data: &'a [u8],
    /// Where `data` lies in the record.
    pub span: Range<usize>,
    /// Whether `data` holds orders, so that it is not one byte a position.
    pub has_orders: bool,
}

/// The fields of an [`Inbound`] record, and any faults among them.
#[derive(Debug, Clone)]
pub struct InboundFields<'a> {
    record: &'a [u8],
    orders: Orders<'a>,
    fault: Option<Fault>,
}

impl<'a> Iterator for InboundFields<'a> {
    type Item = Result<InboundField<'a>, Fault>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.fault.is_some() {
            return self.fault.take().map(Err);
        }
        let mut span = self.orders.offset()..self.orders.offset();
        let (mut address, mut has_orders) = (None, false);
        loop {
            match self.orders.next() {
                None => break,
                Some(Err(fault)) => {
                    self.fault = Some(fault);
                    break;
                }
                Some(Ok((sba, Order::SetBufferAddress(found)))) => {
                    address = Some(found);
                    span = sba.end..sba.end;
                }
                Some(Ok((element, order))) => {
                    has_orders |= !matches!(order, Order::Text(_));
                    span.end = element.end;
                }
            }
            if self.orders.next_is_sba() {
                break;
            }
        }
        if address.is_none() && span.is_empty() {
            return self.fault.take().map(Err);
        }
        Some(Ok(InboundField { address, data: &self.record[span.clone()], span, has_orders }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(record: &[u8]) -> Inbound<'_> {
        Inbound::parse(record, AddressMode::Standard).unwrap()
    }

    #[test]
    fn an_sba_byte_inside_another_order_starts_no_field() {
        let record = [0x7D, 0x40, 0x40, 0x11, 0x40, 0xC1, 0x28, 0x43, 0x11, 0xC1, 0x11, 0x00, 0x11];
        let fields: Vec<_> = parse(&record).fields().map(Result::unwrap).collect();
        assert_eq!(fields.len(), 2);
        assert_eq!((fields[0].span.clone(), fields[0].has_orders), (6..10, true));
        assert_eq!((fields[1].address, fields[1].data), (Some(Address::new(17)), &[][..]));
    }

    #[test]
    fn a_cut_cursor_keeps_the_aid() {
        let input = parse(&[0x7D, 0x40]);
        assert_eq!((input.aid(), input.cursor()), (Aid::ENTER, None));
        assert_eq!(input.fields().next().unwrap().unwrap_err().offset, 1);
    }

    #[test]
    fn short_reads_and_test_requests_are_whole() {
        assert_eq!(parse(&[0x6D]).fields().count(), 0);
        assert_eq!(parse(&[0x6C, 0x40, 0x40]).fields().count(), 0);
        assert_eq!(parse(&TEST_REQUEST).aid().name(), Some("SYSREQ"));
    }
}
