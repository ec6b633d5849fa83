//! A 3270 record from the host.

use std::sync::Arc;

use super::{Conversation, Workspace};
use crate::bms::Recogniser;
use crate::datastream::Command;
use crate::ims::{OnScreen, ReadDisposition};
use crate::read::wire::{Condition, Envelope};
use crate::screen::gist;
use crate::session::context::Context;
use crate::session::display::{Canvas, Change, Effects};
use crate::session::exchange::{self, Said};
use crate::session::{Detail, EventKind, Output};
use crate::system::{Clue, Page, System, SystemMessage, may_hold_clue};

impl Conversation {
    pub(super) fn output(
        &mut self,
        record: &[u8],
        condition: Condition,
        envelope: &Envelope,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        let is_printer = self.session.is_printer;
        if !is_printer {
            self.history.note(
                Change::Record(record, condition),
                envelope.transit.end,
                &mut self.display,
            );
        }
        let may_tell_system = !is_printer && may_hold_clue(record);
        let wants_gist = !is_printer && context.reads_answers;
        work.positions.clear();
        work.written.clear();
        let mut canvas = Canvas {
            is_printer,
            is_mixed: self.session.code_page.is_mixed(),
            keeper: &mut self.keeper,
            mask: &mut work.output_mask,
            positions: (context.detail >= Detail::Orders).then_some(&mut work.positions),
            written: (may_tell_system || wants_gist).then_some(&mut work.written),
            room: context.room,
            findings: context.findings,
        };
        let effects = self.display.draw(record, condition, &mut canvas);
        self.panel = None;
        let unlocks = effects.unlocks || envelope.restores_keyboard();
        if unlocks {
            self.reads.unlock();
        }
        if let Some(read) = effects.read {
            self.reads.ask(read);
        }
        if may_tell_system || wants_gist {
            work.phrases.read(self.screen(), &mut work.written);
        }
        let (clue, message) =
            if may_tell_system { self.read_system(&effects, work, context) } else { (None, None) };
        if wants_gist {
            gist(
                &work.phrases,
                self.display.buffer(),
                self.history.earliest(),
                effects.erases,
                &mut work.gist,
            );
        }
        let text = message.as_ref().map_or(&work.gist, |message| &message.text);
        let said = Said {
            unlocks,
            erases: effects.erases,
            text: Some(&text[..]).filter(|text| wants_gist && !text.is_empty()),
            message: message.as_ref(),
        };
        let (answers, response_time) =
            self.waiter.answer(said, envelope.transit, context.place.time());
        if let Some(abend) = message.as_deref().and_then(exchange::abend) {
            context
                .findings
                .add(|| abend.on_record(self.waiter.last_key().unwrap_or(self.records)));
        }
        let ims_read = self.ims_duties(&effects, &mut work.recogniser, context);
        let output = Output {
            ims_read,
            record: self.records,
            bytes: work.output_mask.mask().over(record),
            command: Command::from_code(record[0]),
            wcc: effects.wcc,
            is_whole: condition.is_whole,
            screen: (!is_printer).then(|| self.screen()),
            response_time,
            answers,
            text: said.text,
            message: message.as_deref(),
            phrases: wants_gist.then_some(&work.phrases),
            address_mode: self.display.address_mode(),
            positions: &work.positions,
        };
        context.emit(Some(&self.session), EventKind::Output(&output));
        clue.into_iter().for_each(|clue| self.follow(clue, context));
    }

    #[cold]
    fn read_system(
        &self,
        effects: &Effects,
        work: &Workspace<'_>,
        context: &Context<'_>,
    ) -> (Option<Clue>, Option<Arc<SystemMessage>>) {
        let page = Page {
            phrases: &work.phrases,
            buffer: self.display.buffer(),
            is_erased: effects.erases,
        };
        let clue =
            page.clue(self.session.system).filter(|_| context.settings.given_system().is_none());
        let system =
            if let Some(Clue::Is(system, _)) = clue { Some(system) } else { self.session.system };
        (clue, page.message(system).map(Arc::new))
    }

    #[inline]
    fn ims_duties(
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
            let choice = recogniser.choose((buffer, None), self.session.code_page, &[], None);
            !OnScreen { library, choice, buffer, sent: &[], given_mid: None }.shows_bypass()
        };
        self.ims.output(effects, (is_formatted, is_mfs), given, settings, context.findings)
    }
}
