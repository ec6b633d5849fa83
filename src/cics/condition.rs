//! Which condition RECEIVE MAP raises (BMS-01 to BMS-12).

use super::{Cause, ReceiveContext, Received};
use crate::base::{Basis, Certainty, Rule};
use crate::bms::{Map, Targets};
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
