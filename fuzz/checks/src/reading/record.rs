//! Single records, as raw bytes, against a plain decoder.

use dissect3270::datastream::{
    Address, AddressMode, Inbound, Order, Orders, Outbound, ScreenSize, StructuredFields,
};
use dissect3270::internal::partition_input;
use dissect3270::internal::simulate::{Element, coded, decoded, element, is_short, six_bits};

use super::meanings;

/// The plain decoder's form of an order. Text is taken a character at a time.
fn plain<'a>(order: Order<'a>, bytes: &'a [u8]) -> Element<'a> {
    match order {
        Order::Text(text) => Element::Character(text[0], false),
        Order::GraphicEscape(character) => Element::Character(character, true),
        Order::SetBufferAddress(address) => Element::Address(address.get().into()),
        Order::StartField(attribute) => {
            meanings::check_attribute(attribute, bytes[1]);
            Element::Field(attribute.code() % 64)
        }
        Order::StartFieldExtended(pairs) | Order::ModifyField(pairs) => {
            assert!(
                pairs
                    .iter()
                    .flat_map(|pair| [pair.kind, pair.value])
                    .eq(bytes[2..].iter().copied())
            );
            if matches!(order, Order::ModifyField(_)) {
                Element::Modify(&bytes[2..])
            } else {
                Element::ExtendedField(&bytes[2..])
            }
        }
        Order::SetAttribute(pair) => {
            meanings::check_pair(pair);
            Element::Style(pair.kind, pair.value)
        }
        Order::InsertCursor => Element::Cursor,
        Order::ProgramTab => Element::Tab,
        Order::RepeatToAddress { stop, character, escaped } => {
            Element::Repeat(stop.get().into(), character, escaped)
        }
        Order::EraseUnprotectedToAddress(stop) => Element::Erase(stop.get().into()),
        Order::Unknown(code) => Element::Unknown(code),
        other => panic!("{other:?} has no oracle"),
    }
}

fn check_orders(
    orders: Orders<'_>,
    mut at: usize,
    record: &[u8],
    mode: AddressMode,
    from_host: bool,
) {
    let (is_sixteen, mut encoded, mut follows_text) =
        (mode == AddressMode::SixteenBit, Vec::new(), false);
    for item in orders {
        let expected = element(&record[at..], from_host, is_sixteen);
        let (span, order) = match item {
            Ok(found) => found,
            Err(fault) => {
                meanings::check_fault(fault, &record[at..]);
                return assert_eq!((fault.offset, expected), (at, None));
            }
        };
        assert_eq!(span.start, at);
        meanings::check_order(&order, &record[span.clone()]);
        if let Order::Text(text) = order {
            assert!(!follows_text && text == &record[span.clone()]);
            assert!(text.chunks(1).all(|byte| element(byte, from_host, is_sixteen)
                == Some((Element::Character(byte[0], false), 1))));
        } else {
            assert_eq!(Some((plain(order, &record[span.clone()]), span.len())), expected);
            encoded.clear();
            order.encode(mode, &mut encoded);
            assert_eq!(
                element(&encoded, from_host, is_sixteen),
                expected,
                "{order:?} is encoded wrongly"
            );
        }
        (at, follows_text) = (span.end, matches!(order, Order::Text(_)));
    }
    assert_eq!(at, record.len());
}

fn mode_of(record: &[u8]) -> AddressMode {
    if record.len() % 4 == 3 { AddressMode::SixteenBit } else { AddressMode::Standard }
}

