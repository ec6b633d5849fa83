//! A 3270 record from the host.

use super::{Conversation, Workspace};
use crate::datastream::Command;
use crate::read::wire::{Condition, Transit};
use crate::session::context::Context;
use crate::session::display::{Canvas, Change};
use crate::session::{Detail, EventKind, Output};

impl Conversation {
    pub(super) fn output(
        &mut self,
        record: &[u8],
        condition: Condition,
        transit: Transit,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        let is_printer = self.session.is_printer;
        if !is_printer {
            self.history.note(Change::Record(record, condition), transit.end, &mut self.display);
        }
        work.positions.clear();
        let mut canvas = Canvas {
            is_printer,
            keeper: &mut self.keeper,
            mask: &mut work.output_mask,
            positions: (context.detail == Detail::Orders).then_some(&mut work.positions),
            room: context.room,
            findings: context.findings,
        };
        let effects = self.display.draw(record, condition, &mut canvas);
        if let Some(read) = effects.read {
            self.reads.ask(read);
        }
        let ims_read = context.settings.ims.as_ref().and_then(|settings| {
            let is_formatted = (!is_printer).then(|| self.display.buffer().is_formatted());
            let given = settings.form_of(self.session.number, self.records);
            self.ims.output(&effects, is_formatted, given, settings, context.findings)
        });
        let response_time =
            if effects.unlocks { self.keyboard.unlock(context.place.time()) } else { None };
        let output = Output {
            record: self.records,
            bytes: work.output_mask.mask().over(record),
            command: Command::from_code(record[0]),
            wcc: effects.wcc,
            is_whole: condition.is_whole,
            screen: (!is_printer).then(|| self.screen()),
            response_time,
            ims_read,
            address_mode: self.display.address_mode(),
            positions: &work.positions,
        };
        context.emit(Some(&self.session), EventKind::Output(&output));
    }
}
