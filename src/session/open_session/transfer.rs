//! The emulator's answer to a frame of a transfer in CUT mode. It looks like a key, and is none.

use super::{OpenSession, Workspace};
use crate::datastream::Inbound;
use crate::screen::Reception;
use crate::secret::Typed;
use crate::session::context::Context;
use crate::session::{EventKind, Input};

impl OpenSession {
    #[cold]
    pub(super) fn cut_answer(
        &mut self,
        inbound: &Inbound<'_>,
        reception: &Reception,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Workspace { input_mask, requested, ims_password, sent, before, .. } = work;
        let code_page = self.session.code_page;
        let block = sent.first().map(|field| &inbound.record()[field.span.clone()]);
        self.transfers.cut_answer(block.unwrap_or_default());
        if let Some((requested, before)) = requested.as_mut().zip(before.as_mut()) {
            requested.mark_screen(before, code_page, &mut self.secrets);
        }
        let typed = Typed { inbound, reception, sent, code_page, ims_password };
        self.mask_typed(&typed, &[], input_mask, requested.as_mut());
        let bytes = input_mask.mask().over(inbound.record());
        let input = Input {
            record: self.records,
            bytes,
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            text: reception.text.clone().map(|span| bytes.slice(span)),
            is_whole: reception.is_whole,
            partition: None,
            crossed: false,
            is_doubtful: false,
            is_transfer: true,
            lacks_ims_code: false,
            withholds_unknown: false,
            screen: self.screen(),
            system: self.session.system,
            cics: None,
            ims: &[],
            before: before.as_ref(),
            sent,
            choice: None,
            address_mode: self.display.address_mode(),
            data_offset: inbound.data_offset(),
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        self.display.press(inbound.aid());
    }
}
