//! A key that the operator pressed: the rules are applied, and the event is made.

use super::{OpenSession, Workspace};
use crate::base::{Check, Findings, Spans};
use crate::bms::{Choice, MapMatch};
use crate::cics::{self, ReceiveContext, Received, Turn};
use crate::datastream::{Inbound, PartitionId};
use crate::ims;
use crate::read::wire::TcpPosition;
use crate::screen::{AttributeOrigins, Marks, Reception, Screen, Sent};
use crate::secret::{Masked, Typed};
use crate::session::context::Context;
use crate::session::display::Display;
use crate::session::exchange::Key;
use crate::session::sign_on::SignOnKey;
use crate::session::{EventKind, Input, Session};
use crate::settings::Settings;
use crate::system::{Evidence, System};

/// The record of a key, once the screen has taken its fields.
pub(super) struct KeyRecord<'a> {
    pub(super) inbound: &'a Inbound<'a>,
    pub(super) reception: &'a Reception,
    pub(super) turn: Turn,
    pub(super) tcp: TcpPosition,
    pub(super) partition: Option<PartitionId>,
}

impl OpenSession {
    #[inline]
    pub(super) fn key(
        &mut self,
        key: &KeyRecord<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Workspace {
            input_mask,
            requested,
            ims_password,
            sent,
            before,
            recogniser,
            predictor,
            ims,
            ..
        } = work;
        let KeyRecord { inbound, reception, .. } = *key;
        let (settings, code_page) = (context.settings, self.session.code_page);
        self.exchange.end_at_key(&self.session, context);

        // Find the map.
        let (buffer, before_gap) = (self.display.buffer(), self.display.before_gap(sent));
        let choice = recogniser.choose(buffer, before_gap, code_page, sent, inbound.cursor());
        if let Some(choice) = &choice {
            self.take_map_as_evidence(choice, context);
            self.mark_dark_fields_of_map(choice, sent);
        }

        // Mask the record. IMS comes first, since its rules say what is a password.
        let mut outcomes = self.apply_ims_rules(inbound, sent, choice, ims, settings, ims_password);
        let typed = Typed { inbound, reception, sent, code_page, ims_password };
        if let Some((requested, before)) = requested.as_mut().zip(before.as_mut()) {
            // A screen that was drawn again for a crossed key has no such marks yet.
            requested.mark_screen(before, code_page, &mut self.secrets);
        }
        self.mask_typed(&typed, &outcomes, input_mask, requested.as_mut());
        let stand_ins = self.secrets.stand_ins.clone();
        let stand_ins = stand_ins.as_deref().map(|found| &found.spans);
        let lacks_ims_code =
            stand_ins.is_some_and(|spans| outcomes.iter().any(|outcome| outcome.rests_on(spans)));
        if lacks_ims_code {
            outcomes.clear();
        }
        let mask = input_mask.mask();
        let bytes = mask.over(inbound.record());
        for outcome in &mut outcomes {
            let withheld = self.secrets.withheld(self.display.buffer());
            outcome.mask(mask.spans(), withheld, reception.is_whole);
        }
        let ims: Vec<_> = outcomes.iter().map(ims::Prediction).collect();

        // Predict for CICS.
        let received = key.received(bytes, sent, stand_ins);
        let receive = key.receive_context(
            &self.display,
            &self.attribute_origins,
            &self.session,
            self.inbound_ru,
            choice,
            settings,
        );
        let running = Some(&self.running[..]).filter(|id| !id.is_empty());
        let mut cics = key
            .is_for_cics(&self.session, sent)
            .then(|| predictor.predict(&received, &receive, running));
        if let Some((cics, got)) = cics.as_mut().zip(settings.got.as_deref()) {
            compare_with_got(cics, got, context.findings);
        }
        if let Some(typed) = cics.map(|cics| cics.typed_id).filter(|id| !id.is_empty()) {
            typed.clone_into(&mut self.running);
        }
        match transaction_of(cics.as_ref(), &ims) {
            Some(Some(id)) => id.clone_into(self.session.transaction.get_or_insert_default()),
            None if !lacks_ims_code => {}
            _ => self.session.transaction = None,
        }
        let key_on_screen = SignOnKey {
            aid: received.aid,
            screen: Screen {
                buffer: self.display.buffer(),
                code_page,
                withheld: self.secrets.withheld(self.display.buffer()),
            },
            record: bytes,
            text: reception.text.clone(),
            sent,
            secrets: &self.secrets,
        };
        self.sign_on.follow_key(&key_on_screen, &mut self.session);

        // Report it, and wait for the answer.
        let input = Input {
            record: self.records,
            bytes,
            aid: received.aid,
            cursor: received.cursor,
            text: reception.text.clone().map(|span| bytes.slice(span)),
            is_whole: reception.is_whole,
            partition: key.partition.map(|id| id.0),
            crossed: key.turn == Turn::Crossed,
            is_doubtful: key.turn == Turn::Doubtful,
            is_transfer: false,
            lacks_ims_code,
            withholds_unknown: mask.withholds_unknown(),
            screen: self.screen(),
            system: self.session.system,
            cics: cics.as_ref(),
            ims: &ims,
            before: before.as_ref(),
            sent,
            choice,
            address_mode: self.display.address_mode(),
            data_offset: received.data_offset,
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        let waiting = Key::of(&input, key.tcp);
        let mid = if let [only] = &ims[..] { only.mid() } else { None };
        self.exchange.start(waiting, mid, &self.session, context);
        self.display.press(waiting.aid);
    }

    /// A BMS map on the screen shows that the system is CICS.
    #[inline]
    fn take_map_as_evidence(&mut self, choice: &Choice<'_>, context: &mut Context<'_>) {
        if let Some((map, _)) = choice.map
            && choice.how == MapMatch::Recognised
            && self.session.system != Some(System::Cics)
            && context.settings.given_system().is_none()
        {
            self.follow(Evidence::Is(System::Cics, format!("the map {}", map.name())), context);
        }
    }

    /// Where the screen has no sure attribute to go by, that of any map that fits will do.
    #[inline]
    fn mark_dark_fields_of_map(&mut self, choice: &Choice<'_>, sent: &mut [Sent]) {
        for field in sent.iter_mut().filter(|field| field.marks.intersects(Marks::UNKNOWN)) {
            let is_dark = choice.may_be_dark(field.address, self.display.buffer().size());
            let marks =
                if field.attribute.is_none() { Marks::NON_DISPLAY } else { Marks::ONCE_HIDDEN };
            self.display.buffer_mut().mark_sent(field, marks.when(is_dark));
        }
    }

    /// Adds what the rules take for a password to `passwords`.
    #[inline]
    fn apply_ims_rules(
        &mut self,
        inbound: &Inbound<'_>,
        sent: &[Sent],
        choice: Option<Choice<'_>>,
        ims: &ims::Settings,
        settings: &Settings,
        passwords: &mut Spans,
    ) -> Vec<ims::Outcome> {
        if self.session.system != Some(System::Ims) {
            return Vec::new();
        }
        // The key before this one is forgotten at a gap.
        if self.exchange.last_key().is_none() {
            self.ims.lose_mod();
        }
        let (library, buffer) = (&settings.formats, self.display.buffer());
        let given = ims.form_of(self.session.number, self.records);
        let mids = ims
            .mids_of(self.session.number, self.records)
            .filter_map(|(name, is_for_record)| Some((library.mid(name)?, is_for_record)));
        let choice = choice.filter(|_| !library.is_empty());
        let screen =
            ims::OnScreen { library, choice, buffer, sent, given_mid: None }.with_mid(mids);
        self.ims.input(inbound, given, &screen, &self.session, ims, passwords)
    }
}

impl KeyRecord<'_> {
    #[inline]
    fn is_for_cics(&self, session: &Session, sent: &[Sent]) -> bool {
        let Reception { is_whole, text, .. } = self.reception;
        let can_tell =
            *is_whole || self.inbound.aid().is_short_read() || text.is_some() || !sent.is_empty();
        // What a program gets from a partition depends on its partition set, which no rule covers.
        can_tell
            && self.partition.is_none()
            && session.system.is_none_or(|system| system == System::Cics)
    }

