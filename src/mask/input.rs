//! Masks a record from the terminal.

use std::cell::LazyCell;
use std::ops::Range;

use super::bytes::{Unattributed, by_attributes};
use super::command_line::{Line, Recipient, may_hold_password};
use super::known::{Origin, without_filler};
use super::{Mask, Secrets};
use crate::base::{Side, Spans};
use crate::datastream::{Address, AddressMode, CutFrame, Inbound, Orders};
use crate::ebcdic::{BLANK, CodePage};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, FieldState, Marks, Reception, Screen, Sent, character_offsets};
use crate::text::LONGEST_USER;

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
    scratch: Vec<u8>,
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
        let is_upload =
            matches!(typed.sent, [field] if self.uploaded_block(field, record, secrets, screen));
        if let Some((mark, stand_ins)) = secrets.marked_stand_ins() {
            for (span, field, _) in typed.data() {
                let stored = screen.positions_of_sent(field).unwrap_or_default();
                for (offset, at) in character_offsets(&record[span.clone()]).zip(stored) {
                    screen.mark(at..at + 1, mark.when(stand_ins.contains(span.start + offset)));
                }
            }
        }
        let (mut all, mut may_have_command) = (Marks::empty(), false);
        for (span, _, marks) in typed.data() {
            all |= marks;
            may_have_command |= may_hold_password(&record[span]);
        }
        if !inbound.aid().is_short_read() {
            secrets.known.start_input(!all.intersects(Marks::UNKNOWN) && typed.reception.is_whole);
        }
        if !typed.reception.is_whole {
            secrets.known.lose_input();
        }
        let has_dark = all.intersects(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN)
            || screen.dark_input_fields().next().is_some();
        let user =
            if has_dark && !is_upload { self.follow_sign_on(typed, secrets, screen) } else { None };
        if may_have_command
            || secrets.known.may_be_in(
                typed
                    .data()
                    .filter(|(.., marks)| !marks.intersects(Marks::NON_DISPLAY))
                    .map(|(span, ..)| &record[span]),
                &mut self.scratch,
            )
            || !self.passwords.as_slice().is_empty()
            || !typed.ims_password.as_slice().is_empty()
            || inbound.aid().is_magnetic_stripe()
        {
            self.find_passwords(typed, secrets, screen);
        } else if all.is_empty() && !typed.reception.has_orders && typed.reception.fault.is_none() {
            return;
        }
        for (span, field, mut marks) in typed.data() {
            // A password that the screen had there masks all the data, unless it was found again.
            if self.passwords.overlaps(span.clone())
                || field.is_some_and(|field| Some(field.address) == user)
            {
                marks = marks.difference(Marks::PASSWORD);
            }
            if marks.intersects(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD)
                && secrets.is_real(&span)
            {
                secrets.known.add_hidden(&record[span.clone()]);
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
    ) -> bool {
        const UPLOAD_FIELD: Address = Address::new(2);
        let data = &record[field.span.clone()];
        let is_block = secrets.awaits_upload
            || (field.address == UPLOAD_FIELD && CutFrame::uploaded_block(data).is_some());
        if is_block {
            self.mask.add(field.span.clone(), Marks::CONTENTS);
            screen.mark_received(Some(field), data, |_| Marks::CONTENTS);
        }
        is_block
    }

    /// Remembers what was typed in dark fields, and holds back a user id that comes with nothing in
    /// them. Returns the field of an id that was held back, and has now come with its password.
    #[cold]
    fn follow_sign_on(
        &mut self,
        typed: &Typed<'_>,
        secrets: &mut Secrets,
        screen: &mut Buffer,
    ) -> Option<Address> {
        let data = |field: &Sent| &typed.inbound.record()[field.span.clone()];
        let is_dark =
            |field: &&Sent| field.marks.intersects(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN);
        let entered = typed.sent.iter().filter(|field| {
            field.state == FieldState::Entered
                && field.attribute.is_none_or(|found| !found.is_protected())
        });
        let passwords =
            entered.clone().filter(is_dark).filter(|field| !without_filler(data(field)).is_empty());
        for field in passwords.clone() {
            if secrets.is_real(&field.span) {
                secrets.known.add_password(data(field), Origin::DarkField, screen);
            }
            // The host may make the field visible.
            screen.mark_sent(&mut field.clone(), Marks::PASSWORD);
        }
        let has_password = passwords.clone().next().is_some();
        let password =
            passwords.map(|field| field.address).chain(screen.dark_input_fields()).next()?;
        let panel = Screen { buffer: screen, code_page: typed.code_page, withheld: Marks::empty() };
        if has_password {
            let (field, id) =
                secrets.known.awaits_password().then(|| panel.user_field(password))?.unzip();
            let id = id.map(|id| typed.code_page.encode(&id).unwrap_or_default());
            let user = field.filter(|_| secrets.known.confirm_user(id.as_deref()));
            if field.is_none() && entered.clone().all(|field| is_dark(&field)) {
                secrets.known.confirm_user(None);
            }
            screen.unmark_field(user?.address, Marks::PASSWORD | Marks::MAY_BE_DATA);
            return Some(user?.address);
        }
        entered.clone().next()?;
        let (user, _) = panel.user_field(password)?;
        let field = entered.clone().find(|field| field.address == user.address)?;
        let came_earlier = typed.sent.iter().any(|field| {
            field.marks.intersects(Marks::NON_DISPLAY) && field.marks.intersects(Marks::PASSWORD)
        });
        let is_sign_on = (panel.is_small_panel() && user.length <= LONGEST_USER)
            || panel.has_title_of_sign_on()
            || panel.has_label_of_user(user.address);
        if is_sign_on && secrets.is_real(&field.span) && !came_earlier {
            secrets.known.add_password(data(field), Origin::LoneUser, screen);
            self.passwords.add(field.span.clone());
        }
        None
    }

    #[cold]
    fn find_passwords(&mut self, typed: &Typed<'_>, secrets: &mut Secrets, screen: &mut Buffer) {
        let (inbound, record, mut passwords) =
            (typed.inbound, typed.inbound.record(), Spans::default());
        self.line.read(inbound.orders(), typed.code_page);
        let shows = |words: &[u8]| screen.shows(words);
        let is_hosts = |field: Option<&Sent>| {
            field.and_then(|field| field.attribute).is_some_and(|found| found.is_protected())
        };
        for (span, field, marks) in typed.data() {
            if !is_hosts(field)
                && !marks.intersects(Marks::NON_DISPLAY)
                && may_hold_password(&record[span.clone()])
            {
                let recipient =
                    Recipient { is_vtam: false, is_unformatted: field.is_none(), shows: &shows };
                if self.line.find(span, &recipient, &mut passwords) {
                    break;
                }
            }
        }
        typed.ims_password.as_slice().iter().for_each(|span| passwords.add(span.clone()));
        for span in passwords.as_slice() {
            self.passwords.add(span.clone());
            if secrets.is_real(span) {
                secrets.known.add_password(&record[span.clone()], Origin::CommandLine, screen);
            }
        }
        let (of_commands, passwords) = (passwords, &mut self.passwords);
        // What comes back as the host wrote it has been judged on the screen, and may be a label.
        let is_returned = |span: &Range<usize>| {
            typed.sent.iter().any(|field| {
                field.span.contains(&span.start)
                    && field.marks.is_empty()
                    && is_hosts(Some(field))
                    && field.mismatch.is_none()
            })
        };
        let repeats = secrets.known.find_typed(inbound.orders());
        repeats
            .all
            .as_slice()
            .iter()
            .filter(|span| !is_returned(span))
            .for_each(|span| passwords.add(span.clone()));
        // A magnetic stripe is as good as a password.
        if let Some(text) =
            typed.reception.text.clone().filter(|_| inbound.aid().is_magnetic_stripe())
        {
            passwords.add(text);
        }
        for (span, field, marks) in
            typed.data().filter(|(span, ..)| passwords.overlaps(span.clone()))
        {
            let marks_of = |offset| match span.start + offset {
                at if marks.intersects(Marks::NON_DISPLAY)
                    || of_commands.contains(at)
                    || inbound.aid().is_magnetic_stripe() =>
                {
                    Marks::PASSWORD
                }
                at => repeats.marks(at).when(passwords.contains(at)),
            };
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
                secrets.known.add_password(&text[span.clone()], Origin::CommandLine, screen);
                self.mask.add(span.clone(), Marks::PASSWORD);
            }
        }
        let repeats = match from {
            Side::Terminal => secrets.known.find_typed(orders()),
            Side::Host => secrets.known.find_written(text, orders(), |_| false),
        };
        repeats.all.as_slice().iter().for_each(|span| self.mask.add(span.clone(), Marks::PASSWORD));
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
        let repeats = LazyCell::new(|| secrets.known.find_typed(inbound.orders()));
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
                        mask.add(
                            offset..offset + 1,
                            marks
                                | known
                                | unjudged
                                | Marks::PASSWORD.when(repeats.all.contains(offset)),
                        );
                    }
                }
                (at, rest.start) = ((at + length) % cells.len(), rest.start + length);
            }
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
