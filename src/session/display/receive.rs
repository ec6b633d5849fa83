//! Applies a record from the terminal, and reports how it disagrees with the screen.

use super::Display;
use crate::base::Findings;
use crate::datastream::{Address, Inbound};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Loss, Marks, Reception, Sent};
use crate::session::findings;

impl Display {
    /// Stores the fields, and lists them in `sent` by ascending address.
    #[inline]
    pub(in crate::session) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        integrity: Integrity,
        sent: &mut Vec<Sent>,
        findings: &mut Findings,
    ) -> Reception {
        let (Integrity { is_whole, is_doubtful, .. }, state) = (integrity, &mut self.state);
        let reception = state.buffer.receive(inbound, is_whole, is_doubtful, sent);
        state.is_drawn |= reception.text.is_some() && !inbound.aid().is_reply();
        // A terminal that sends fields has a screen, even if it has only just connected.
        self.assumptions.starts_empty &= sent.is_empty();
        if !reception.fits || !reception.is_whole {
            findings::in_input(inbound, &reception, sent, state.buffer.size(), is_whole, findings);
        }
        // The screen is larger than the model, so a write that starts at the cursor lands elsewhere.
        if self
            .assumptions
            .sizes
            .of_terminal()
            .may_exceed(&state.buffer, inbound.cursor().map(Address::index))
        {
            state.buffer.lose(Loss::Fields);
        }
        if !sent.is_sorted_by_key(|field| field.address) {
            sent.sort_by_key(|field| field.address);
        }
        if let Some(earlier) = &state.before_gap {
            for field in sent.iter_mut().filter(|field| field.marks.intersects(Marks::UNKNOWN)) {
                state.buffer.mark_sent(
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
        let buffer = &mut self.state.buffer;
        buffer.lose(Loss::Meaning);
        for field in sent {
            let was_hidden = earlier.iter().any(|screen| screen.is_in_hidden_field(field.address));
            buffer.mark_sent(field, Marks::UNKNOWN | Marks::ONCE_HIDDEN.when(was_hidden));
        }
    }

    /// The screen from before a gap, if all that has been seen since agrees with it.
    #[inline]
    pub(in crate::session) fn before_gap(&self, sent: &[Sent]) -> Option<&Buffer> {
        let (earlier, now) = (self.state.before_gap.as_deref()?, &self.state.buffer);
        let agrees = !now.knowledge().has_fields()
            && now.attribute_positions().all(|at| earlier.is_attribute(at))
            && sent.iter().all(|field| earlier.has_room_for(field));
        agrees.then_some(earlier)
    }
}
