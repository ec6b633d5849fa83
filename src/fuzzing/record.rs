//! Single records, as raw bytes.

use super::harness::{observe, send_records};
use crate::base::Side;
use crate::datastream::{
    AddressMode, Command, Inbound, Order, Orders, Outbound, ScreenSize, StructuredFields, coherence,
};
use crate::session::EventKind;
use crate::settings::Settings;
use crate::simulate::terminal::Terminal;

/// The spans follow each other, and each order decodes from its own encoding.
fn check_orders(orders: Orders<'_>, mut end: usize, record: &[u8], mode: AddressMode, from: Side) {
    let (mut encoded, mut decoded) = (Vec::new(), Vec::new());
    for item in orders {
        let Ok((span, order)) = item else {
            assert_eq!(item.unwrap_err().offset, end);
            end = record.len();
            break;
        };
        assert_eq!(span.start, end);
        let before = encoded.len();
        order.encode(mode, &mut encoded);
        assert_eq!(encoded.len() - before, span.len(), "{order:?} has another length when encoded");
        if let Order::Text(text) = order {
            assert_eq!(text, &record[span.clone()]);
            // One byte at a time, the search for the end of text takes none of its shortcuts.
            let is_text = |byte: &[u8]| {
                matches!(Orders::new(byte, 0, mode, from).next(), Some(Ok((_, Order::Text(_)))))
            };
            assert!(
                text.chunks(1).all(is_text)
                    && !record.get(span.end..=span.end).is_some_and(is_text),
                "text ends in the wrong place"
            );
        }
        decoded.push(order);
        end = span.end;
    }
    assert_eq!(end, record.len());
    assert!(
        Orders::new(&encoded, 0, mode, from)
            .map(|item| item.map(|(_, order)| order))
            .eq(decoded.into_iter().map(Ok))
    );
}

/// A record from the terminal.
pub fn inbound(record: &[u8]) {
    for mode in [AddressMode::Standard, AddressMode::SixteenBit] {
        let Ok(parsed) = Inbound::parse(record, mode) else { return assert!(record.is_empty()) };
        if record[0] != 0x88 {
            check_orders(parsed.orders(), parsed.data_offset(), record, mode, Side::Terminal);
        }
        let mut end = parsed.data_offset();
        for field in parsed.fields().flatten() {
            assert_eq!(
                field.span.start,
                end + if field.address.is_some() { 3 } else { 0 },
                "the fields leave a hole"
            );
            assert_eq!(field.data, &record[field.span.clone()]);
            end = field.span.end;
        }
        assert!(
            end == record.len() || record[0] == 0x88 || parsed.fields().any(|field| field.is_err()),
            "bytes were dropped in silence"
        );
    }
    coherence(record, Side::Terminal);
    // A non-display field, a protected one, one with its MDT on, and one that wraps.
    const SCREEN: &[u8] =
        b"\xF5\xC3\x11\x40\xC9\x1D\x4C\x11\x40\xD2\x1D\xE8\x6F\xC1\x1D\xC1\xC2\x11\x5D\x7F\x1D\x40";
    observe(
        &Settings::default(),
        |wire| send_records(&[(Side::Host, SCREEN), (Side::Terminal, record)], false, wire),
        |_| {},
    );
}

/// A record from the host. The screen model must agree with a plain terminal.
pub fn outbound(record: &[u8]) {
    coherence(record, Side::Host);
    let size = ScreenSize::new(5, 40).unwrap_or_default();
    let mut terminal = Terminal::new(size);
    let write = Outbound::parse(record).ok().filter(|parsed| parsed.command().is_write());
    if let Some(parsed) = write {
        for mode in [AddressMode::Standard, AddressMode::SixteenBit] {
            check_orders(parsed.orders(mode), 2, record, mode, Side::Host);
        }
        terminal.write(parsed.orders(AddressMode::Standard).flatten().map(|(_, order)| order));
    }
    let settings =
        Settings { default_size: Some(size), alternate_size: Some(size), ..Settings::default() };
    observe(
        &settings,
        |wire| send_records(&[(Side::Host, record)], true, wire),
        |event| {
            let (EventKind::Output(crate::session::Output { screen: Some(screen), .. }), Some(_)) =
                (event.kind, write)
            else {
                return;
            };
            let before = |field: crate::screen::Field| {
                ((field.address.index() + size.positions() - 1) % size.positions(), field.attribute)
            };
            assert_eq!(screen.fields().map(before).collect::<Vec<_>>(), terminal.fields());
            assert_eq!(screen.cursor().index(), terminal.cursor);
            for (at, (position, &cell)) in
                terminal.positions.iter().zip(screen.buffer.cells()).enumerate()
            {
                assert!(
                    position.attribute.is_some() || position.character == cell,
                    "position {at} differs"
                );
            }
            assert_eq!(screen.rows().len(), 5);
        },
    );
}

fn check_fields(fields: StructuredFields<'_>, record: &[u8]) {
    let end = fields.fold(1, |end, item| {
        assert_eq!(item.map_or_else(|fault| fault.offset, |field| field.span().start), end);
        item.map_or(record.len(), |field| {
            let declared = usize::from(u16::from_be_bytes([record[end], record[end + 1]]));
            assert!(
                declared == field.span().len()
                    || (declared == 0 && field.span().end == record.len())
            );
            assert_eq!(field.body(), &record[end + 2..field.span().end]);
            field.span().end
        })
    });
    assert_eq!(end, record.len());
}

/// Structured fields, read as from each side. The first byte stands for the command or AID.
pub fn structured(bytes: &[u8]) {
    let [outbound, inbound] =
        [0xF3, 0x88].map(|first| [&[first], bytes.get(1..).unwrap_or_default()].concat());
    let parsed = Outbound::parse(&outbound).expect("a command alone is a record");
    assert_eq!(parsed.command(), Command::WriteStructuredField);
    check_fields(parsed.structured_fields(), &outbound);
    check_fields(
        Inbound::parse(&inbound, AddressMode::Standard)
            .expect("an AID alone is a record")
            .structured_fields(),
        &inbound,
    );
    let records = [
        (Side::Terminal, &inbound[..]),
        (Side::Host, &[0x7E, 0xC3]),
        (Side::Host, &outbound),
        (Side::Terminal, &[0x7D, 0x40, 0x40, 0xC1]),
    ];
    observe(&Settings::default(), |wire| send_records(&records, false, wire), |_| {});
}
