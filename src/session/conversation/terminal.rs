//! A 3270 record from the terminal: a key, or an answer to the host.

use super::{Conversation, Workspace};
use crate::base::Spans;
use crate::cics::{Circumstances, Received};
use crate::datastream::{Aid, Command, Inbound};
use crate::ims;
use crate::read::wire::Condition;
use crate::screen::{Marks, Sent};
use crate::secret::{Mask, Typed};
use crate::session::context::Context;
use crate::session::display::Reception;
use crate::session::reads::Layout;
use crate::session::{Detail, EventKind, Input, Reply, trouble};

impl Conversation {
    #[inline]
    pub(super) fn inbound(
        &mut self,
        inbound: &Inbound<'_>,
        condition: Condition,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        trouble::check_header(inbound, self.display.buffer().size(), context.findings);
        let (layout, answers) = self.reads.answer(inbound);
        let (buffer, mask) = (self.display.buffer(), &mut work.input_mask);
        match layout {
            Layout::Structured => {
                self.keeper.mask_structured(inbound, buffer, mask);
                let code_page = self.display.sizes().read_query_replies(inbound, context.findings);
                self.announce(None, code_page, context.settings);
                let fault = inbound.structured_fields().find_map(Result::err);
                fault.into_iter().for_each(|fault| {
                    trouble::malformed(fault, condition.is_whole, context.findings)
                });
            }
            Layout::WholeBuffer => {
                let faults = inbound
                    .header_fault()
                    .into_iter()
                    .chain(inbound.orders().find_map(Result::err));
                faults.for_each(|fault| {
                    trouble::malformed(fault, condition.is_whole, context.findings)
                });
                match context.detail {
                    Detail::Orders => {
                        self.keeper.mask_whole_buffer(inbound, condition.is_whole, buffer, mask)
                    }
                    _ => self.keeper.mask_unprinted(inbound, buffer, mask),
                }
            }
            Layout::ModifiedFields => {
                let reception = self.display.receive(
                    inbound,
                    condition.is_whole,
                    &mut work.sent,
                    context.findings,
                );
                work.ims_passwords.clear();
                if !inbound.aid().is_reply() {
                    return self.key(inbound, &reception, work, context);
                }
                let typed = typed(inbound, &reception, &mut work.sent, &work.ims_passwords);
                self.keeper.mask_typed(typed, self.display.buffer_mut(), mask);
            }
        }
        self.reply(inbound, answers, mask, context);
    }

    fn reply(
        &self,
        inbound: &Inbound<'_>,
        answers: Option<Command>,
        mask: &Mask,
        context: &mut Context<'_>,
    ) {
        let reply = Reply {
            record: self.records,
            bytes: mask.over(inbound.record()),
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            answers,
            size: self.display.buffer().size(),
            address_mode: self.display.address_mode(),
        };
        context.emit(Some(&self.session), EventKind::Reply(&reply));
    }

    #[inline]
    fn key(
        &mut self,
        inbound: &Inbound<'_>,
        reception: &Reception,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Workspace { input_mask: mask, ims_passwords, sent, recogniser, predictor, .. } = work;
        let (settings, aid, cursor) = (context.settings, inbound.aid(), inbound.cursor());
        let (code_page, is_whole) = (self.session.code_page, reception.is_whole);
        self.keyboard.lock(context.place.time());

        let mut outcomes = settings.ims.as_ref().map_or(Vec::new(), |ims| {
            let given = ims.form_of(self.session.number, self.records);
            self.ims.input(inbound, given, &self.session, ims, ims_passwords)
        });
        let choice = recogniser.choose(self.display.buffer(), code_page, sent, cursor);
        if let Some(choice) = choice {
            // Where the screen has no attribute to go by, the map's will do.
            for field in sent.iter_mut().filter(|field| field.attribute.is_none()) {
                let is_dark = choice
                    .field_at(field.address)
                    .is_some_and(|defined| defined.attribute.is_hidden());
                field.marks |= Marks::NON_DISPLAY.when(is_dark);
            }
        }
        let typed = typed(inbound, reception, sent, ims_passwords);
        let text_marks = self.keeper.mask_typed(typed, self.display.buffer_mut(), mask);
        if let Some(span) = reception.text.clone() {
            self.display.receive_text(&inbound.record()[span], text_marks);
        }
        let bytes = mask.over(inbound.record());

        outcomes.iter_mut().for_each(|outcome| outcome.mask(mask.spans(), is_whole));
        let ims: Vec<_> = outcomes.iter().map(ims::Prediction).collect();
        let data_offset = inbound.data_offset();
        let received = Received { aid, cursor, record: bytes, data_offset, sent, is_whole };
        let around = Circumstances {
            settings: &settings.cics,
            buffer: self.display.buffer(),
            size_is_known: self.display.is_size_known(),
            address_mode: self.display.address_mode(),
            code_page,
            ru_size: settings.cics.ru_size.or(self.inbound_ru),
            choice,
            outcome_only: context.detail == Detail::Outcomes,
        };
        let can_tell =
            is_whole || aid.is_short_read() || reception.text.is_some() || !sent.is_empty();
        let cics =
            (settings.ims.is_none() && can_tell).then(|| predictor.predict(&received, &around));
        let transaction = cics.as_ref().and_then(|cics| cics.transaction);
        if let Some(transaction) = transaction.or(ims.iter().find_map(|ims| ims.destination())) {
            transaction.clone_into(self.session.transaction.get_or_insert_default());
        }

        let input = Input {
            record: self.records,
            bytes,
            aid,
            cursor,
            text: reception.text.clone().map(|span| bytes.slice(span)),
            is_whole,
            screen: self.screen(),
            cics: cics.as_ref(),
            ims: &ims,
            sent,
            choice,
            address_mode: self.display.address_mode(),
            data_offset,
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        if matches!(aid, Aid::CLEAR | Aid::CLEAR_PARTITION) {
            self.display.clear();
        }
    }
}

#[inline]
fn typed<'a>(
    inbound: &'a Inbound<'a>,
    reception: &Reception,
    sent: &'a mut [Sent],
    ims_passwords: &'a Spans,
) -> Typed<'a> {
    let Reception { ref text, fault, has_orders, .. } = *reception;
    Typed { inbound, sent, text: text.clone(), fault, has_orders, ims_passwords }
}
