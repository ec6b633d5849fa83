//! How well bytes of unknown origin read as a record from one side.

use super::address::graphic;
use super::{
    Address, AddressMode, Aid, Command, Inbound, Order, Outbound, ScreenSize, StructuredFields,
    code,
};
use crate::base::Side;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coherence {
    /// The first byte is no command, or no AID.
    None,
    /// It starts well, but breaks a rule.
    Faulty,
    /// It breaks no rule, but real hosts or terminals seldom send such a thing.
    Odd,
    /// Usual, but so simple that other bytes could look the same by chance.
    Plain,
    /// Usual, with orders or structured fields in their proper places.
    Convincing,
}

pub(crate) fn coherence(record: &[u8], from: Side) -> Coherence {
    match from {
        Side::Host => outbound(record),
        Side::Terminal => inbound(record),
    }
}

fn structured(mut fields: StructuredFields<'_>) -> Coherence {
    let rate = |worst: Option<Coherence>, field: Result<super::StructuredField<'_>, _>| {
        let rating =
            if field.ok()?.name().is_some() { Coherence::Convincing } else { Coherence::Odd };
        Some(Some(worst.map_or(rating, |worst| worst.min(rating))))
    };
    fields.try_fold(None, rate).flatten().unwrap_or(Coherence::Faulty)
}

fn outbound(record: &[u8]) -> Coherence {
    let Ok(parsed) = Outbound::parse(record) else {
        let is_command = record.first().and_then(|&code| Command::from_code(code)).is_some();
        return if is_command { Coherence::Faulty } else { Coherence::None };
    };
    if parsed.command() == Command::WriteStructuredField {
        return structured(parsed.structured_fields());
    }
    let Some(wcc) = parsed.wcc() else {
        return if record.len() == 1 { Coherence::Plain } else { Coherence::Faulty };
    };
    let (mut has_orders, mut defines_fields) = (false, false);
    for item in parsed.orders(AddressMode::Standard) {
        match item {
            Err(_) | Ok((_, Order::Unknown(_))) => return Coherence::Faulty,
            Ok((_, Order::Text(_))) => {}
            Ok((_, Order::StartField(_) | Order::StartFieldExtended(_))) => {
                (has_orders, defines_fields) = (true, true);
            }
            Ok(_) => has_orders = true,
        }
    }
    let for_a_display = wcc.code() & 0x38 == 0;
    let starts_with_order = record.get(2).is_some_and(|&byte| byte < 0x40);
    match (for_a_display, has_orders) {
        (true, true) if starts_with_order || defines_fields => Coherence::Convincing,
        (true, _) => Coherence::Plain,
        (false, _) => Coherence::Odd,
    }
}

/// Terminals use the 12-bit form with its proper top bits, unless the screen is too large for it.
fn is_usual_address(bytes: &[u8]) -> bool {
    let &[high, low] = bytes else { return false };
    match Address::decode([high, low], AddressMode::Standard) {
        Some(address) if high < 0x40 => address.index() < ScreenSize::IBM_3290.positions(),
        Some(address) => {
            [graphic(high), graphic(low)] == [high, low]
                && address.index() < ScreenSize::MODEL_5.positions()
        }
        None => false,
    }
}

fn inbound(record: &[u8]) -> Coherence {
    let parsed = Inbound::parse(record, AddressMode::Standard);
    let Some(parsed) = parsed.ok().filter(|parsed| parsed.aid().is_defined()) else {
        return Coherence::None;
    };
    if parsed.aid() == Aid::STRUCTURED_FIELD {
        return structured(parsed.structured_fields());
    }
    if parsed.header_fault().is_some() {
        return Coherence::Faulty;
    }
    if parsed.cursor().is_none() {
        return Coherence::Plain;
    }
    const MOST_STRAYS: usize = 2;
    let mut strays = 0;
    let formatted = record.get(3) == Some(&code::SBA);
    let mut usual = is_usual_address(&record[1..3]) && !parsed.aid().is_short_read();
    let whole_buffer = record.len() > ScreenSize::MODEL_2.positions();
    for item in parsed.orders() {
        usual &= match item {
            Err(_) => return Coherence::Faulty,
            Ok((span, Order::SetBufferAddress(_))) => {
                formatted && is_usual_address(&record[span.start + 1..span.end])
            }
            Ok((_, Order::StartField(_) | Order::StartFieldExtended(_))) => whole_buffer,
            Ok((_, Order::Text(text))) => {
                let typed = |byte: &u8| matches!(byte, 0x0E | 0x0F | 0x1C | 0x1E | 0x3F..);
                // An emulator may let a control code through, but not one that is a host's order.
                let is_order = |byte: &u8| {
                    matches!(*byte, code::PT | code::EUA | code::IC | code::MF | code::RA)
                };
                strays += text.iter().filter(|byte| !typed(byte)).count();
                let is_typed =
                    strays <= if formatted { MOST_STRAYS } else { 0 } && !text.iter().any(is_order);
                whole_buffer || (parsed.aid() != Aid::PEN && is_typed)
            }
            Ok(_) => true,
        };
    }
    match (usual, formatted) {
        (false, _) => Coherence::Odd,
        (true, false) => Coherence::Plain,
        (true, true) => Coherence::Convincing,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cmp::Ordering::{Equal, Greater, Less};

    #[test]
    fn bytes_that_are_both_command_and_aid_go_by_what_follows() {
        let cases = [
            ("F5C31140C91D40", Greater),
            ("F540C41140C1C1", Less),
            ("F1C2", Greater),
            ("F3000501FF02", Greater),
            ("F340C4", Less),
            ("F2", Greater),
            ("F6C150", Less),
            ("7E404A11404A", Less),
            ("6E", Equal),
            ("F1C3C1C2", Equal),
        ];
        for (hex, host_against_terminal) in cases {
            let record = crate::base::text::parse_hex(hex).unwrap();
            let [host, terminal] = Side::BOTH.map(|side| coherence(&record, side));
            assert_eq!(host.cmp(&terminal), host_against_terminal, "{hex}");
        }
    }
}
