//! Applies a record from the terminal, and reports how it disagrees with the screen.

use super::Display;
use crate::base::Findings;
use crate::datastream::{Address, Inbound};
use crate::read::wire::Condition;
use crate::screen::{Buffer, Knowledge, Marks, Reception, Sent};
use crate::session::trouble;

impl Display {
    /// Stores the fields, and lists them in `sent` by ascending address.
    #[inline]
    pub(in crate::session) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        condition: Condition,
        sent: &mut Vec<Sent>,
        findings: &mut Findings,
    ) -> Reception {
        let (Condition { is_whole, is_doubtful, .. }, picture) = (condition, &mut self.picture);
        let reception = picture.buffer.receive(inbound, is_whole, is_doubtful, sent);
        picture.is_drawn |= reception.text.is_some() && !inbound.aid().is_reply();
        // A terminal that sends fields has a screen, even if it has only just connected.
        self.premises.starts_empty &= sent.is_empty();
        if !reception.fits || !reception.is_whole {
            trouble::in_input(inbound, &reception, sent, picture.buffer.size(), is_whole, findings);
        }
        // The screen is larger than the model, so a write that starts at the cursor lands elsewhere.
        if self.premises.sizes.may_exceed(&picture.buffer, inbound.cursor().map(Address::index)) {
            picture.buffer.lose_track();
        }
        if !sent.is_sorted_by_key(|field| field.address) {
            sent.sort_by_key(|field| field.address);
        }
        if let Some(earlier) = &picture.before_gap {
            for field in sent.iter_mut().filter(|field| field.marks.has(Marks::UNKNOWN)) {
                picture.buffer.mark_sent(
                    field,
                    Marks::ONCE_HIDDEN.when(earlier.is_in_hidden_field(field.address)),
                );
            }
        }
        reception
    }

    /// The input in hand may have been made on one of some `earlier` screens.
    #[cold]
    pub(in crate::session) fn doubt(&mut self, earlier: &[Buffer], sent: &mut [Sent]) {
        let buffer = &mut self.picture.buffer;
        buffer.note_misreading();
        for field in sent {
            let was_hidden = earlier.iter().any(|screen| screen.is_in_hidden_field(field.address));
            buffer.mark_sent(field, Marks::UNKNOWN | Marks::ONCE_HIDDEN.when(was_hidden));
        }
    }

    /// The screen from before a gap, if all that has been seen since agrees with it.
    #[inline]
    pub(in crate::session) fn before_gap(&self, sent: &[Sent]) -> Option<&Buffer> {
        let (earlier, now) = (self.picture.before_gap.as_deref()?, &self.picture.buffer);
        let agrees = now.knowledge() == Knowledge::Partial
            && now.attribute_positions().all(|at| earlier.is_attribute(at))
            && sent.iter().all(|field| earlier.has_room_for(field));
        agrees.then_some(earlier)
    }
}
