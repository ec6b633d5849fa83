//! Masks a record from the terminal.

use std::ops::Range;

use super::orders::{Unattributed, by_attributes, characters, started_field};
use super::{Keeper, Mask};
use crate::base::Spans;
use crate::datastream::{Address, Fault, Inbound};
use crate::screen::{Buffer, Marks, Sent};

/// A key or an answer to Read Modified, with what the screen model and the rules made of it.
pub(crate) struct Typed<'a> {
    pub(crate) inbound: &'a Inbound<'a>,
    pub(crate) sent: &'a mut [Sent],
    /// The data that has no SBA.
    pub(crate) text: Option<Range<usize>>,
    /// A fault in the data that ended the reading.
    pub(crate) fault: Option<Fault>,
    pub(crate) has_orders: bool,
    /// What the IMS rules take for a password.
    pub(crate) ims_passwords: &'a Spans,
}

impl Keeper {
    /// Masks modified fields. Returns the marks of the data that has no SBA.
    #[inline]
    pub(crate) fn mask_typed(
        &self,
        typed: Typed<'_>,
        screen: &mut Buffer,
        mask: &mut Mask,
    ) -> Marks {
        let withheld = self.withheld(screen);
        mask.start(typed.inbound.record().len(), withheld);
        for field in typed.sent {
            mask.add(field.span.clone(), field.marks);
            if typed.ims_passwords.overlaps(field.span.clone()) {
                screen.mark_sent(field, Marks::PASSWORD);
            }
        }
        typed
            .ims_passwords
            .as_slice()
            .iter()
            .for_each(|span| mask.add(span.clone(), Marks::PASSWORD));
        if let Some(span) = typed.text.clone() {
            let aid = typed.inbound.aid();
            // A magnetic stripe is as good as a password.
            let marks = Marks::PASSWORD.when(aid.is_magnetic_stripe())
                | Marks::UNKNOWN.when(screen.is_formatted() || !aid.is_defined())
                | screen.all_marks();
            mask.add(span, marks);
        }
        if typed.has_orders {
            mask.add_by_attributes(typed.inbound.orders(), 0, Unattributed::default());
        }
        typed.fault.into_iter().for_each(|fault| mask.add_after(fault));
        Marks::PASSWORD.when(typed.text.is_some_and(|span| mask.spans().overlaps(span)))
    }

    /// Masks an answer to Read Buffer, which holds every position of the screen.
    pub(crate) fn mask_whole_buffer(
        &self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        screen: &Buffer,
        mask: &mut Mask,
    ) {
        mask.start(inbound.record().len(), self.withheld(screen));
        let orders = || inbound.orders().map_while(Result::ok);
        let fault = inbound.orders().find_map(Result::err);
        // The text before the first attribute belongs to the last field, if that was seen.
        let last = orders().filter_map(|(_, order)| started_field(&order)).last();
        let may_be_hidden =
            last.is_some_and(|last| last.is_hidden()) || fault.is_some() || !is_whole;
        let assumed = Unattributed {
            at_start: Marks::NON_DISPLAY.when(may_be_hidden),
            after_move: Marks::NON_DISPLAY,
        };
        let mut on_screen = screen.marks_from(Address::new(0));
        for (span, order, marks) in by_attributes(orders(), assumed) {
            if started_field(&order).is_some() {
                on_screen.next();
            }
            for (offset, known) in characters(&span, &order).zip(&mut on_screen) {
                mask.add(offset..offset + 1, marks | known);
            }
        }
        fault.into_iter().for_each(|fault| mask.add_after(fault));
    }

    /// Masks all the data of an answer, for a report that prints none of it.
    pub(crate) fn mask_unprinted(&self, inbound: &Inbound<'_>, screen: &Buffer, mask: &mut Mask) {
        mask.start(inbound.record().len(), self.withheld(screen));
        mask.add_unreadable(inbound.data_offset()..inbound.record().len());
    }

    /// Masks structured fields. The input of a partition is not set against any screen.
    pub(crate) fn mask_structured(&self, inbound: &Inbound<'_>, screen: &Buffer, mask: &mut Mask) {
        const INBOUND_3270DS: u8 = 0x80;
        mask.start(inbound.record().len(), self.withheld(screen));
        for field in inbound.structured_fields() {
            match field {
                Ok(field) if field.body()[0] == INBOUND_3270DS => {
                    mask.add_unreadable(field.span().start + 3..field.span().end)
                }
                Ok(_) => {}
                Err(fault) => mask.add_after(fault),
            }
        }
    }
}
