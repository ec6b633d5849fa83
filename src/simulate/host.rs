//! Arbitrary records from a host.

use arbitrary::{Result, Unstructured};

use super::terminal::Terminal;
use super::{MapSource, SECRET};
use crate::datastream::{
    Address, AddressMode, Attribute, ExtendedAttribute, ExtendedAttributes, Order, Outbound,
    ScreenSize,
};
use crate::ebcdic::to_upper;

/// Up to `longest` characters from an alphabet.
pub(super) fn text(u: &mut Unstructured<'_>, alphabet: &[u8], longest: usize) -> Result<Vec<u8>> {
    (0..u.int_in_range(1..=longest)?).map(|_| u.choose(alphabet).copied()).collect()
}

/// Faults gather at the edges of the screen and of the model's 64-bit words, and beside fields.
fn address(u: &mut Unstructured<'_>, terminal: &Terminal, last: usize) -> Result<usize> {
    let positions = terminal.positions.len();
    let near = match u.int_in_range(0..=4)? {
        0 => return u.int_in_range(0..=positions - 1),
        1 => 0,
        2 => 64 * u.int_in_range(0..=positions / 64)?,
        3 => u.choose(&terminal.fields()).map_or(0, |&(at, _)| at),
        _ => last + u.int_in_range(0..=24)?,
    };
    Ok((near + positions + u.int_in_range(0..=4)? - 2) % positions)
}

fn orders(u: &mut Unstructured<'_>, terminal: &Terminal, record: &mut Vec<u8>) -> Result<()> {
    const CAPITALS: &[u8] = b"\xC1\xC2\xC3\xC4\xD1\xD2\xE2\xF0\xF7\x40\x4B\x00";
    let mut last = 0;
    for _ in 0..u.int_in_range(0..=12)? {
        // Under 4,096 the 16-bit form is the 14-bit form.
        let mode = *u.choose(&[AddressMode::Standard, AddressMode::SixteenBit])?;
        let mut add = |order: Order<'_>| order.encode(mode, record);
        let (attribute, target) =
            (Attribute::new(u.arbitrary::<u8>()? & 0x3D), address(u, terminal, last)?);
        let (there, colour) = (Address::from_index(target), 0xF1 + u.int_in_range(0..=6)?);
        last = target;
        match u.int_in_range(0..=13)? {
            0..=3 => {
                add(Order::SetBufferAddress(there));
                add(Order::StartField(attribute));
            }
            4 => {
                let pairs =
                    [ExtendedAttribute::COLOUR, colour, ExtendedAttribute::BASIC, attribute.code()];
                ExtendedAttributes::new(&pairs)
                    .into_iter()
                    .for_each(|pairs| add(Order::StartFieldExtended(pairs)));
            }
            5 => add(Order::SetBufferAddress(there)),
            6 | 7 => add(Order::Text(&text(u, CAPITALS, 12)?)),
            8 => add(Order::RepeatToAddress {
                stop: there,
                character: *u.choose(CAPITALS)?,
                escaped: false,
            }),
            9 => {
                // After any other order, s3270 goes by the protection of the field that it was last in.
                add(Order::SetBufferAddress(Address::from_index(address(u, terminal, target)?)));
                add(Order::EraseUnprotectedToAddress(there));
            }
            10 => add(Order::ProgramTab),
            11 => add(Order::InsertCursor),
            12 => add(*u.choose(&[
                Order::GraphicEscape(0xC5),
                Order::SetAttribute(ExtendedAttribute {
                    kind: ExtendedAttribute::COLOUR,
                    value: colour,
                }),
            ])?),
            _ => {
                add(Order::StartField(Attribute::new(attribute.code() | Attribute::NON_DISPLAY)));
                add(Order::Text(&SECRET.map(to_upper)));
            }
        }
    }
    Ok(())
}

/// Makes a record, and carries it out on the terminal. Also says whether it sent the map.
pub(super) fn record(
    u: &mut Unstructured<'_>,
    terminal: &mut Terminal,
    alternate: ScreenSize,
    map: &MapSource,
    must_erase: bool,
) -> Result<(Vec<u8>, bool)> {
    const UNLOCK: u8 = 0xC2;
    let kind = u.int_in_range(0..=if must_erase { 2 } else { 7 })?;
    let wcc = UNLOCK | u8::from(u.arbitrary::<bool>()?);
    let mut record = match kind {
        0 | 1 => vec![0xF5, wcc],
        2 => vec![0x7E, wcc],
        3 => {
            terminal.erase_all_unprotected();
            return Ok((vec![0x6F], false));
        }
        _ => vec![0xF1, wcc],
    };
    match kind {
        0..=2 => *terminal = Terminal::new(if kind == 2 { alternate } else { ScreenSize::MODEL_2 }),
        _ if wcc != UNLOCK => terminal.reset_mdts(),
        _ => {}
    }
    match kind {
        0 => map.send(&mut record),
        4 => {
            if let Ok(&(at, _)) = u.choose(&terminal.fields()) {
                Order::SetBufferAddress(Address::from_index(at))
                    .encode(AddressMode::Standard, &mut record);
                record.extend([
                    crate::datastream::code::MF,
                    1,
                    ExtendedAttribute::BASIC,
                    Attribute::new(u.arbitrary::<u8>()? & 0x3D).code(),
                ]);
            }
        }
        _ => orders(u, terminal, &mut record)?,
    }
    if let Ok(outbound) = Outbound::parse(&record) {
        terminal.write(outbound.orders(AddressMode::Standard).flatten().map(|(_, order)| order));
    }
    Ok((record, kind == 0))
}
