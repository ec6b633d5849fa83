//! A 3270 record from the host.

use std::sync::Arc;

use super::{OpenSession, Workspace};
use crate::bms::{Choice, MapMatch, Recogniser};
use crate::datastream::Command;
use crate::ims::{OnScreen, ReadDisposition};
use crate::read::wire::{Envelope, Integrity};
use crate::screen::{Marks, Screen};
use crate::session::context::Context;
use crate::session::display::{Change, DrawContext, Effects};
use crate::session::exchange::{self, Response};
use crate::session::ims::Shown;
use crate::session::{EventKind, Output};
use crate::system::{Evidence, Page, System, SystemMessage, may_hold_evidence};

impl OpenSession {
    pub(super) fn output(
        &mut self,
        record: &[u8],
        integrity: Integrity,
        envelope: &Envelope,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        let is_printer = self.session.is_printer;
        if !is_printer {
            self.history.note(
                Change::Record(record, integrity, self.secrets.stand_ins.clone()),
                envelope.tcp.end,
                &mut self.display,
            );
        }
        if self.stream_ends.may_lack_input(envelope.tcp) {
            self.secrets.suspect_lost_input();
        }
        let mut drawing = DrawContext {
            is_printer,
            has_printed: self.has_printed,
            libraries: context.settings.libraries(),
            may_be_printer: !self.secrets.is_pasted()
                && self.session.terminal_type.is_none()
                && !self.exchange.has_had_key(),
            code_page: self.session.code_page,
            secrets: &mut self.secrets,
            mask: &mut work.output_mask,
            log: &mut work.log,
            memory: context.memory,
            findings: context.findings,
        };
        if envelope.tcp.end.is_none() {
            self.dark_prompts.note(self.display.buffer(), context.place.time());
        }
        let effects = self.display.draw(record, integrity, &mut drawing);
        self.has_printed = drawing.has_printed;
        let is_unmapped =
            work.requested.as_mut().filter(|_| !is_printer).is_some_and(|requested| {
                let mode = self.display.address_mode();
                let buffer = self.display.buffer_mut();
                let is_unmapped =
                    requested.mark_screen(buffer, self.session.code_page, &mut self.secrets);
                requested.mask_output(
                    record,
                    integrity,
                    mode,
                    &work.log,
                    buffer,
                    work.output_mask.mask_mut(),
                );
                is_unmapped && !work.log.characters().is_empty()
            });
        self.panel = None;
        if !context.settings.maps.maps().is_empty() {
            self.attribute_origins.follow(
                self.records,
                effects.erases,
                effects.resets_mdts,
                &work.log,
            );
        }
        let unlocks = effects.unlocks || envelope.restores_keyboard();
        if unlocks {
            self.unlock();
        }
        if let Some(read) = effects.read {
            self.reads.ask(read, integrity.is_doubtful);
        }
        let is_transfer = !is_printer && {
            let buffer = self.display.buffer();
            let screen = Screen {
                buffer,
                code_page: self.session.code_page,
                withheld: self.secrets.withheld(buffer),
            };
            self.transfers.output(
                work.output_mask.mask().over(record),
                screen,
                context.place.time(),
            )
        };
        if is_transfer {
            self.exchange.answer_with_transfer();
        }
        let may_tell_system = !is_printer
            && !is_transfer
            && may_hold_evidence(work.phrases.written_cells(self.display.buffer(), &work.log));
        let (evidence, message) =
            if may_tell_system { self.read_system(&effects, work, context) } else { (None, None) };
        if !work.log.characters().is_empty()
            && let Some(code) = self.awaited_ims_code.take()
            && message.as_ref().is_none_or(|message| message.is_abend())
        {
            self.accept_ims_code(code);
        }
        let response = Response { unlocks, message: message.as_ref() };
        let (answers, response_time) =
            self.exchange.answer(response, envelope.tcp, context.place.time());
        if let Some(abend) = message.as_deref().and_then(exchange::abend) {
            context
                .findings
                .add(|| abend.on_record(self.exchange.last_key().unwrap_or(self.records)));
        }
        let ims_read = self.check_ims_output(&effects, &mut work.recogniser, context);
        let choice = (!is_printer && context.sink.wants_maps_of_outputs())
            .then(|| self.map_on_screen(&mut work.recogniser))
            .flatten();
        let output = Output {
            ims_read,
            record: self.records,
            bytes: work.output_mask.mask().over(record),
            command: Command::from_code(record[0]),
            wcc: effects.wcc,
            is_whole: integrity.is_whole,
            screen: (!is_printer).then(|| self.screen()),
            response_time,
            answers,
            text: None,
            is_repeat: false,
            is_transfer,
            choice,
            message: message.as_deref(),
            phrases: None,
            address_mode: self.display.address_mode(),
            log: &work.log,
            is_unmapped,
            erases: effects.erases,
            before: self.history.earliest(),
        };
        context.emit(Some(&self.session), EventKind::Output(&output));
        if let Some(evidence) = evidence {
            self.follow(evidence, context);
        }
        if let Some(named) = message.as_ref().and_then(|message| message.transaction.as_ref()) {
            self.running.clear();
            self.session.transaction = named.shown().map(str::to_owned);
        }
    }

    /// `--map` speaks of the inputs, so its map counts only if the screen has its fields.
    fn map_on_screen<'a>(&self, recogniser: &'a mut Recogniser<'_>) -> Option<Choice<'a>> {
        let buffer = self.display.buffer();
        let choice = recogniser.choose(buffer, None, self.session.code_page, &[], None)?;
        let (map, _) = choice.map?;
        (choice.how != MapMatch::Forced || map.has_fields_on(buffer)).then_some(choice)
    }

    #[cold]
    fn read_system(
        &self,
        effects: &Effects,
        work: &mut Workspace<'_>,
        context: &Context<'_>,
    ) -> (Option<Evidence>, Option<Arc<SystemMessage>>) {
        // The rules read what the host wrote, whatever is masked.
        let screen = self.screen();
        work.phrases
            .read(Screen { withheld: Marks::CONTENTS | Marks::STAND_IN, ..screen }, &work.log);
        let page = Page { phrases: &work.phrases, screen, is_erased: effects.erases };
        let evidence = page
            .evidence(self.session.system)
            .filter(|_| context.settings.given_system().is_none());
        let system = if let Some(Evidence::Is(system, _)) = evidence {
            Some(system)
        } else {
            self.session.system
        };
        (evidence, page.message(system).map(Arc::new))
    }

    #[inline]
    fn check_ims_output(
        &mut self,
        effects: &Effects,
        recogniser: &mut Recogniser<'_>,
        context: &mut Context<'_>,
    ) -> Option<ReadDisposition> {
        let settings =
            context.settings.ims.as_ref().filter(|_| self.session.system == Some(System::Ims))?;
        let is_formatted = (!self.session.is_printer).then(|| self.display.buffer().is_formatted());
        let given = settings.form_of(self.session.number, self.records);
        let (library, buffer) = (&context.settings.formats, self.display.buffer());
        let is_mfs = !library.is_empty() && {
            let choice = recogniser.choose(buffer, None, self.session.code_page, &[], None);
            !OnScreen { library, choice, buffer, sent: &[], given_mid: None }.shows_bypass()
        };
        let shown = Shown { is_formatted, is_mfs };
        self.ims.output(effects, shown, given, settings, context.findings)
    }
}