/// A record from the terminal.
pub fn inbound(record: &[u8]) {
    let mode = mode_of(record);
    let Ok(parsed) = Inbound::parse(record, mode) else { return assert!(record.is_empty()) };
    let (key, cursor, start) = match *record {
        [0x88, ..] => {
            return assert!(parsed.cursor().is_none() && parsed.orders().next().is_none());
        }
        // Test Request has a heading in place of its AID.
        [0x01, 0x6C, 0x61, 0x02, ..] => (0xF0, None, 4),
        [key, high, low, ..] => (key, decoded(high, low, mode == AddressMode::SixteenBit), 3),
        _ => (record[0], None, record.len()),
    };
    assert_eq!(
        (parsed.aid().code(), parsed.cursor().map(|cursor| cursor.get().into())),
        (key, cursor)
    );
    assert_eq!(parsed.aid().is_short_read(), is_short(key));
    meanings::check_key(parsed.aid());
    check_orders(parsed.orders(), start, record, mode, false);

    // Each field with its address, where its data lies, and whether that holds orders.
    let (mut expected, mut at) = (Vec::new(), start);
    while let Some((found, length)) = element(&record[at..], false, mode == AddressMode::SixteenBit)
    {
        match (found, expected.last_mut()) {
            (Element::Address(address), _) => expected.push((Some(address), at + 3..at + 3, false)),
            (_, None) => expected.push((None, at..at + length, length > 1)),
            (_, Some((_, span, has_orders))) => {
                (span.end, *has_orders) = (at + length, *has_orders || length > 1)
            }
        }
        at += length;
    }
    let fields = parsed
        .fields()
        .flatten()
        .inspect(|field| assert_eq!(field.data, &record[field.span.clone()]));
    assert!(
        fields
            .map(|field| (
                field.address.map(|address| address.get().into()),
                field.span,
                field.has_orders
            ))
            .eq(expected)
    );
    let has_header =
        cursor.is_some() || start == 4 || (record.len() == 1 && (is_short(key) || key == 0xF0));
    assert_eq!(parsed.fields().any(|field| field.is_err()), at < record.len() || !has_header);

    if record.len() == 2 && !is_short(key) && key != 0xF0 {
        let fault = parsed.fields().find_map(Result::err).map(|fault| fault.to_string());
        assert!(fault.is_some_and(|words| words.contains("cursor address at offset 1: 1 of 2")));
    }

    if let Some((cursor, size)) = cursor.zip(ScreenSize::new(255, u16::from(key).max(1))) {
        let (address, columns) = (Address::new(cursor as u16), u32::from(size.columns()));
        let (row, column) = size.row_and_column(address);
        assert!(
            (1..=columns).contains(&column) && (row - 1) * columns + column - 1 == cursor as u32
        );
        assert_eq!(address.encode(AddressMode::Standard), coded(cursor, cursor < 4096));
        if cursor % 4 == 0 {
            assert_eq!(size.describe(address), format!("row {row}, column {column}"));
            let words = format!("255x{columns}");
            assert_eq!(
                (size.to_string(), words.parse(), address.to_string()),
                (words.clone(), Ok(size), cursor.to_string())
            );
        }
    }
}

/// A record from the host.
pub fn outbound(record: &[u8]) {
    // Each command has an SNA code and a local one.
    let name = record.first().and_then(|code| {
        Some(match code {
            0xF1 | 0x01 => "Write",
            0xF5 | 0x05 => "Erase/Write",
            0x7E | 0x0D => "Erase/Write Alternate",
            0x6F | 0x0F => "Erase All Unprotected",
            0xF2 | 0x02 => "Read Buffer",
            0xF6 | 0x06 => "Read Modified",
            0x6E | 0x0E => "Read Modified All",
            0xF3 | 0x11 => "Write Structured Field",
            0x03 => "No Operation",
            _ => return None,
        })
    });
    let writes = name.is_some_and(|name| name == "Write" || name.starts_with("Erase/"));
    let parsed = Outbound::parse(record);
    assert_eq!(
        parsed.ok().map(|parsed| parsed.command().name()),
        name.filter(|_| !writes || record.len() > 1)
    );
    let Ok(parsed) = parsed else { return };
    let takes_more = writes || name == Some("Write Structured Field");
    assert_eq!(parsed.surplus().len(), if takes_more { 0 } else { record.len() - 1 });
    assert_eq!(
        (parsed.command().is_write(), parsed.command().is_read()),
        (writes, name.is_some_and(|name| name.starts_with("Read")))
    );
    let Some(wcc) = parsed.wcc() else {
        return assert!(!writes && parsed.orders(AddressMode::Standard).next().is_none());
    };
    let bit = |byte: u8, number: u8| (byte >> number) % 2 == 1;
    let flags =
        [wcc.resets_mdt(), wcc.unlocks_keyboard(), wcc.sounds_alarm(), wcc.starts_printer()];
    assert_eq!(wcc.resets(), bit(record[1], 6));
    assert_eq!((wcc.code(), flags), (record[1], [0, 1, 2, 3].map(|number| bit(record[1], number))));
    check_orders(parsed.orders(mode_of(record)), 2, record, mode_of(record), true);

    if let Some(Ok((_, Order::StartField(attribute)))) = parsed.orders(AddressMode::Standard).next()
    {
        let (byte, display) = (record[3], record[3] / 4 % 4);
        assert_eq!(
            [attribute.is_protected(), attribute.is_numeric(), attribute.is_modified()],
            [5, 4, 0].map(|number| bit(byte, number))
        );
        assert_eq!(
            [attribute.is_detectable(), attribute.is_bright(), attribute.is_hidden()],
            [display == 1 || display == 2, display == 2, display == 3]
        );
        assert_eq!(attribute.code(), six_bits(byte));
    }
}

