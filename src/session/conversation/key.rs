//! A key that the operator pressed: the rules are applied, and the event is made.

use super::{Conversation, Workspace};
use crate::base::Check;
use crate::bms::MapMatch;
use crate::cics::{self, Circumstances, Received, Turn};
use crate::datastream::{Inbound, PartitionId};
use crate::ims;
use crate::read::wire::Transit;
use crate::screen::{Marks, Reception};
use crate::secret::Typed;
use crate::session::context::Context;
use crate::session::exchange::Key;
use crate::session::{Detail, EventKind, Input};
use crate::system::{Clue, System};

impl Conversation {
    #[inline]
    pub(super) fn key(
        &mut self,
        inbound: &Inbound<'_>,
        reception: &Reception,
        (turn, transit, partition): (Turn, Transit, Option<PartitionId>),
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Workspace { input_mask, ims_password, sent, recogniser, predictor, ims, .. } = work;
        let (settings, aid, cursor) = (context.settings, inbound.aid(), inbound.cursor());
        let (code_page, is_whole) = (self.session.code_page, reception.is_whole);
        self.waiter.end_at_key(&self.session, context);

        let screens = (self.display.buffer(), self.display.before_gap(sent));
        let choice = recogniser.choose(screens, code_page, sent, cursor);
        if let Some(choice) = choice {
            if let Some((map, _)) = choice.map
                && choice.how == MapMatch::Recognised
                && self.session.system != Some(System::Cics)
                && settings.given_system().is_none()
            {
                self.follow(Clue::Is(System::Cics, format!("the map {}", map.name())), context);
            }
            // Where the screen has no sure attribute to go by, the map's will do.
            for field in sent.iter_mut().filter(|field| field.marks.has(Marks::UNKNOWN)) {
                let is_dark = choice
                    .field_at(field.address)
                    .is_some_and(|defined| defined.attribute.is_hidden());
                let marks =
                    if field.attribute.is_none() { Marks::NON_DISPLAY } else { Marks::ONCE_HIDDEN };
                self.display.buffer_mut().mark_sent(field, marks.when(is_dark));
            }
        }
        let system = self.session.system;
        let mut outcomes = Vec::new();
        if system == Some(System::Ims) {
            let given = ims.form_of(self.session.number, self.records);
            let library = &settings.formats;
            let mids = ims
                .mids_of(self.session.number, self.records)
                .filter_map(|(name, is_for_record)| Some((library.mid(name)?, is_for_record)));
            let choice = choice.filter(|_| !library.is_empty());
            let screen = ims::OnScreen {
                library,
                choice,
                buffer: self.display.buffer(),
                sent,
                given_mid: None,
            }
            .with_mid(mids);
            outcomes = self.ims.input(inbound, given, &screen, &self.session, ims, ims_password);
        }
        let typed = Typed { inbound, reception, sent, code_page, ims_password };
        input_mask.typed(&typed, &mut self.keeper, self.display.buffer_mut());
        let mask = input_mask.mask();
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
            turn,
            outcome_only: context.detail == Detail::Outcomes && settings.got.is_none(),
        };
        let can_tell =
            is_whole || aid.is_short_read() || reception.text.is_some() || !sent.is_empty();
        // What a program gets from a partition depends on its partition set, which no rule covers.
        let is_cics = system.is_none_or(|system| system == System::Cics) && partition.is_none();
        let running = self.session.transaction.as_deref();
        // It is too large to move into an `Option` for each key.
        let mut cics = if is_cics && can_tell {
            Some(&mut predictor.predict(&received, &around, running))
        } else {
            None
        };
        if let Some((cics, got)) = cics.as_mut().zip(settings.got.as_ref())
            && let Some(differences) = cics::differences(&cics.receipt, got)
        {
            cics.check =
                Some(if differences.is_empty() { Check::Confirmed } else { Check::Contradicted });
            differences.into_iter().for_each(|finding| context.findings.add(|| finding));
        }
        let transaction = cics.as_ref().and_then(|cics| cics.transaction);
        // MIDs that may each apply need not lead to the same transaction.
        let mut destinations = ims.iter().filter_map(|ims| ims.destination());
        let destination =
            destinations.next().filter(|first| destinations.all(|other| other == *first));
        if let Some(transaction) = transaction.or(destination) {
            transaction.clone_into(self.session.transaction.get_or_insert_default());
        }

        let input = Input {
            record: self.records,
            bytes,
            aid,
            cursor,
            text: reception.text.clone().map(|span| bytes.slice(span)),
            is_whole,
            partition: partition.map(|id| id.0),
            crossed: turn == Turn::Crossed,
            is_doubtful: turn == Turn::Doubtful,
            withholds_unknown: mask.withholds_unknown(),
            screen: self.screen(),
            system,
            cics: cics.as_deref(),
            ims: &ims,
            sent,
            choice,
            address_mode: self.display.address_mode(),
            data_offset,
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        let key = Key {
            record: self.records,
            aid,
            system,
            map: choice.filter(|_| cics.is_some()).and_then(|choice| choice.id),
            cause: cics.as_ref().map(|cics| cics.receipt.cause),
            starts_task: cics.as_ref().is_some_and(|cics| cics.starts_task),
            action: if let [only] = &ims[..] { Some(only.action()) } else { None },
            transit,
        };
        self.waiter.start(key, &self.session, context);
        self.display.press(aid);
    }
}
