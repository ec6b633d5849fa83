//! Fills the input structure as RECEIVE MAP does (BMS-20 to BMS-36).

use super::condition::cursor_field;
use super::field::{CURSOR, ERASED};
use super::{ReceiveContext, Received};
use crate::base::{Basis, Certainty, Rule, Side, Spans};
use crate::bms::{Map, MapField, Mode, Targets};
use crate::datastream::{AddressMode, Aid, Order, Orders};
use crate::ebcdic::BLANK;
use crate::screen::{FieldState, Sent};
use crate::secret::MaskedBuffer;

const SELECTED: u8 = 0xFF;
const ZERO: u8 = 0xF0;

/// `stand_ins` gets the parts of the area that are made from stand-ins.
pub(super) fn fill(
    area: &mut MaskedBuffer,
    stand_ins: &mut Spans,
    input: &Received<'_>,
    map: &Map,
    targets: &Targets,
    context: &ReceiveContext<'_>,
    basis: &mut Basis,
) {
    area.clear();
    stand_ins.clear();
    area.bytes.resize(map.length(), 0);
    basis.cite(Rule::Bms20);
    if map.mode == Mode::Out {
        basis.cite(Rule::Map07);
        basis.doubt(Certainty::Assumed);
    }
    for sent in input.sent {
        let mut fields = targets.at(sent.address);
        let Some(index) = fields.next() else {
            let is_inside = targets
                .around(map, sent.address, context.buffer.size())
                .is_some_and(|(_, past)| past > 0);
            basis.cite(if is_inside { Rule::Bms29 } else { Rule::Bms30 });
            continue;
        };
        if fields.next().is_some() {
            basis.cite(Rule::Bms29);
        }
        let field = &map.fields()[index];
        deliver(area, field, sent, input, basis);
        if input.has_stand_in(sent.span.clone()) {
            stand_ins
                .add(field.data_offset()..field.data_offset() + field.capacity.unwrap_or_default());
        }
    }
    if let Some(index) = cursor_field(input, map, targets, context, basis) {
        area.bytes[map.fields()[index].offset() + 2] |= CURSOR;
    }
}

fn deliver(
    area: &mut MaskedBuffer,
    field: &MapField,
    sent: &Sent,
    input: &Received<'_>,
    basis: &mut Basis,
) {
    let capacity = field.capacity.unwrap_or_default();
    let i = field.data_offset()..field.data_offset() + capacity;
    let source = input.record.slice(sent.span.clone());
    let without_attributes;
    let mut data = source.unmasked();
    if sent.has_orders {
        // No source says what BMS does with the orders of character reply mode.
        basis.doubt(Certainty::Assumed);
        without_attributes = drop_set_attribute(data);
        data = &without_attributes;
    }
    let target = &mut area.bytes[i.clone()];
    target.fill(0);
    let (length, flag) = if field.is_selection || (input.aid == Aid::PEN && data.is_empty()) {
        basis.cite(if field.is_selection { Rule::Bms36 } else { Rule::Bms35 });
        target.iter_mut().take(1).for_each(|first| *first = SELECTED);
        (capacity.min(1), 0)
    } else if data.is_empty() {
        basis.cite(Rule::Bms22);
        if sent.state == FieldState::Resent {
            basis.cite(Rule::Bms23);
        }
        (0, ERASED)
    } else {
        basis.cite(Rule::Bms21);
        let length = data.len().min(capacity);
        match data.len().cmp(&capacity) {
            std::cmp::Ordering::Greater if data.len() > field.extent => basis.cite(Rule::Bms28),
            std::cmp::Ordering::Less => {
                basis.cite(if field.justify.is_explicit { Rule::Bms32 } else { Rule::Bms31 })
            }
            std::cmp::Ordering::Equal | std::cmp::Ordering::Greater => {}
        }
        if capacity != field.length() {
            basis.cite(Rule::Map15);
        }
        target.fill(if field.justify.zero_fill { ZERO } else { BLANK });
        let start = if field.justify.right { capacity - length } else { 0 };
        target[start..start + length].copy_from_slice(&data[..length]);
        if source.visible().is_none() {
            area.mask.add(i);
        }
        (length, 0)
    };
    let [high, low] = (length as u16).to_be_bytes();
    area.bytes[field.offset()..][..3].copy_from_slice(&[high, low, flag]);
}

fn drop_set_attribute(data: &[u8]) -> Vec<u8> {
    let orders = Orders::new(data, 0, AddressMode::Standard, Side::Terminal).map_while(Result::ok);
    orders
        .filter(|(_, order)| !matches!(order, Order::SetAttribute(_)))
        .flat_map(|(span, _)| &data[span])
        .copied()
        .collect()
}