fn check_fields(fields: StructuredFields<'_>, record: &[u8]) {
    let mut at = 1;
    for item in fields {
        let length = record.get(at..at + 3).map(|start| {
            match usize::from(start[0]) * 256 + usize::from(start[1]) {
                0 => record.len() - at,
                length => length,
            }
        });
        let expected = length
            .filter(|&length| length >= 3 && at + length <= record.len())
            .map(|length| at..at + length);
        assert_eq!(
            item.map(|field| field.span()).map_err(|fault| fault.offset),
            expected.ok_or(at)
        );
        let Ok(field) = item else { return };
        assert_eq!(field.body(), &record[at + 2..field.span().end]);
        if record[0] == 0xF3 {
            meanings::check_request(&field);
        }
        if let (0xF3, &[0x40, _, command, ..]) = (record[0], field.body()) {
            let is_whole = match command {
                0xF1 | 0x01 | 0xF5 | 0x05 | 0x7E | 0x0D => field.body().len() > 3,
                _ => matches!(command, 0x6F | 0x0F),
            };
            assert_eq!(field.outbound().map(|inner| inner.is_ok()), Some(is_whole));
            if let Some(inner) =
                field.outbound().and_then(Result::ok).filter(|inner| inner.wcc().is_some())
            {
                check_orders(
                    inner.orders(AddressMode::Standard),
                    at + 6,
                    &record[..field.span().end],
                    AddressMode::Standard,
                    true,
                );
            }
        }
        at = field.span().end;
    }
    assert_eq!(at, record.len());
}

/// An input is taken out of its field only if that is alone, whole, and holds no further fields.
fn check_partition_input(record: &[u8]) {
    let Some(inner) = record.get(1..).filter(|inner| inner.len() < 200) else { return };
    let field = [&[0x88, 0, 4 + inner.len() as u8, 0x80, 7], inner].concat();
    let is_input = inner.first().is_some_and(|&aid| aid != 0x88);
    let (id, found) = partition_input(&field);
    assert_eq!(
        (id.map(|id| id.0), found),
        if is_input { (Some(7), inner) } else { (None, &field[..]) }
    );
    assert!(partition_input(&[&field[..], &[0, 9]].concat()).0.is_none());
}

/// Structured fields, read as from each side. The first byte stands for the command or AID.
/// A null alone checks the tables of names.
pub fn structured(bytes: &[u8]) {
    if bytes == [0] {
        super::names::check();
    }
    let [outbound, inbound] =
        [0xF3, 0x88].map(|first| [&[first], bytes.get(1..).unwrap_or_default()].concat());
    check_fields(
        Outbound::parse(&outbound).expect("a command alone is a record").structured_fields(),
        &outbound,
    );
    check_partition_input(&inbound);
    check_fields(
        Inbound::parse(&inbound, AddressMode::Standard)
            .expect("an AID alone is a record")
            .structured_fields(),
        &inbound,
    );
}
