//! Masks text by the attributes in its own record, where no screen can say more.

use std::ops::Range;

use super::Mask;
use crate::datastream::{Order, Orders};
use crate::screen::Marks;

/// What to assume of text that directly follows no attribute, or none that can be believed.
#[derive(Clone, Copy, Default)]
pub(super) struct Unattributed {
    /// For text before any attribute or move.
    pub(super) at_start: Marks,
    /// For text after an order that moves the buffer address.
    pub(super) after_move: Marks,
    /// Bytes were dropped at this offset, so any attribute after it may be something else.
    pub(super) garbled_from: Option<usize>,
}

/// Each order with its span, and the marks of any characters in it.
pub(super) fn by_attributes<'a>(
    orders: impl Iterator<Item = (Range<usize>, Order<'a>)>,
    assumed: Unattributed,
) -> impl Iterator<Item = (Range<usize>, Order<'a>, Marks)> {
    let mut marks = assumed.at_start;
    orders.map(move |(span, order)| {
        marks = match (order.started_field(), order) {
            (Some(attribute), _) => Marks::NON_DISPLAY.when(attribute.is_hidden()),
            (
                _,
                Order::SetBufferAddress(_)
                | Order::ProgramTab
                | Order::ModifyField(_)
                | Order::EraseUnprotectedToAddress(_),
            ) => assumed.after_move,
            _ => marks,
        };
        let is_garbled = assumed.garbled_from.is_some_and(|from| span.end > from);
        (span, order, marks | Marks::UNKNOWN.when(is_garbled))
    })
}

impl Mask {
    /// Masks the text of the orders that start at offset `from` or later, and what follows a fault.
    pub(super) fn add_by_attributes(
        &mut self,
        orders: Orders<'_>,
        from: usize,
        assumed: Unattributed,
    ) {
        let sound = orders.clone().map_while(Result::ok).filter(|(span, _)| span.start >= from);
        for (span, order, marks) in by_attributes(sound, assumed) {
            self.add(order.characters(&span), marks);
        }
        orders.filter_map(Result::err).for_each(|fault| self.add_after(fault));
    }
}
