//! Applies the CICS rules to one input.

use super::prediction::OtherReceipt;
use super::receive::TypedId;
use super::{
    Handler, InputMessage, Prediction, Receipt, ReceiveContext, Received, Resp, Routing, Settings,
    Turn, Uctran, receive,
};
use crate::base::{Basis, Certainty, Rule, Spans};
use crate::bms::MapMatch;
use crate::datastream::{Aid, Inbound};
use crate::mask::{Masked, MaskedBuffer};
use crate::screen::Sent;

/// The buffers of one program's receive.
#[derive(Default)]
struct Receiver {
    translated: MaskedBuffer,
    area: MaskedBuffer,
    stand_ins: Spans,
}

/// Holds the buffers that predictions borrow, so that an input allocates nothing.
#[derive(Default)]
pub(crate) struct Predictor {
    program: Receiver,
    routed_program: Receiver,
    routing_copy: MaskedBuffer,
    /// For the other maps on the screen.
    partner: Receiver,
    others: Vec<OtherReceipt>,
    /// The site's settings, with those of the map or transaction in hand.
    own_settings: Settings,
    typed_id: TypedId,
}

impl Receiver {
    /// Also returns the record in upper case, if that changes it.
    #[inline(always)]
    fn receive<'a>(
        &'a mut self,
        input: Received<'_>,
        record: Masked<'a>,
        context: &ReceiveContext<'a>,
    ) -> (Receipt<'a>, Option<Masked<'a>>) {
        let (mut input, mut in_upper_case) = (Received { record, ..input }, None);
        let settings = context.settings;
        let (cause, mut basis) = receive::decide(&input, context);
        let map = context.choice.and_then(|choice| choice.map);
        if map.is_some_and(|(map, _)| map.doubt.is_some()) {
            basis.doubt(Certainty::Assumed);
        }
        let mut receipt = Receipt {
            cause,
            basis,
            receive: record.skip(input.data_offset),
            map: map.map(|(map, _)| map),
            area: None,
            stand_ins: None,
        };
        if settings.asks_for_upper_case() {
            let asis_works = settings.asis && settings.conversational && input.data_offset > 0;
            if asis_works {
                basis.cite(Rule::Uc02);
            } else {
                let changed = receive::upper_case(record, input.data_offset, &mut self.translated);
                let translated = self.translated.view();
                receipt.receive = translated.skip(input.data_offset);
                if changed {
                    [Rule::Uc01, Rule::Uc03]
                        .into_iter()
                        .chain(settings.asis.then_some(Rule::Uc02))
                        .for_each(|rule| basis.cite(rule));
                    in_upper_case = Some(translated);
                }
                input.record = translated;
            }
        }
        if let Some((map, targets)) = map.filter(|_| cause.resp() == Resp::Normal && input.is_whole)
        {
            receive::fill(
                &mut self.area,
                &mut self.stand_ins,
                &input,
                map,
                targets,
                context,
                &mut basis,
            );
            receipt.stand_ins = Some(&self.stand_ins);
            receipt.area = Some(self.area.view());
        }
        (Receipt { basis, ..receipt }, in_upper_case)
    }
}

impl Predictor {
    #[inline]
    pub(crate) fn predict<'a>(
        &'a mut self,
        input: &Received<'a>,
        context: &ReceiveContext<'a>,
        running: Option<&str>,
    ) -> Prediction<'a> {
        let Self { program, routed_program, routing_copy, partner, others, own_settings, typed_id } =
            self;
        let mut context = *context;
        if !context.settings.programs.is_empty() {
            typed_id.read(input, &context);
            let id = Some(&typed_id.text[..]).filter(|id| !id.is_empty()).or(running);
            *own_settings = context
                .settings
                .for_program(context.choice.and_then(|choice| choice.map).map(|(map, _)| map), id);
            context.settings = own_settings;
        }
        let context = &context;
        let settings = context.settings;
        others.clear();

        let (mut receipt, translated) = program.receive(*input, input.record, context);
        typed_id.read(input, context);
        let transaction = &typed_id.text[..];
        let handled_by =
            handler(input.aid, settings).filter(|_| !settings.nohandle && !settings.no_terminal);
        cite_and_doubt(input, context, transaction, handled_by, &mut receipt.basis);
        if typed_id.follows_blanks || !input.is_whole {
            receipt.basis.doubt(Certainty::Assumed);
        }
        for choice in context.choice.iter().flat_map(|choice| choice.partners(input.sent)) {
            let context = ReceiveContext { choice: Some(choice), ..*context };
            let (mut own, _) = partner.receive(*input, input.record, &context);
            own.basis.doubt(receipt.basis.certainty());
            others.extend(OtherReceipt::of(&own, choice));
        }
        let routing = (!settings.conversational && !settings.no_terminal)
            .then(|| route(input, context, routing_copy, routed_program));
        Prediction {
            receipt,
            transaction: Some(transaction).filter(|id| !id.is_empty() && !typed_id.is_masked),
            typed_id: transaction,
            starts_task: !transaction.is_empty() && receipt.map.is_none(),
            handled_by,
            abend: receipt.resp().abend().filter(|_| handled_by.is_none() && !settings.nohandle),
            routing,
            check: None,
            others,
            input: *input,
            context: *context,
            translated,
            id_follows_blanks: typed_id.follows_blanks,
        }
    }
}

