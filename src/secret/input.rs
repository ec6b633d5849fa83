//! Masks a record from the terminal.

use std::ops::Range;

use super::command_line::{Line, Recipient};
use super::orders::{Unattributed, by_attributes};
use super::{Mask, Secrets};
use crate::base::{Side, Spans};
use crate::datastream::{Address, AddressMode, CutFrame, Inbound, Orders};
use crate::ebcdic::{BLANK, CodePage};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Marks, Reception, Sent, character_offsets};

/// A key or an answer to Read Modified, with what the screen model and the rules made of it.
pub(crate) struct Typed<'a> {
    pub(crate) inbound: &'a Inbound<'a>,
    pub(crate) reception: &'a Reception,
    pub(crate) sent: &'a [Sent],
    pub(crate) code_page: CodePage,
    /// What the IMS rules take for the password of a transaction.
    pub(crate) ims_password: &'a Spans,
}

impl Typed<'_> {
    /// Each stretch of data, with its field if it has one, and its marks.
    #[inline]
    pub(super) fn data(&self) -> impl Iterator<Item = (Range<usize>, Option<&Sent>, Marks)> {
        let text = self.reception.text.clone().map(|span| (span, None, self.reception.text_marks));
        text.into_iter()
            .chain(self.sent.iter().map(|field| (field.span.clone(), Some(field), field.marks)))
    }
}

/// Masks each record from the terminal in turn.
#[derive(Default)]
pub(crate) struct InputMask {
    mask: Mask,
    passwords: Spans,
    line: Line,
}

impl InputMask {
    pub(crate) fn mask(&self) -> &Mask {
        &self.mask
    }

    pub(crate) fn mask_mut(&mut self) -> &mut Mask {
        &mut self.mask
    }

    /// Masks modified fields, and marks their passwords on the screen.
    #[inline]
    pub(crate) fn typed(&mut self, typed: &Typed<'_>, secrets: &mut Secrets, screen: &mut Buffer) {
        let (inbound, record) = (typed.inbound, typed.inbound.record());
        self.mask.start(record.len(), secrets, screen);
        self.passwords.clear();
        if let [field] = typed.sent {
            self.uploaded_block(field, record, secrets, screen);
        }
        if let Some((mark, stand_ins)) = secrets.marked_stand_ins() {
            for (span, field, _) in typed.data() {
                let stored = screen.positions_of_sent(field).unwrap_or_default();
                for (offset, at) in character_offsets(&record[span.clone()]).zip(stored) {
                    screen.mark(at..at + 1, mark.when(stand_ins.contains(span.start + offset)));
                }
            }
        }
        let (mut all, mut may_have_command) = (Marks::NONE, false);
        for (span, _, marks) in typed.data() {
            all |= marks;
            may_have_command |= secrets.may_hold_password(&record[span]);
        }
        if !inbound.aid().is_short_read() {
            secrets.sent.start_input(!all.has(Marks::UNKNOWN) && typed.reception.is_whole);
        }
        if !typed.reception.is_whole {
            secrets.sent.lose_input();
        }
        if may_have_command
            || secrets.sent.has_passwords()
            || !typed.ims_password.as_slice().is_empty()
            || inbound.aid().is_magnetic_stripe()
        {
            self.find_passwords(typed, secrets, screen);
        } else if all.is_empty() && !typed.reception.has_orders && typed.reception.fault.is_none() {
            return;
        }
        for (span, _, mut marks) in typed.data() {
            // A password that the screen had there masks all the data, unless it was found again.
            if self.passwords.overlaps(span.clone()) {
                marks = marks.without(Marks::PASSWORD);
            }
            if marks.has(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD)
                && secrets.is_real(&span)
            {
                secrets.sent.add_hidden(&record[span.clone()]);
            }
            self.mask.add(span, marks);
        }
        self.passwords
            .as_slice()
            .iter()
            .for_each(|span| self.mask.add(span.clone(), Marks::PASSWORD));
        if typed.reception.has_orders {
            self.mask.add_by_attributes(inbound.orders(), 0, Unattributed::default());
        }
        if let Some(fault) = typed.reception.fault {
            self.mask.add_after(fault);
        }
    }

    /// Masks the one field of an input, if it is a block of an upload in CUT mode.
    #[inline]
    fn uploaded_block(
        &mut self,
        field: &Sent,
        record: &[u8],
        secrets: &Secrets,
        screen: &mut Buffer,
    ) {
        const UPLOAD_FIELD: Address = Address::new(2);
        let data = &record[field.span.clone()];
        if secrets.awaits_upload
            || (field.address == UPLOAD_FIELD && CutFrame::uploaded_block(data).is_some())
        {
            self.mask.add(field.span.clone(), Marks::CONTENTS);
            screen.mark_received(Some(field), data, |_| Marks::CONTENTS);
        }
    }

