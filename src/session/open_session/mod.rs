//! One open session. It holds the parts, and for each message calls them in order.

mod host;
mod key;
mod masking;
mod protocol;
mod system;
mod terminal;
mod transfer;
mod workspace;

pub(super) use workspace::Workspace;

use std::sync::Arc;

use super::context::Context;
use super::dark_prompts::DarkPrompts;
use super::display::{Display, History, ScreenMemory, Sizes};
use super::exchange::ExchangeTracker;
use super::first_screen::FirstScreen;
use super::ims::ImsTerminals;
use super::reads::Reads;
use super::responses::Responses;
use super::sign_on::SignOn;
use super::stream_ends::StreamEnds;
use super::transfer::{Interruption, TransferTracker};
use super::{EventKind, Session, WireEvent};
use crate::base::{Finding, FindingCode, Side};
use crate::datastream::{Command, ScreenSize};
use crate::ebcdic::{Announced, CodePage};
use crate::read::stand_ins::StandIns;
use crate::read::wire::{Ending, Envelope, Gap, Opening, Payload, Slot};
use crate::screen::{AttributeOrigins, Buffer, Screen};
use crate::secret::{OtherBytes, Permission, Secrets};

#[derive(Clone)]
pub(super) struct OpenSession {
    session: Session,
    /// How many 3270 records there have been.
    records: u64,
    /// The largest RU from the terminal, as the BIND says.
    inbound_ru: Option<usize>,
    /// It is known to be TN3270, and not TN3270E.
    is_classic: bool,
    /// The user or a trace has named the code page, so what the terminal says does not count.
    is_code_page_settled: bool,
    /// The one that has had its finding.
    unsupported_code_page: Option<u16>,
    display: Display,
    /// What VTAM has shown since the last application.
    panel: Option<Box<Buffer>>,
    history: History,
    secrets: Secrets,
    /// By side, those of the next record.
    stand_ins: [Option<Arc<StandIns>>; 2],
    /// The real id of `session.transaction`, by which the settings of its program are found.
    running: String,
    /// With a mask on all text: the IMS transaction codes that the host has taken, and the one that
    /// it has yet to answer.
    accepted_ims_codes: Vec<String>,
    awaited_ims_code: Option<String>,
    dark_prompts: DarkPrompts,
    /// Its device type is not known, and it has had what looks like a print job.
    has_printed: bool,
    /// Kept only if there are maps.
    attribute_origins: AttributeOrigins,
    exchange: ExchangeTracker,
    first_screen: FirstScreen,
    responses: Responses,
    reads: Reads,
    sign_on: SignOn,
    transfers: TransferTracker,
    stream_ends: StreamEnds,
    ims: ImsTerminals,
    /// The sink has a use for it, as far as its names are known.
    is_wanted: bool,
}

impl OpenSession {
    pub(super) fn open(
        number: u64,
        slot: Slot,
        opening: &Opening,
        context: &mut Context<'_>,
    ) -> Self {
        let settings = context.settings;
        let session = Session {
            number,
            client: opening.client,
            host: opening.host,
            terminal_type: None,
            lu: None,
            application: None,
            code_page: settings.code_page.unwrap_or_default(),
            is_printer: false,
            is_encrypted: opening.encrypted,
            joined_late: opening.joined_late,
            started: context.place.time(),
            transaction: None,
            system: settings.given_system(),
            ended_by: None,
            is_reset: false,
            slot,
            has_masked_data: !settings.masks.is_empty(),
            user: None,
            earlier_users: Vec::new(),
            assumes_code_page: settings.code_page.is_none(),
            records: 0,
            files: [Arc::clone(context.file), Arc::clone(context.file)],
        };
        context.emit(Some(&session), EventKind::SessionStart);
        let permission = Permission {
            shows_hidden: settings.show_hidden,
            shows_unknown: settings.show_unknown,
            is_pasted: opening.pasted,
            has_masks: !settings.masks.is_empty(),
        };
        let mut secrets = Secrets::new(permission);
        if opening.joined_late || opening.pasted {
            secrets.lose_input();
        }

        Self {
            is_wanted: context.sink.wants(&session),
            session,
            records: 0,
            inbound_ru: None,
            display: Display::new(Sizes::new(settings), slot),
            history: History::default(),
            secrets,
            stand_ins: [None, None],
            running: String::new(),
            accepted_ims_codes: Vec::new(),
            awaited_ims_code: None,
            dark_prompts: DarkPrompts::default(),
            has_printed: false,
            attribute_origins: AttributeOrigins::default(),
            exchange: ExchangeTracker::default(),
            is_classic: false,
            is_code_page_settled: settings.code_page.is_some(),
            unsupported_code_page: None,
            panel: None,
            first_screen: FirstScreen::new(opening),
            responses: Responses::new(opening),
            reads: Reads::default(),
            sign_on: SignOn::default(),
            transfers: TransferTracker::default(),
            stream_ends: StreamEnds::default(),
            ims: ImsTerminals::default(),
        }
    }

