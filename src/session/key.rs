//! A key that the operator pressed: the rules are applied, and the event is made.

use std::ops::Range;

use super::state::{Context, State};
use super::terminal::TerminalWork;
use super::{Detail, EventKind, Input};
use crate::base::Spans;
use crate::cics::{Circumstances, Received};
use crate::datastream::{Aid, Inbound};
use crate::ims;
use crate::screen::{Knowledge, Sent};
use crate::secret::Masked;

impl State {
    #[inline]
    pub(super) fn input(
        &mut self,
        inbound: &Inbound<'_>,
        record: &[u8],
        text: Option<Range<usize>>,
        is_whole: bool,
        work: &mut TerminalWork<'_>,
        context: &mut Context<'_>,
    ) {
        let TerminalWork { hidden, sent, recogniser, predictor } = work;
        let (settings, aid, cursor) = (context.settings, inbound.aid(), inbound.cursor());
        self.locked_since = context.place.time();
        let mut outcomes = Vec::new();
        if let Some(ims) = &settings.ims {
            outcomes = self.predict_ims(inbound, record, ims, sent, hidden);
        }
        if let Some(span) = text.clone().filter(|_| !self.buffer.is_formatted()) {
            self.buffer.receive_unformatted(
                &record[span.clone()],
                hidden.overlaps(span) && !settings.show_hidden,
            );
            self.is_drawn = true;
        }

        let choice = recogniser.choose(&self.buffer, self.session.code_page, sent, cursor);
        // Where the screen has no attribute to go by, the map's will do.
        for field in sent.iter_mut().filter(|field| field.attribute.is_none()) {
            if choice
                .and_then(|choice| choice.field_at(field.address))
                .is_some_and(|defined| defined.attribute.is_hidden())
            {
                field.hidden = true;
                hidden.add(field.span.clone());
            }
        }
        if settings.show_hidden {
            hidden.clear();
        }
        let bytes = Masked::new(record, hidden);

        outcomes.iter_mut().for_each(|outcome| outcome.mask(hidden, is_whole));
        let ims: Vec<_> = outcomes.iter().map(ims::Prediction).collect();
        let received = Received {
            aid,
            cursor,
            record: bytes,
            data_offset: inbound.data_offset(),
            sent,
            is_whole,
        };
        let around = Circumstances {
            settings: &settings.cics,
            buffer: &self.buffer,
            size_is_known: self.buffer.knowledge != Knowledge::Partial
                || self.sizes.announced_alternate(settings).is_some(),
            address_mode: self.address_mode,
            code_page: self.session.code_page,
            ru_size: settings.cics.ru_size.or(self.inbound_ru),
            choice,
            outcome_only: context.detail == Detail::Outcomes,
        };
        let can_tell = is_whole || aid.is_short_read() || text.is_some() || !sent.is_empty();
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
            text: text.map(|span| bytes.slice(span)),
            is_whole,
            screen: self.screen(settings),
            cics: cics.as_ref(),
            ims: &ims,
            sent,
            choice,
            address_mode: self.address_mode,
            data_offset: inbound.data_offset(),
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        if matches!(aid, Aid::CLEAR | Aid::CLEAR_PARTITION) {
            // If the host has not been heard, what it draws next will not be seen either.
            let knowledge = if self.buffer.knowledge == Knowledge::Partial {
                Knowledge::Partial
            } else {
                Knowledge::Whole
            };
            self.buffer.erase(self.buffer.size(), knowledge);
        }
    }

    fn predict_ims(
        &mut self,
        inbound: &Inbound<'_>,
        record: &[u8],
        settings: &ims::Settings,
        sent: &[Sent],
        hidden: &mut Spans,
    ) -> Vec<ims::Outcome> {
        let given = settings.form_of(self.session.number, self.records).or(self.last_mod);
        let device = (self.session.code_page, self.session.lu.as_deref());
        let mut passwords = Spans::default();
        let predict = |(usual, terminal): &mut (ims::Form, ims::Terminal)| {
            terminal.input(
                inbound,
                record,
                given.unwrap_or(*usual),
                settings,
                device,
                &mut passwords,
            )
        };
        let mut outcomes: Vec<_> = self.ims.iter_mut().map(predict).collect();
        if given.is_some() {
            outcomes.truncate(1);
        }
        passwords.as_slice().iter().for_each(|span| hidden.add(span.clone()));
        for field in sent
            .iter()
            .filter(|field| field.attribute.is_some() && passwords.overlaps(field.span.clone()))
        {
            self.buffer.conceal_field(field.address);
        }
        outcomes
    }
}
