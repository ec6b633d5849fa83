//! Masks a record from the terminal: its secrets, and then what the user has asked for.

use super::{OpenSession, Workspace};
use crate::base::Spans;
use crate::datastream::Inbound;
use crate::ebcdic::BLANK;
use crate::ims;
use crate::read::wire::Integrity;
use crate::secret::{InputMask, RequestedMask, Typed};
use crate::system::System;

impl OpenSession {
    /// `outcomes` are those of the IMS rules, which say where a transaction code was typed.
    #[inline]
    pub(super) fn mask_typed(
        &mut self,
        typed: &Typed<'_>,
        outcomes: &[ims::Outcome],
        mask: &mut InputMask,
        requested: Option<&mut RequestedMask<'_>>,
    ) {
        let buffer = self.display.buffer_mut();
        mask.typed(typed, &mut self.secrets, buffer);
        let Some(requested) = requested else { return };
        let mut transaction = Spans::default();
        self.awaited_ims_code = None;
        for outcome in outcomes {
            let Some(code) = ims::Prediction(outcome).destination() else { continue };
            let mut offsets = outcome.destination_offsets().peekable();
            // IMS takes any word for a code, so until it has answered, the word may be anybody's data.
            if self.accepted_ims_codes.iter().any(|known| known == code) {
                offsets.for_each(|at| transaction.add(at..at + 1));
            } else if offsets.peek().is_some()
                && offsets.all(|at| !mask.mask().spans().contains(at))
                && requested.shows_transaction(code, buffer)
            {
                self.awaited_ims_code = Some(code.to_owned());
            }
        }
        if self.session.system.is_none_or(|system| system == System::Cics) && !buffer.is_formatted()
        {
            add_cics_transaction(typed, &mut transaction);
        }
        requested.mark_screen(buffer, typed.code_page, &mut self.secrets);
        requested.mask_input(typed, &transaction, buffer, &mut self.secrets, mask.mask_mut());
    }

    /// The host has answered a transaction code with no refusal.
    pub(super) fn accept_ims_code(&mut self, code: String) {
        const MOST: usize = 256;
        self.exchange.name_transaction(&code);
        self.session.transaction = Some(code.clone());
        self.accepted_ims_codes.extend((self.accepted_ims_codes.len() < MOST).then_some(code));
    }

    /// An answer to Read Buffer.
    pub(super) fn mask_whole_buffer(
        &mut self,
        inbound: &Inbound<'_>,
        integrity: Integrity,
        work: &mut Workspace<'_>,
    ) {
        let (buffer, code_page) = (self.display.buffer_mut(), self.session.code_page);
        if let Some(requested) = &mut work.requested {
            requested.mark_screen(buffer, code_page, &mut self.secrets);
        }
        work.input_mask.whole_buffer(inbound, integrity, &self.secrets, buffer);
    }
}

/// CICS takes up to four characters for the id. A word that is longer, or a number, is rather data.
fn add_cics_transaction(typed: &Typed<'_>, transaction: &mut Spans) {
    const ID: usize = 4;
    let Some(span) = typed.reception.text.clone() else { return };
    let data = &typed.inbound.record()[span.clone()];
    let blanks = data.iter().take_while(|&&byte| byte == BLANK).count();
    let word: Vec<_> = data[blanks..]
        .iter()
        .take_while(|&&byte| byte > BLANK)
        .take(ID + 1)
        .map(|&byte| typed.code_page.character(byte))
        .collect();
    if word.first().is_some_and(|first| !first.is_ascii_digit())
        && word.get(ID).is_none_or(|next| !next.is_alphanumeric())
    {
        transaction.add(span.start + blanks..span.start + blanks + word.len().min(ID));
    }
}