    pub(super) fn close(mut self, ending: Ending, context: &mut Context<'_>) {
        (self.session.ended_by, self.session.is_reset) = (ending.by, ending.is_reset);
        self.session.records = self.records;
        self.exchange.end_with_session(ending, &self.session, context);
        self.transfers.interrupt(Interruption::End(ending));
        self.transfers.report(&self.session, context);
        if self.is_wanted {
            self.first_screen.end(ending, &self.session, context);
            self.responses.end(ending, &self.session, context);
        }
        context.emit_wire(&self.session, WireEvent::End(ending));
        context.emit(Some(&self.session), EventKind::SessionEnd);
        self.discard(context.memory);
    }

    /// Gives its memory back, and reports nothing.
    pub(super) fn discard(self, memory: &mut ScreenMemory) {
        self.display.close(memory);
    }

    /// Counts a copy of a session in the memory of the worker that takes it over.
    pub(super) fn move_into(&self, memory: &mut ScreenMemory) {
        self.display.move_into(memory);
    }

    pub(super) fn last_key(&self) -> Option<u64> {
        self.exchange.last_key()
    }

    pub(super) fn session(&self) -> &Session {
        &self.session
    }

    #[inline]
    pub(super) fn take(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Envelope { from, payload, tcp, .. } = *envelope;
        self.first_screen.take(envelope, bytes, &self.session, context);
        self.secrets.stand_ins =
            self.stand_ins[from as usize].take_if(|_| matches!(payload, Payload::Data3270(_)));
        if !self.is_wanted && !matches!(payload, Payload::Command | Payload::PlainText) {
            let is_record = matches!(payload, Payload::Data3270(_)) && !bytes.is_empty();
            self.records += u64::from(is_record);
            return;
        }
        if !Arc::ptr_eq(&self.session.files[1], context.file) {
            self.session.files[1] = Arc::clone(context.file);
        }
        let records = self.records;
        if from == Side::Host {
            self.exchange.note_host_data(tcp);
        }
        match (payload, from) {
            (Payload::Transport(transport), _) => {
                self.exchange.transport(from, transport, tcp, context.place.time())
            }
            (Payload::Data3270(_), _) if bytes.is_empty() && envelope.restores_keyboard() => {
                self.restore_keyboard(tcp, context)
            }
            // Hosts send empty records to pass the turn or to keep a session alive.
            (Payload::Data3270(_), _) if bytes.is_empty() => {}
            (Payload::Data3270(_), _)
                if self.session.is_printer
                    && (from == Side::Terminal || Command::from_code(bytes[0]).is_none()) =>
            {
                self.print_data(from, bytes.len(), context);
            }
            (Payload::Data3270(integrity), Side::Host) => {
                self.output(bytes, integrity, envelope, work, context)
            }
            (Payload::Data3270(_) | Payload::Headless { .. }, _) => {
                self.inbound(envelope, bytes, work, context)
            }
            (Payload::Other(header), _) => {
                self.other_record(envelope, header, bytes, work, context)
            }
            (Payload::Command, _) => {
                self.negotiate(from, bytes, context);
                self.review_interest(context);
            }
            (Payload::PlainText, _) => self.plain_text(envelope, bytes, context),
        }
        if !matches!(payload, Payload::Transport(_)) {
            self.stream_ends.note(from, tcp);
        }
        let record = Some(self.records).filter(|&now| now > records);
        self.responses.take(envelope, bytes, record, context);
        context.report_findings(&self.session, record);
        self.exchange.end_if_answered(&self.session, context);
        self.transfers.report(&self.session, context);
        let other = OtherBytes::new(envelope, bytes, work.input_mask.mask(), &self.secrets);
        let travelled = if self.records > records {
            WireEvent::Record(envelope)
        } else {
            WireEvent::Other(envelope, other)
        };
        context.emit_wire(&self.session, travelled);
    }

