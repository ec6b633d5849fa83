//! Applies the CICS rules to one input.

use super::prediction::Share;
use super::translate::TypedId;
use super::{
    Circumstances, Handler, InputMessage, Prediction, Receipt, Received, Resp, Routing, Settings,
    Turn, Uctran, condition, field_notes, mapping, translate,
};
use crate::base::{Basis, Certainty, Notes, Rule, Spans};
use crate::bms::MapMatch;
use crate::datastream::{Aid, Inbound};
use crate::screen::Sent;
use crate::secret::{Masked, MaskedBuffer};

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
    shares: Vec<Share>,
    /// The site's settings, with those of the map or transaction in hand.
    own_settings: Settings,
    typed_id: TypedId,
    notes: Notes,
}

impl Receiver {
    #[inline(always)]
    fn receive<'a>(
        &'a mut self,
        input: Received<'_>,
        record: Masked<'a>,
        around: &Circumstances<'a>,
        notes: &mut Notes,
    ) -> Receipt<'a> {
        let mut input = Received { record, ..input };
        let settings = around.settings;
        let (cause, mut basis) = condition::decide(&input, around);
        let map = around.choice.and_then(|choice| choice.map);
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
                let changed =
                    translate::upper_case(record, input.data_offset, &mut self.translated);
                let translated = self.translated.view();
                receipt.receive = translated.skip(input.data_offset);
                if changed {
                    [Rule::Uc01, Rule::Uc03]
                        .into_iter()
                        .chain(settings.asis.then_some(Rule::Uc02))
                        .for_each(|rule| basis.cite(rule));
                }
                if changed && settings.asis {
                    notes.add("ASIS has no effect on the first receive of a task, or with FROM: the data is already in upper case (UC-02).");
                }
                field_notes::note_translated_secrets(&input, translated, around, notes);
                input.record = translated;
            }
        }
        if let Some((map, targets)) = map.filter(|_| cause.resp() == Resp::Normal && input.is_whole)
        {
            mapping::fill(
                &mut self.area,
                &mut self.stand_ins,
                &input,
                map,
                targets,
                around,
                &mut basis,
            );
            receipt.stand_ins = Some(&self.stand_ins);
            receipt.area = Some(self.area.view());
        }
        Receipt { basis, ..receipt }
    }
}

impl Predictor {
    #[inline]
    pub(crate) fn predict<'a>(
        &'a mut self,
        input: &Received<'a>,
        around: &Circumstances<'a>,
        running: Option<&str>,
    ) -> Prediction<'a> {
        let Self {
            program,
            routed_program,
            routing_copy,
            partner,
            shares,
            own_settings,
            typed_id,
            notes,
        } = self;
        let (mut around, own) = (around, &mut None);
        if !around.settings.programs.is_empty() {
            typed_id.read(input, around);
            let id = Some(&typed_id.text[..]).filter(|id| !id.is_empty()).or(running);
            *own_settings = around
                .settings
                .for_program(around.choice.and_then(|choice| choice.map).map(|(map, _)| map), id);
            around = own.insert(Circumstances { settings: own_settings, ..*around });
        }
        let settings = around.settings;
        shares.clear();
        notes.clear();
        let mut receipt = program.receive(*input, input.record, around, notes);
        typed_id.read(input, around);
        let transaction = &typed_id.text[..];
        let handled_by =
            handler(input.aid, settings).filter(|_| !settings.nohandle && !settings.no_terminal);
        cite_and_doubt(input, around, transaction, handled_by, &mut receipt.basis);
        note_input(input, around, typed_id, &mut receipt.basis, notes);
        if let Some(choice) = around.choice {
            field_notes::note_map(&choice, around, notes);
        }
        field_notes::note_fields(input, &receipt, around, notes);
        for choice in around.choice.iter().flat_map(|choice| choice.partners(input.sent)) {
            let around = Circumstances { choice: Some(choice), ..*around };
            let mut own = partner.receive(*input, input.record, &around, &mut Notes::default());
            own.basis.doubt(receipt.basis.certainty());
            shares.extend(Share::of(&own, choice));
        }
        let routing = (!settings.conversational && !settings.no_terminal)
            .then(|| route(input, around, routing_copy, routed_program, notes));
        Prediction {
            receipt,
            transaction: Some(transaction).filter(|id| !id.is_empty() && !typed_id.is_masked),
            typed_id: transaction,
            starts_task: !transaction.is_empty() && receipt.map.is_none(),
            handled_by,
            abend: receipt.resp().abend().filter(|_| handled_by.is_none() && !settings.nohandle),
            routing,
            check: None,
            choice: around.choice,
            shares,
            notes,
        }
    }
}