    #[inline]
    fn received<'a>(
        &self,
        record: Masked<'a>,
        sent: &'a [Sent],
        stand_ins: Option<&'a Spans>,
    ) -> Received<'a> {
        Received {
            stand_ins,
            aid: self.inbound.aid(),
            cursor: self.inbound.cursor(),
            record,
            data_offset: self.inbound.data_offset(),
            sent,
            is_whole: self.reception.is_whole,
        }
    }

    #[inline]
    fn receive_context<'a>(
        &self,
        display: &'a Display,
        origins: &'a AttributeOrigins,
        session: &Session,
        inbound_ru: Option<usize>,
        choice: Option<Choice<'a>>,
        settings: &'a Settings,
    ) -> ReceiveContext<'a> {
        ReceiveContext {
            settings: &settings.cics,
            buffer: display.buffer(),
            origins,
            size_is_known: display.is_size_known(),
            address_mode: display.address_mode(),
            code_page: session.code_page,
            ru_size: settings.cics.ru_size.or(inbound_ru),
            choice,
            turn: self.turn,
        }
    }
}

/// `got` is the symbolic map that the program really had.
fn compare_with_got(cics: &mut cics::Prediction<'_>, got: &[u8], findings: &mut Findings) {
    let Some(differences) = cics::differences(&cics.receipt, got) else { return };
    cics.check = Some(if differences.is_empty() { Check::Confirmed } else { Check::Contradicted });
    differences.into_iter().for_each(|finding| findings.add(|| finding));
}

/// The transaction that an input starts or goes to, if there is one. Its id is `None` if it is masked.
#[inline]
fn transaction_of<'a>(
    cics: Option<&cics::Prediction<'a>>,
    ims: &[ims::Prediction<'a>],
) -> Option<Option<&'a str>> {
    // MIDs that may each apply need not lead to the same transaction.
    let mut destinations =
        ims.iter().filter(|ims| ims.0.has_destination()).map(|ims| ims.destination());
    let destination = destinations.next().filter(|first| destinations.all(|other| other == *first));
    cics.filter(|cics| !cics.typed_id.is_empty()).map(|cics| cics.transaction).or(destination)
}
