//! Applies all the modified fields of a record from the terminal.

use std::ops::Range;

use super::{Buffer, Loss, Marks, Sent};
use crate::datastream::{Aid, Command, Fault, Inbound};

/// What a record held besides its fields.
pub(crate) struct Reception {
    /// The data that has no SBA.
    pub(crate) text: Option<Range<usize>>,
    pub(crate) text_marks: Marks,
    /// That data came although the screen has fields.
    pub(crate) is_text_mismatch: bool,
    /// The record was read to its proper end.
    pub(crate) is_whole: bool,
    /// A fault in the data that ended the reading.
    pub(crate) fault: Option<Fault>,
    pub(crate) has_orders: bool,
    /// A keyboard could have made the input on this screen, as far as that is known.
    pub(crate) fits: bool,
}

impl Buffer {
    /// Stores the data, and lists the fields in `sent` in the order in which they came.
    #[inline]
    pub(crate) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        is_doubtful: bool,
        sent: &mut Vec<Sent>,
    ) -> Reception {
        let aid = inbound.aid();
        let mut reception = Reception {
            text: None,
            text_marks: Marks::empty(),
            is_text_mismatch: false,
            is_whole,
            fault: None,
            has_orders: false,
            fits: true,
        };
        sent.clear();
        let mut is_misread = is_doubtful || !aid.is_defined();
        for item in inbound.fields() {
            let field = match item {
                Ok(field) => field,
                Err(fault) => {
                    reception.is_whole = false;
                    reception.fault =
                        Some(fault).filter(|&fault| Some(fault) != inbound.header_fault());
                    continue;
                }
            };
            if field.has_orders
                && !std::mem::replace(&mut reception.has_orders, true)
                && seems_a_screen(inbound)
            {
                is_misread = true;
                self.lose(Loss::Fields);
                sent.iter_mut().for_each(|field| self.mark_sent(field, Marks::UNKNOWN));
            }
            match field.address {
                Some(address) => {
                    let field = self.receive_field(address, &field, aid == Aid::PEN);
                    reception.fits &= field.mismatch.is_none();
                    if field.mismatch.is_some() && self.is_past_last_field(&field) {
                        self.lose(Loss::Meaning);
                    }
                    sent.push(field);
                }
                None => reception.text = Some(field.span),
            }
        }
        if is_misread {
            self.lose(Loss::Meaning);
        }
        if !aid.is_short_read() {
            // A trigger sends its own field only, and says nothing of the others.
            self.settle_mdts(sent, reception.is_whole && aid != Aid::TRIGGER);
        }
        if let Some(cursor) = inbound.cursor() {
            self.move_cursor(cursor);
        }
        if let Some(span) = reception.text.clone() {
            let is_formatted = self.is_formatted();
            // An SBA shows that the terminal's screen has fields, whatever the model has.
            let may_be_in_field = is_formatted || is_misread || !sent.is_empty();
            reception.text_marks =
                self.all_marks().difference(Marks::STAND_IN) | Marks::UNKNOWN.when(may_be_in_field);
            reception.is_text_mismatch =
                is_formatted && self.knowledge.is_complete() && !aid.is_magnetic_stripe();
            reception.fits &= !reception.is_text_mismatch;
            if !is_formatted && !aid.is_reply() {
                self.receive_unformatted(&inbound.record()[span], reception.text_marks);
            }
        }
        reception
    }

    /// Whether data comes from where the fields stop, as it does if the screen has lost its end.
    fn is_past_last_field(&self, field: &Sent) -> bool {
        field.attribute.is_none()
            && self.is_formatted()
            && self.index.next(field.address.index()).is_none()
    }

    /// Whether a keyboard could have made an input on this screen. `None` if it is not known.
    pub(crate) fn fits(&self, inbound: &Inbound<'_>) -> Option<bool> {
        let fits = || self.clone().receive(inbound, true, false, &mut Vec::new()).fits;
        (self.knowledge.has_fields()).then(fits)
    }
}

/// No key sends an attribute, so an input with one may be a screen that was taken for an input.
#[cold]
fn seems_a_screen(inbound: &Inbound<'_>) -> bool {
    let aid = inbound.aid();
    let is_unlike_key = !aid.is_defined() || Command::from_code(aid.code()).is_some();
    let mut attributes = inbound.orders().flatten().filter_map(|(_, order)| order.started_field());
    !aid.is_reply() && attributes.any(|attribute| is_unlike_key || attribute.is_hidden())
}