/// Cites the rules that bear on the input as a whole, and lowers the certainty where its screen is unsure.
#[inline]
fn cite_and_doubt(
    input: &Received<'_>,
    around: &Circumstances<'_>,
    transaction: &str,
    handled_by: Option<Handler>,
    basis: &mut Basis,
) {
    let how = around.choice.map(|choice| choice.how);
    let is_overruled = around.settings.nohandle && handler(input.aid, around.settings).is_some();
    let cited = [
        (!transaction.is_empty(), Rule::Tc02),
        (input.data_offset == 0, Rule::Tc10),
        (handled_by.is_some(), Rule::Tc11),
        (handled_by == Some(Handler::AnyKey), Rule::Tc12),
        (is_overruled, Rule::Tc13),
        (around.choice.is_some_and(|choice| choice.rows_lower > 0), Rule::Map04),
    ];
    cited.into_iter().filter(|(applies, _)| *applies).for_each(|(_, rule)| basis.cite(rule));
    if how == Some(MapMatch::Partial) {
        basis.doubt(Certainty::Inferred);
    }
    if around.turn != Turn::InOrder || matches!(how, Some(MapMatch::Kept | MapMatch::Addresses)) {
        basis.doubt(Certainty::Assumed);
    }
}

#[inline]
fn note_input(
    input: &Received<'_>,
    around: &Circumstances<'_>,
    typed_id: &TypedId,
    basis: &mut Basis,
    notes: &mut Notes,
) {
    if around.turn == Turn::Crossed && !input.aid.is_short_read() {
        notes.add("The host had already sent another record, so the program may receive this input with the map of a newer screen.");
    }
    if typed_id.follows_blanks {
        basis.doubt(Certainty::Assumed);
        notes.add(
            "Blanks come before the transaction id; CICS is assumed to pass over them (TC-02).",
        );
    }
    if typed_id.text.chars().any(|character| character.is_ascii_lowercase()) {
        notes.add("The transaction id stays in lower case unless the TYPETERM has UCTRAN(YES) or UCTRAN(TRANID) (UC-01).");
    }
    if !input.is_whole {
        basis.doubt(Certainty::Assumed);
        notes.add("The end of this input is missing or malformed, so the program may have got more than is shown.");
    }
}

/// TC-11 and TC-12.
#[inline]
fn handler(aid: Aid, settings: &Settings) -> Option<Handler> {
    if settings.handle_aid.contains(&aid) {
        return Some(Handler::Key(aid));
    }
    let is_any_key = || aid.is_pf() || (aid.is_short_read() && aid != Aid::CLEAR_PARTITION);
    (settings.handle_any_key && is_any_key()).then_some(Handler::AnyKey)
}

/// DYR-01 to DYR-04.
fn route<'a>(
    input: &Received<'a>,
    around: &Circumstances<'a>,
    copy: &'a mut MaskedBuffer,
    routed_program: &'a mut Receiver,
    notes: &mut Notes,
) -> Routing<'a> {
    const HEADER: usize = 3;
    let mut record = input.record;
    if around.settings.uctran == Uctran::Yes {
        translate::upper_case(record, input.data_offset, copy);
        record = copy.view();
    }
    let message = record.skip(input.data_offset);
    let buffer =
        message.take(around.ru_size.map_or(usize::MAX, |size| size.saturating_sub(HEADER)));
    if buffer.len() < message.len() {
        notes.add(format_args!(
            "A dynamic routing program has only the first RU, {} of DYRBLGTH={} bytes; passing that on as INPUTMSG loses the rest (DYR-01).",
            buffer.len(),
            message.len()
        ));
    }
    let routed = around.settings.input_message.as_ref().map(|replacement| {
        let record = match replacement {
            InputMessage::Copy => buffer,
            InputMessage::Bytes(bytes) => Masked::open(bytes),
        };
        let fields = Inbound::without_header(
            record.unmasked(),
            input.aid,
            input.cursor,
            around.address_mode,
        )
        .fields();
        let sent: Vec<_> = fields
            .flatten()
            .filter_map(|field| Some(Sent::new(field.address?, &field, input.aid == Aid::PEN)))
            .collect();
        let replaced = Received { record, data_offset: 0, sent: &sent, stand_ins: None, ..*input };
        let mut receipt = routed_program.receive(replaced, record, around, &mut Notes::default());
        receipt.basis.cite(Rule::Dyr04);
        receipt.basis.doubt(Certainty::Inferred);
        receipt
    });
    Routing { dyrblgth: message.len(), buffer, routed }
}
