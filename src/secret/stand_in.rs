//! Bytes that stand in for masked ones, so that a record can be shared and still be read.

use std::ops::Range;

use super::{Keeper, Mask, Masked, Run};
use crate::base::Side;
use crate::datastream::{Address, AddressMode, Order, Orders, code};
use crate::read::telnet::{Bind, DataType, Negotiation};
use crate::read::wire::{Envelope, Payload};
use crate::screen::{Buffer, FieldState, Misfit, Sent};

const STAR: u8 = 0x5C;
/// EBCDIC `#`.
const OTHER: u8 = 0x7B;

/// Makes stand-ins for the 3270 records of one session.
///
/// Stars typed over stars would read as a field that came back unchanged. So where a masked field
/// really changed, its stand-in starts with whichever of `*` and `#` it did not start with before.
#[derive(Default)]
pub(crate) struct StandIns {
    /// The fields whose stand-in starts with `#`, each with the byte that is really there.
    changed: Vec<(Address, u8)>,
}

/// A null is no character, and is not sent back, so it stays. Screens show that much too.
pub(crate) fn starred_characters(record: Masked<'_>) -> Vec<u8> {
    let mut bytes = record.starred();
    bytes
        .iter_mut()
        .zip(record.unmasked())
        .filter(|(_, real)| **real == 0)
        .for_each(|(byte, _)| *byte = 0);
    bytes
}

impl StandIns {
    /// `positions` has the offset of each order and where it acted. `screen` is as the record left it.
    pub(crate) fn output(
        &mut self,
        record: Masked<'_>,
        positions: &[(usize, Address)],
        screen: Option<&Buffer>,
    ) -> Vec<u8> {
        let cells = screen.map_or(&[][..], Buffer::cells);
        self.changed.retain(|&(address, real)| cells.get(address.index()) == Some(&real));
        for (index, &(offset, at)) in positions.iter().enumerate() {
            let end = positions.get(index + 1).map_or(record.len(), |&(next, _)| next.max(offset));
            let order = record.slice(offset..end);
            if !self.changed.is_empty() && order.visible().is_none() {
                let stop = match *order.unmasked() {
                    [code::RA, high, low, ..] => {
                        Address::decode([high, low], AddressMode::Standard)
                            .map_or(0, Address::index)
                    }
                    _ => at.index() + order.len(),
                };
                let written = at.index()..if stop > at.index() { stop } else { usize::MAX };
                self.changed.retain(|(address, _)| !written.contains(&address.index()));
            }
        }
        starred_characters(record)
    }

    pub(crate) fn input(&mut self, record: Masked<'_>, sent: &[Sent]) -> Vec<u8> {
        let mut bytes = starred_characters(record);
        for field in sent {
            let data = record.slice(field.span.clone());
            let first = keep_orders(data.unmasked(), &mut bytes[field.span.clone()]);
            let known = self.changed.iter().position(|&(address, _)| address == field.address);
            let was_other = known.map(|at| self.changed.swap_remove(at)).is_some();
            let is_masked =
                |&at: &usize| matches!(data.skip(at).runs().next(), Some(Run::Hidden(_)));
            let Some((first, attribute)) = first.filter(is_masked).zip(field.attribute) else {
                continue;
            };
            let is_other = match field.state {
                FieldState::Resent => was_other,
                _ if attribute.is_modified() || field.misfit == Some(Misfit::ProtectedChanged) => {
                    !was_other
                }
                _ => was_other && attribute.is_protected(),
            };
            if is_other {
                bytes[field.span.start + first] = OTHER;
                self.changed.push((field.address, data.unmasked()[first]));
            }
        }
        bytes
    }
}

/// Leaves each order in masked field data an order, so that the field does not seem to overflow.
/// Returns the offset of the first character.
fn keep_orders(data: &[u8], stand_in: &mut [u8]) -> Option<usize> {
    let mut first = None;
    for (span, order) in
        Orders::new(data, 0, AddressMode::Standard, Side::Terminal).map_while(Result::ok)
    {
        match order {
            Order::Text(_) => _ = first.get_or_insert(span.start),
            Order::GraphicEscape(_) => {
                stand_in[span.start] = code::GE;
                first.get_or_insert(span.start + 1);
            }
            Order::SetAttribute(_) if stand_in[span.start] == STAR => {
                stand_in[span].copy_from_slice(&[code::SA, 0, 0])
            }
            _ => {}
        }
    }
    first
}

/// What may be shared of bytes that are no 3270 record: only as much as the reports show of them.
/// `mask` is that of the latest SSCP-LU data.
pub(crate) fn shareable(envelope: Envelope, bytes: &[u8], mask: &Mask, keeper: &Keeper) -> Vec<u8> {
    /// The type of an UNBIND and a sense code, or a sense code alone.
    const LONGEST_CODE: usize = 5;
    let data_type = match envelope.payload {
        _ if keeper.shows_everything() => return bytes.to_vec(),
        Payload::Command => return command(bytes),
        Payload::Other(header) => header.data_type,
        Payload::PlainText => DataType::Nvt,
        _ => DataType::Scs,
    };
    match data_type {
        DataType::SscpLu => mask.over(bytes).starred(),
        DataType::Nvt if keeper.shows_telnet_text(envelope.from) => bytes.to_vec(),
        DataType::Nvt => bytes
            .iter()
            .map(|&byte| if matches!(byte, 0 | b'\r' | b'\n') { byte } else { b'*' })
            .collect(),
        DataType::Bind => bind(bytes),
        DataType::Scs | DataType::Data3270 => vec![STAR; bytes.len()],
        _ => bytes[..bytes.len().min(LONGEST_CODE)].to_vec(),
    }
}

/// Only the subnegotiations of TN3270 itself are known to hold no secret.
fn command(bytes: &[u8]) -> Vec<u8> {
    let starred = |kept: usize| {
        (0..bytes.len()).map(|at| if at < kept { bytes[at] } else { b'*' }).collect::<Vec<_>>()
    };
    match Negotiation::parse(bytes) {
        negotiation @ Negotiation::Environment(_) => {
            let mut shared = starred(3);
            if let Some(variable) = negotiation.code_page().and_then(|_| code_page_variable(bytes))
            {
                shared[variable.clone()].copy_from_slice(&bytes[variable]);
            }
            shared
        }
        Negotiation::OtherSubnegotiation { .. } => starred(2),
        _ => bytes.to_vec(),
    }
}

/// With the bytes that set it apart from its neighbours.
fn code_page_variable(command: &[u8]) -> Option<Range<usize>> {
    let starts_variable = |at: &usize| matches!(command[*at], 0 | 3);
    let start = (2..command.len())
        .filter(starts_variable)
        .find(|&at| command[at + 1..].starts_with(b"CODEPAGE\x01"))?;
    Some(start..(start + 1..command.len()).find(starts_variable).map_or(command.len(), |at| at + 1))
}

/// Without its session key, and without the user data that may follow the application's name.
fn bind(image: &[u8]) -> Vec<u8> {
    const LONGEST_NAME: u8 = 17;
    let key = Bind::cryptography(image);
    let end = image
        .get(key.end)
        .map_or(key.start, |&length| key.end + 1 + usize::from(length.min(LONGEST_NAME)));
    let kept = image.iter().take(end).enumerate();
    kept.map(|(at, &byte)| if key.contains(&at) { 0 } else { byte }).collect()
}