    /// Negotiation may have changed the LU. Records that were passed over until then count as lost.
    fn review_interest(&mut self, context: &mut Context<'_>) {
        let was_wanted = std::mem::replace(&mut self.is_wanted, context.sink.wants(&self.session));
        if self.is_wanted && !was_wanted && self.records > 0 {
            Side::BOTH.into_iter().for_each(|from| self.lose(from, Gap::Unread, context));
        }
    }

    pub(super) fn expect_stand_ins(&mut self, from: Side, found: Arc<StandIns>) {
        self.session.has_masked_data |= found.are_for_data;
        self.stand_ins[from as usize] = Some(found);
    }

    fn unlock(&mut self) {
        self.reads.unlock();
        self.dark_prompts.unlock();
    }

    fn forget_transaction(&mut self) {
        self.session.transaction = None;
        self.running.clear();
    }

    /// The next bytes were sent earlier than their time says.
    pub(super) fn distrust_time(&mut self) {
        self.exchange.lose_answer();
        self.first_screen.lose();
        self.responses.lose();
    }

    /// Bytes from one side were lost.
    pub(super) fn lose(&mut self, from: Side, gap: Gap, context: &mut Context<'_>) {
        self.exchange.end_at_gap(&self.session, context);
        context.emit_wire(&self.session, WireEvent::Gap(from, gap));
        self.first_screen.lose();
        self.responses.lose();
        self.reads.forget();
        (self.stand_ins[from as usize], self.awaited_ims_code) = (None, None);
        self.dark_prompts.unlock();
        self.transfers.lose(from);
        self.history.forget_steps();
        self.display.lose(from);
        match from {
            Side::Terminal => self.secrets.lose_input(),
            Side::Host => self.stream_ends.lose_output(),
        }
    }

    /// Takes what a trace says of its emulator.
    pub(super) fn take_heading(
        &mut self,
        size: Option<ScreenSize>,
        named: Option<CodePage>,
        announced: Option<Announced>,
        context: &mut Context<'_>,
    ) {
        self.display.sizes().announce(size);
        if let Some(named) = named.filter(|_| !self.is_code_page_settled) {
            (self.session.code_page, self.is_code_page_settled) = (named, true);
            self.session.assumes_code_page = false;
        }
        self.take_code_page(announced, context);
        context.report_findings(&self.session, None);
    }

    fn take_code_page(&mut self, announced: Option<Announced>, context: &mut Context<'_>) {
        let Some(announced) = announced.filter(|_| !self.is_code_page_settled) else { return };
        // One that is not supported gets a finding instead of the remark.
        self.session.assumes_code_page = false;
        if let Some(code_page) = announced.code_page() {
            self.session.code_page = code_page;
        } else if self.unsupported_code_page.replace(announced.single) != Some(announced.single) {
            let message = format!(
                "the terminal's code page {announced} is not supported, so its text is read as {} and may be wrong; the bytes are exact, and --codepage chooses a nearer page",
                self.session.code_page
            );
            context.findings.add(|| Finding::new(FindingCode::UnsupportedCodePage, message));
        }
    }

    #[inline]
    fn screen(&self) -> Screen<'_> {
        let buffer = self.display.buffer();
        Screen {
            buffer,
            code_page: self.session.code_page,
            withheld: self.secrets.withheld(buffer),
        }
    }
}