/// Cites the rules that bear on the input as a whole, and lowers the certainty where its screen is unsure.
#[inline]
fn cite_and_doubt(
    input: &Received<'_>,
    context: &ReceiveContext<'_>,
    transaction: &str,
    handled_by: Option<Handler>,
    basis: &mut Basis,
) {
    let how = context.choice.map(|choice| choice.how);
    let is_overruled = context.settings.nohandle && handler(input.aid, context.settings).is_some();
    let cited = [
        (!transaction.is_empty(), Rule::Tc02),
        (input.data_offset == 0, Rule::Tc10),
        (handled_by.is_some(), Rule::Tc11),
        (handled_by == Some(Handler::AnyKey), Rule::Tc12),
        (is_overruled, Rule::Tc13),
        (context.choice.is_some_and(|choice| choice.rows_lower > 0), Rule::Map04),
    ];
    cited.into_iter().filter(|(applies, _)| *applies).for_each(|(_, rule)| basis.cite(rule));
    if how == Some(MapMatch::Partial) {
        basis.doubt(Certainty::Inferred);
    }
    if context.turn != Turn::InOrder || matches!(how, Some(MapMatch::Kept | MapMatch::Addresses)) {
        basis.doubt(Certainty::Assumed);
    }
}

/// TC-11 and TC-12.
#[inline]
fn handler(aid: Aid, settings: &Settings) -> Option<Handler> {
    let is_any_key = aid.is_pf() || (aid.is_short_read() && aid != Aid::CLEAR_PARTITION);
    let mut labels = [Handler::Key(aid)].into_iter().chain(is_any_key.then_some(Handler::AnyKey));
    labels.find(|label| settings.handlers.contains(label))
}

/// DYR-01 to DYR-04.
fn route<'a>(
    input: &Received<'a>,
    context: &ReceiveContext<'a>,
    copy: &'a mut MaskedBuffer,
    routed_program: &'a mut Receiver,
) -> Routing<'a> {
    const HEADER: usize = 3;
    let mut record = input.record;
    if context.settings.uctran == Uctran::Yes {
        receive::upper_case(record, input.data_offset, copy);
        record = copy.view();
    }
    let message = record.skip(input.data_offset);
    let buffer =
        message.take(context.ru_size.map_or(usize::MAX, |size| size.saturating_sub(HEADER)));
    let routed = context.settings.input_message.as_ref().map(|replacement| {
        let record = match replacement {
            InputMessage::Copy => buffer,
            InputMessage::Bytes(bytes) => Masked::open(bytes),
        };
        let fields = Inbound::without_header(
            record.unmasked(),
            input.aid,
            input.cursor,
            context.address_mode,
        )
        .fields();
        let sent: Vec<_> = fields
            .flatten()
            .filter_map(|field| Some(Sent::new(field.address?, &field, input.aid == Aid::PEN)))
            .collect();
        let replaced = Received { record, data_offset: 0, sent: &sent, stand_ins: None, ..*input };
        let (mut receipt, _) = routed_program.receive(replaced, record, context);
        receipt.basis.cite(Rule::Dyr04);
        receipt.basis.doubt(Certainty::Inferred);
        receipt
    });
    Routing { dyrblgth: message.len(), buffer, routed }
}
