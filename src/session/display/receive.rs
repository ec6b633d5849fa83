//! Applies the modified fields of a record from the terminal.

use std::ops::Range;

use super::Display;
use crate::base::Findings;
use crate::datastream::{Aid, Fault, Inbound};
use crate::screen::{Knowledge, Marks, Sent};
use crate::session::trouble;

/// What a record held besides its fields.
pub(in crate::session) struct Reception {
    /// The data that has no SBA.
    pub(in crate::session) text: Option<Range<usize>>,
    /// The record was read to its proper end.
    pub(in crate::session) is_whole: bool,
    /// A fault in the data that ended the reading.
    pub(in crate::session) fault: Option<Fault>,
    pub(in crate::session) has_orders: bool,
}

impl Display {
    /// Stores the fields, and lists them in `sent` by ascending address.
    #[inline]
    pub(in crate::session) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        sent: &mut Vec<Sent>,
        findings: &mut Findings,
    ) -> Reception {
        let (aid, buffer) = (inbound.aid(), &mut self.buffer);
        let mut reception = Reception { text: None, is_whole, fault: None, has_orders: false };
        sent.clear();
        for item in inbound.fields() {
            let field = match item {
                Ok(field) => field,
                Err(fault) => {
                    reception.is_whole = false;
                    reception.fault =
                        Some(fault).filter(|&fault| Some(fault) != inbound.header_fault());
                    trouble::malformed(fault, is_whole, findings);
                    continue;
                }
            };
            reception.has_orders |= field.has_orders;
            let Some(address) = field.address else {
                reception.text = Some(field.span);
                continue;
            };
            let field = buffer.receive(address, &field, aid == Aid::PEN);
            if let Some(misfit) = field.misfit {
                findings.add(|| trouble::misfit(misfit, &field, buffer.size()));
            }
            sent.push(field);
        }
        if let Some(text) = &reception.text
            && buffer.is_formatted()
            && buffer.knowledge() == Knowledge::Whole
            && !aid.is_magnetic_stripe()
        {
            findings.add(|| trouble::unaddressed(text.start));
        }
        if !aid.is_short_read() {
            buffer.settle_mdts(sent, reception.is_whole);
        }
        if let Some(cursor) = inbound.cursor() {
            buffer.move_cursor(cursor);
        }
        if !sent.is_sorted_by_key(|field| field.address) {
            sent.sort_by_key(|field| field.address);
        }
        reception
    }

    /// Stores what was typed on an unformatted screen.
    pub(in crate::session) fn receive_text(&mut self, text: &[u8], marks: Marks) {
        if !self.buffer.is_formatted() {
            self.buffer.receive_unformatted(text, marks);
            self.is_drawn = true;
        }
    }
}
