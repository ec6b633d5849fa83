//! What keys, attributes and structured fields are said to mean, against IBM's tables.

use dissect3270::datastream::{
    AddressMode, Aid, Attribute, ExtendedAttribute, Fault, FaultKind, Order, StructuredField,
};
use dissect3270::internal::simulate::keys;
use dissect3270::internal::{PartitionId, Request};

pub(super) fn check_key(aid: Aid) {
    let Some((name, _)) = keys().find(|&(_, code)| code == aid.code()) else { return };
    assert_eq!((aid.name(), aid.dfhaid()), (Some(&name[..]), Some(&name[..])));
    assert_eq!(
        [name.parse().ok(), format!("dfh{}", name.to_lowercase()).parse().ok()],
        [Some(aid); 2]
    );
    assert_eq!(aid.is_pf(), name.starts_with("PF"));
}

/// Each order with its code and its usual length.
const ORDERS: [(u8, &str, usize); 10] = [
    (0x05, "PT", 1),
    (0x08, "GE", 2),
    (0x11, "SBA", 3),
    (0x12, "EUA", 3),
    (0x13, "IC", 1),
    (0x1D, "SF", 2),
    (0x28, "SA", 3),
    (0x29, "SFE", 2),
    (0x2C, "MF", 2),
    (0x3C, "RA", 4),
];

pub(super) fn check_order(order: &Order<'_>, bytes: &[u8]) {
    let name = match order {
        Order::Text(_) => "text",
        _ => ORDERS.iter().find(|known| known.0 == bytes[0]).map_or("unknown", |known| known.1),
    };
    let attribute = match name {
        "SF" => Some(bytes[1]),
        "SFE" => Some(bytes[2..].chunks(2).rfind(|pair| pair[0] == 0xC0).map_or(0, |pair| pair[1])),
        _ => None,
    };
    assert_eq!(
        (order.name(), order.started_field().map(|found| found.code() % 64)),
        (name, attribute.map(|byte| byte % 64))
    );
}

/// `rest` starts with the order that cannot be read.
pub(super) fn check_fault(fault: Fault, rest: &[u8]) {
    let FaultKind::CutShort { element, needed, present, .. } = fault.kind else { return };
    let &(_, name, length) =
        ORDERS.iter().find(|known| known.0 == rest[0]).expect("only an order is cut short");
    let more = match (name, rest) {
        ("SFE" | "MF", [_, pairs, ..]) => 2 * usize::from(*pairs),
        ("RA", [_, _, _, 0x08]) => 1,
        _ => 0,
    };
    assert_eq!((element, needed, present), (name, length + more, rest.len()));
    let words =
        format!("inside the {name} at offset {}: {present} of {needed} bytes", fault.offset);
    assert!(fault.to_string().contains(&words));
}

pub(super) fn check_attribute(attribute: Attribute, byte: u8) {
    let entry = ["unprotected", "unprotected, numeric", "protected", "autoskip"]
        [usize::from(byte / 16 % 4)];
    let display = ["", ", detectable", ", bright", ", non-display"][usize::from(byte / 4 % 4)];
    assert_eq!(
        attribute.to_string(),
        [entry, display, ["", ", MDT"][usize::from(byte % 2)]].concat()
    );
}

pub(super) fn check_pair(pair: ExtendedAttribute) {
    const COLOURS: [&str; 7] = ["blue", "red", "pink", "green", "turquoise", "yellow", "neutral"];
    let words = match (pair.kind, pair.value) {
        (0x00, _) => "reset all".to_owned(),
        (0x41, 0x00) => "highlighting default".to_owned(),
        (0x41, 0xF0..=0xF8) => {
            let names = [
                "normal",
                "blink",
                "reverse",
                "X'F3'",
                "underscore",
                "X'F5'",
                "X'F6'",
                "X'F7'",
                "intensify",
            ];
            format!("highlighting {}", names[usize::from(pair.value % 16)])
        }
        (0x42, 0xF1..=0xF7) => format!("colour {}", COLOURS[usize::from(pair.value - 0xF1)]),
        (0x45, 0xF1..=0xF7) => format!("background {}", COLOURS[usize::from(pair.value - 0xF1)]),
        (0x43, 0xF1) => "character set APL".to_owned(),
        (0x43, 0xF8) => "character set DBCS".to_owned(),
        _ => return,
    };
    assert_eq!(pair.to_string(), words);
}

/// A structured field from the host.
pub(super) fn check_request(field: &StructuredField<'_>) {
    let (body, request) = (field.body(), field.request());
    let byte = |at: usize| body.get(at).copied();
    let (name, is_right) = match (body[0], request) {
        (0x01, Ok(Request::Query)) => ("Read Partition", matches!(byte(2), Some(2 | 3))),
        (0x01, Ok(Request::Read(read))) => {
            ("Read Partition", read.name().starts_with("Read") && byte(2) != Some(2))
        }
        (0x01, Err(_)) => ("Read Partition", !matches!(byte(2), Some(2 | 3 | 0xF2 | 0xF6 | 0x6E))),
        (0x03, Ok(Request::EraseReset { alternate })) => {
            ("Erase/Reset", byte(1).map(|flags| flags > 127) == Some(alternate))
        }
        (0x03, Err(_)) => ("Erase/Reset", body.len() < 2),
        (0x09, Ok(Request::SetReplyMode(mode))) => (
            "Set Reply Mode",
            byte(2).map(|code| {
                ["field", "extended field", "character", "unknown"][usize::from(code.min(3))]
            }) == Some(mode),
        ),
        (0x09, Err(_)) => ("Set Reply Mode", body.len() < 3),
        (0x0C, Ok(Request::CreatePartition { id, mode, .. })) => (
            "Create Partition",
            (id, mode == AddressMode::SixteenBit) == (PartitionId(body[1]), body[2] % 16 == 1),
        ),
        (0x0D, Ok(Request::DestroyPartition(id))) => ("Destroy Partition", id.0 == body[1]),
        (0x0E, Ok(Request::ActivatePartition(id))) => ("Activate Partition", id.0 == body[1]),
        (0x40, Ok(Request::Outbound3270(id, _))) => ("Outbound 3270DS", id.0 == body[1]),
        (0x40, Err(_)) => return,
        (id, request) => {
            let needs =
                [(0x01, 0), (0x03, 0), (0x09, 0), (0x0C, 3), (0x0D, 2), (0x0E, 2), (0x40, 0)];
            let is_short =
                needs.into_iter().all(|(known, length)| known != id || body.len() < length);
            return assert!(matches!(request, Ok(Request::Other)) && is_short, "{body:02X?}");
        }
    };
    assert!(is_right && field.name() == Some(name), "{body:02X?}");
}