    #[cold]
    fn find_passwords(&mut self, typed: &Typed<'_>, secrets: &mut Secrets, screen: &mut Buffer) {
        let (inbound, record, passwords) =
            (typed.inbound, typed.inbound.record(), &mut self.passwords);
        self.line.read(inbound.orders(), typed.code_page);
        let shows = |words: &[u8]| screen.shows(words);
        for (span, field, marks) in typed.data() {
            let is_hosts = field
                .and_then(|field| field.attribute)
                .is_some_and(|attribute| attribute.is_protected());
            if !is_hosts
                && !marks.has(Marks::NON_DISPLAY)
                && secrets.may_hold_password(&record[span.clone()])
            {
                let recipient =
                    Recipient { is_vtam: false, is_unformatted: field.is_none(), shows: &shows };
                if self.line.find(span, &recipient, passwords) {
                    break;
                }
            }
        }
        typed.ims_password.as_slice().iter().for_each(|span| passwords.add(span.clone()));
        for span in passwords.as_slice() {
            if secrets.is_real(span) {
                secrets.sent.add_password(&record[span.clone()]);
            }
        }
        if secrets.sent.has_passwords() {
            secrets
                .sent
                .find_passwords(inbound.orders(), |offset| passwords.add(offset..offset + 1));
        }
        // A magnetic stripe is as good as a password.
        if let Some(text) =
            typed.reception.text.clone().filter(|_| inbound.aid().is_magnetic_stripe())
        {
            passwords.add(text);
        }
        for (span, field, _) in typed.data().filter(|(span, ..)| passwords.overlaps(span.clone())) {
            let marks_of = |offset| Marks::PASSWORD.when(passwords.contains(span.start + offset));
            screen.mark_received(field, &record[span.clone()], marks_of);
        }
    }

    /// Masks an SSCP-LU record: a command to VTAM, or its answer.
    pub(crate) fn vtam_text(
        &mut self,
        from: Side,
        text: &[u8],
        code_page: CodePage,
        secrets: &mut Secrets,
        screen: &Buffer,
    ) {
        self.mask.start(text.len(), secrets, screen);
        let orders = || Orders::new(text, 0, AddressMode::SixteenBit, Side::Terminal);
        if from == Side::Terminal {
            self.passwords.clear();
            self.line.read(orders(), code_page);
            let recipient = Recipient { is_vtam: true, is_unformatted: true, shows: &|_| false };
            self.line.find(0..text.len(), &recipient, &mut self.passwords);
            for span in self.passwords.as_slice() {
                secrets.sent.add_password(&text[span.clone()]);
                self.mask.add(span.clone(), Marks::PASSWORD);
            }
        }
        secrets
            .sent
            .find_passwords(orders(), |offset| self.mask.add(offset..offset + 1, Marks::PASSWORD));
    }

    /// Masks an answer to Read Buffer, which holds every position of the screen.
    pub(crate) fn whole_buffer(
        &mut self,
        inbound: &Inbound<'_>,
        integrity: Integrity,
        secrets: &Secrets,
        screen: &Buffer,
    ) {
        let mask = &mut self.mask;
        mask.start(inbound.record().len(), secrets, screen);
        let orders = || inbound.orders().map_while(Result::ok);
        let fault = inbound.orders().find_map(Result::err);
        // The text before the first attribute belongs to the last field, if that was seen.
        let last = orders().filter_map(|(_, order)| order.started_field()).last();
        let may_be_hidden = last.is_some_and(|last| last.is_hidden())
            || fault.is_some()
            || integrity != Integrity::SOUND;
        let assumed = Unattributed {
            at_start: Marks::NON_DISPLAY.when(may_be_hidden),
            after_move: Marks::NON_DISPLAY,
            garbled_from: integrity.garbled_from(),
        };
        let (cells, mut at) = (screen.cells(), 0);
        for (span, order, marks) in by_attributes(orders(), assumed) {
            at = (at + usize::from(order.started_field().is_some())) % cells.len();
            let mut rest = order.characters(&span);
            for (length, known) in screen.marked_runs(Address::from_index(at), rest.len()) {
                let run = rest.start..rest.start + length;
                let (sent, modelled) = (&inbound.record()[run.clone()], &cells[at..at + length]);
                if sent == modelled {
                    mask.add(run, marks | known);
                } else {
                    // No mask has judged what the model does not have.
                    for ((offset, &byte), &cell) in run.zip(sent).zip(modelled) {
                        let unjudged = Marks::REQUESTED.when(byte != cell && byte > BLANK);
                        mask.add(offset..offset + 1, marks | known | unjudged);
                    }
                }
                (at, rest.start) = ((at + length) % cells.len(), rest.start + length);
            }
        }
        if secrets.sent.has_passwords() {
            secrets.sent.find_passwords(inbound.orders(), |offset| {
                mask.add(offset..offset + 1, Marks::PASSWORD)
            });
        }
        if let Some(fault) = fault {
            mask.add_after(fault);
        }
    }

    /// Masks structured fields. A partition's input is among them only if the record is unsound.
    pub(crate) fn structured(
        &mut self,
        inbound: &Inbound<'_>,
        is_doubtful: bool,
        secrets: &Secrets,
        screen: &Buffer,
    ) {
        self.mask.start(inbound.record().len(), secrets, screen);
        for field in inbound.structured_fields() {
            match field {
                Ok(field) => self.mask.add_structured(&field, Side::Terminal, is_doubtful, false),
                Err(fault) => self.mask.add_after(fault),
            }
        }
    }
}
