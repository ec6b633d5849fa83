//! What RECEIVE MAP does: its condition, upper-case translation, and the input structure.

use super::prediction::{CURSOR, ERASED};
use super::{Cause, ReceiveContext, Received, Settings, Uctran};
use crate::base::{Basis, Certainty, Rule, Side, Spans};
use crate::bms::{Map, MapField, Mode, Targets};
use crate::datastream::{AddressMode, Aid, Order, Orders};
use crate::ebcdic::{BLANK, SHIFT_IN, SHIFT_OUT, to_upper};
use crate::mask::{Masked, MaskedBuffer};
use crate::screen::{FieldState, Sent};

/// The named field that holds the cursor, if the map asks for that (BMS-25, BMS-27).
pub(super) fn cursor_field(
    input: &Received<'_>,
    map: &Map,
    targets: &Targets,
    context: &ReceiveContext<'_>,
    basis: &mut Basis,
) -> Option<usize> {
    let cursor = input.cursor.filter(|_| map.cursor_location)?;
    let (index, past_attribute) = targets.around(map, cursor, context.buffer.size())?;
    basis.cite(Rule::Bms25);
    if past_attribute == 0 {
        basis.cite(Rule::Bms27);
    }
    Some(index)
}

#[inline]
pub(super) fn decide(input: &Received<'_>, context: &ReceiveContext<'_>) -> (Cause, Basis) {
    let map = context.choice.and_then(|choice| choice.map);
    if context.settings.no_terminal {
        return (Cause::NoTerminal, Basis::of(&[Rule::Bms12]));
    }
    if let Some((by_size, false)) = map.map(|(map, _)| map.fits(context.buffer.size())) {
        let mut basis = Basis::of(&[Rule::Bms11]);
        if by_size || !context.size_is_known {
            basis.doubt(Certainty::Assumed);
        }
        return (Cause::MapTooLarge, basis);
    }
    let failure = |cause, rule| (cause, Basis::of(&[rule, Rule::Bms08]));
    if input.aid.is_short_read() {
        return failure(Cause::ShortRead, Rule::Bms01);
    }
    if input.sent.is_empty() && input.record.len() > input.data_offset {
        let (cause, mut basis) = failure(Cause::Unformatted, Rule::Bms04);
        // No source says whether the cursor can prevent MAPFAIL here.
        if map.is_some_and(|(map, _)| map.cursor_location) {
            basis.doubt(Certainty::Assumed);
        }
        return (cause, basis);
    }
    let is_mapped =
        |field: &&Sent| map.is_none_or(|(_, targets)| targets.at(field.address).next().is_some());
    let states = input
        .sent
        .iter()
        .filter(is_mapped)
        .fold(0_u8, |states, field| states | 1 << field.state as u8);
    let any = |state: FieldState| states & 1 << state as u8 != 0;
    if any(FieldState::Entered) {
        (Cause::Data, Basis::of(&[Rule::Ds01]))
    } else if any(FieldState::Selected) {
        (Cause::Selection, Basis::of(&[Rule::Bms05]))
    } else if any(FieldState::Erased) {
        (Cause::OnlyErased, Basis::of(&[Rule::Bms05]))
    } else if any(FieldState::Resent) {
        (Cause::OnlyResent, Basis::of(&[Rule::Bms06]))
    } else {
        let mut basis = Basis::of(&[Rule::Bms03]);
        let has_cursor = map.is_some_and(|(map, targets)| {
            cursor_field(input, map, targets, context, &mut basis).is_some()
        });
        if !input.sent.is_empty() {
            basis.cite(Rule::Bms07);
        } else if context.is_unformatted() {
            basis.doubt(Certainty::Assumed);
        }
        match (has_cursor, input.sent.is_empty()) {
            (true, _) => (Cause::CursorInField, basis),
            (false, true) => failure(Cause::NoModifiedField, Rule::Bms02),
            (false, false) => failure(Cause::NoFieldOfMap, Rule::Bms07),
        }
    }
}

// Fills the input structure as RECEIVE MAP does (BMS-20 to BMS-36).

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

// Upper-case translation and the typed transaction id (UC-01 to UC-03, TC-02, TC-03).

impl Settings {
    pub(super) fn asks_for_upper_case(&self) -> bool {
        self.uctran == Uctran::Yes || self.profile_uctran
    }
}

/// Copies a record with the text after `data_offset` in upper case. Addresses and double-byte
/// characters stay as they are. Returns whether anything was changed.
pub(super) fn upper_case(record: Masked<'_>, data_offset: usize, copy: &mut MaskedBuffer) -> bool {
    copy.clear();
    copy.push(record);
    let (mut changed, mut shifted) = (false, false);
    // Any two bytes are a 16-bit address, so this reading never stops early.
    for (span, order) in
        Orders::new(record.unmasked(), data_offset, AddressMode::SixteenBit, Side::Terminal)
            .map_while(Result::ok)
    {
        if !matches!(order, Order::Text(_)) {
            shifted &= !matches!(order, Order::SetBufferAddress(_));
            continue;
        }

        for byte in &mut copy.bytes[span] {
            shifted = *byte == SHIFT_OUT || (shifted && *byte != SHIFT_IN);
            let upper = if shifted { *byte } else { to_upper(*byte) };
            changed |= upper != *byte;
            *byte = upper;
        }
    }
    changed
}

/// The transaction id that an input starts with, if it is one that could start a task.
#[derive(Default)]
pub(super) struct TypedId {
    /// Empty if there is none.
    pub(super) text: String,
    pub(super) is_masked: bool,
    pub(super) follows_blanks: bool,
}

impl TypedId {
    #[inline]
    pub(super) fn read(&mut self, input: &Received<'_>, context: &ReceiveContext<'_>) {
        self.text.clear();
        let settings = context.settings;
        let data = match input.sent {
            _ if settings.conversational || input.aid.is_short_read() => Masked::default(),
            [] => input.record.skip(input.data_offset),
            [first, ..] if context.is_unformatted() => input.record.slice(first.span.clone()),
            _ => Masked::default(),
        };
        let blanks = data.unmasked().iter().take_while(|&&byte| byte == BLANK).count();
        let bytes = data.unmasked()[blanks..].iter().take(4).take_while(|&&byte| byte > BLANK);
        let characters = bytes.map(|&byte| {
            context.code_page.character(if settings.uctran == Uctran::No {
                byte
            } else {
                to_upper(byte)
            })
        });
        self.text.extend(
            characters.take_while(|&character| !settings.field_separators.contains(character)),
        );
        self.is_masked = data.skip(blanks).take(self.text.chars().count()).visible().is_none();
        self.follows_blanks = blanks > 0 && !self.text.is_empty();
    }
}
