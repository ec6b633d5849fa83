//! Works out which bytes of a record must be masked where the screen model cannot say.

use std::ops::Range;

use crate::base::Spans;
use crate::datastream::{Address, Fault, FaultKind, Order, Orders};
use crate::screen::Buffer;

/// The bytes of an order that are characters.
pub(super) fn characters(span: &Range<usize>, order: &Order<'_>) -> Range<usize> {
    match order {
        Order::Text(_) => span.clone(),
        Order::GraphicEscape(_) | Order::RepeatToAddress { character: 1.., .. } => {
            span.end - 1..span.end
        }
        _ => span.end..span.end,
    }
}

/// What follows a fault could be anything.
pub(super) fn hide_after(fault: Fault, length: usize, hidden: &mut Spans) {
    let explained = if matches!(fault.kind, FaultKind::UnknownCommand(_)) { 1 } else { 3 };
    hidden.add(length.min(fault.offset + explained)..length);
}

/// Masks the text from offset `from` on by the attributes in the record itself. Text before any
/// attribute is masked if `is_hidden`, and so is text after an SBA if `sba_hides`.
pub(super) fn hide_by_attributes(
    orders: Orders<'_>,
    from: usize,
    mut is_hidden: bool,
    sba_hides: bool,
    length: usize,
    hidden: &mut Spans,
) {
    for item in orders {
        match item {
            Err(fault) => hide_after(fault, length, hidden),
            Ok((span, _)) if span.start < from => {}
            Ok((_, Order::StartField(attribute))) => is_hidden = attribute.is_hidden(),
            Ok((_, Order::StartFieldExtended(pairs))) => {
                is_hidden = pairs.basic().is_some_and(|basic| basic.is_hidden())
            }
            Ok((
                _,
                Order::SetBufferAddress(_)
                | Order::ProgramTab
                | Order::ModifyField(_)
                | Order::EraseUnprotectedToAddress(_),
            )) => {
                is_hidden = sba_hides;
            }
            Ok((span, order)) if is_hidden => hidden.add(characters(&span, &order)),
            Ok(_) => {}
        }
    }
}

/// Masks an answer to Read Buffer, which holds every position of the screen.
pub(super) fn hide_in_whole_buffer(
    orders: Orders<'_>,
    is_whole: bool,
    buffer: &Buffer,
    length: usize,
    hidden: &mut Spans,
) {
    // The text before the first attribute belongs to the last field.
    let last_is_hidden =
        orders.clone().map_while(Result::ok).fold(false, |last, (_, order)| match order {
            Order::StartField(attribute) => attribute.is_hidden(),
            Order::StartFieldExtended(pairs) => {
                pairs.basic().is_some_and(|basic| basic.is_hidden())
            }
            _ => last,
        });
    let is_sound = is_whole && orders.clone().all(|item| item.is_ok());
    let mut found = Spans::default();
    hide_by_attributes(orders.clone(), 0, last_is_hidden || !is_sound, true, length, &mut found);

    let mut concealed = buffer.concealed_from(Address::new(0));
    for (span, order) in orders.map_while(Result::ok) {
        if matches!(order, Order::StartField(_) | Order::StartFieldExtended(_)) {
            concealed.next();
        }
        for (at, is_concealed) in characters(&span, &order).zip(&mut concealed) {
            if is_concealed || found.contains(at) {
                hidden.add(at..at + 1);
            }
        }
    }
    if let Some(tail) = found.as_slice().last() {
        hidden.add(tail.clone());
    }
}
