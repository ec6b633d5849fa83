//! One open session. It holds the parts, and for each message calls them in order.

mod carriage;
mod host;
mod key;
mod protocol;
mod system;
mod terminal;

use std::borrow::Cow;

use super::context::Context;
use super::display::{Display, History, Room, Sizes};
use super::exchange::Waiter;
use super::ims::ImsTerminals;
use super::reads::Reads;
use super::{Carriage, Detail, EventKind, Session};
use crate::base::{Finding, FindingCode, Findings, Side, Spans, cache};
use crate::bms::Recogniser;
use crate::cics::Predictor;
use crate::datastream::{Address, Command, ScreenSize};
use crate::ebcdic::{Announced, CodePage};
use crate::ims;
use crate::read::wire::{Ending, Envelope, Opening, Payload, Slot};
use crate::screen::{Buffer, Phrases, Screen, Sent, Written};
use crate::secret::{InputMask, Keeper, OutputMask, Permission};
use crate::settings::Settings;
use crate::system::System;

#[derive(Clone)]
pub(super) struct Conversation {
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
    keeper: Keeper,
    waiter: Waiter,
    reads: Reads,
    ims: ImsTerminals,
    /// The sink has a use for it, as far as its names are known.
    is_wanted: bool,
}

/// Buffers for the record in hand, which all the sessions of a lane share.
pub(super) struct Workspace<'a> {
    output_mask: OutputMask,
    positions: Vec<(usize, Address)>,
    written: Written,
    phrases: Phrases,
    gist: String,
    input_mask: InputMask,
    ims_password: Spans,
    sent: Vec<Sent>,
    /// What records find when they are drawn a second time.
    repeated_findings: Findings,
    /// From ended sessions, which saves allocating them.
    spare_histories: Vec<History>,
    recogniser: Recogniser<'a>,
    predictor: Predictor,
    /// The user's, or else those for an IMS that only the traffic shows.
    ims: Cow<'a, ims::Settings>,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Self {
            output_mask: OutputMask::default(),
            positions: Vec::new(),
            written: Written::default(),
            phrases: Phrases::default(),
            gist: String::new(),
            input_mask: InputMask::default(),
            ims_password: Spans::default(),
            sent: Vec::new(),
            repeated_findings: Findings::default(),
            spare_histories: Vec::new(),
            recogniser: match settings.given_system() {
                Some(System::Ims) if !settings.formats.is_empty() => {
                    Recogniser::new(&settings.formats.screens, None)
                }
                _ => Recogniser::new(&settings.maps, settings.forced_map),
            },
            predictor: Predictor::default(),
            ims: settings.ims.as_ref().map_or_else(
                || {
                    Cow::Owned(ims::Settings {
                        form: settings.formats.is_empty().then_some(ims::Form::Mfs),
                        ..Default::default()
                    })
                },
                Cow::Borrowed,
            ),
        }
    }
}

impl Conversation {
    pub(super) fn open(
        number: u64,
        slot: Slot,
        opening: &Opening,
        work: &mut Workspace<'_>,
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
        };
        context.emit(Some(&session), EventKind::SessionStart);
        let permission = Permission {
            shows_hidden: settings.show_hidden,
            shows_unknown: settings.show_unknown,
            is_pasted: opening.pasted,
        };
        Self {
            is_wanted: context.sink.wants(&session),
            session,
            records: 0,
            inbound_ru: None,
            display: Display::new(Sizes::new(settings), slot, context.room),
            history: work.spare_histories.pop().unwrap_or_default(),
            keeper: Keeper::new(permission),
            waiter: Waiter::default(),
            is_classic: false,
            is_code_page_settled: settings.code_page.is_some(),
            unsupported_code_page: None,
            panel: None,
            reads: Reads::default(),
            ims: ImsTerminals::default(),
        }
    }

    pub(super) fn close(
        mut self,
        ending: Ending,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        (self.session.ended_by, self.session.is_reset) = (ending.by, ending.is_reset);
        self.waiter.end_with_session(ending, &self.session, context);
        self.report_carriage(Carriage::End(ending), context);
        context.emit(Some(&self.session), EventKind::SessionEnd);
        self.discard(work, context.room);
    }

    /// Gives its memory back, and reports nothing.
    pub(super) fn discard(mut self, work: &mut Workspace<'_>, room: &mut Room) {
        if self.display.close(room) {
            self.history.reset();
            work.spare_histories.push(self.history);
        }
    }

    /// Makes a copy from another interpreter count in this room.
    pub(super) fn move_into(&self, room: &mut Room) {
        self.display.move_into(room);
    }

    pub(super) fn fetch_buffers(&self) {
        self.display.buffer().fetch();
        self.history.fetch();
        self.waiter.fetch();
        self.session.transaction.iter().for_each(|id| cache::fetch_start(id.as_bytes()));
    }

    pub(super) fn last_key(&self) -> Option<u64> {
        self.waiter.last_key()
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
        let Envelope { from, payload, transit, .. } = *envelope;
        if !self.is_wanted && !matches!(payload, Payload::Command | Payload::PlainText) {
            let is_record = matches!(payload, Payload::Data3270(_)) && !bytes.is_empty();
            self.records += u64::from(is_record);
            return;
        }
        let records = self.records;
        if from == Side::Host {
            self.waiter.hear_host(transit);
        }
        match (payload, from) {
            (Payload::Transport(transport), _) => {
                self.waiter.transport(from, transport, transit, context.place.time())
            }
            (Payload::Data3270(_), _) if bytes.is_empty() && envelope.restores_keyboard() => {
                self.restore_keyboard(transit, context)
            }
            // Hosts send empty records to pass the turn or to keep a session alive.
            (Payload::Data3270(_), _) if bytes.is_empty() => {}
            (Payload::Data3270(_), _)
                if self.session.is_printer
                    && (from == Side::Terminal || Command::from_code(bytes[0]).is_none()) =>
            {
                self.print_data(from, bytes.len(), context);
            }
            (Payload::Data3270(condition), Side::Host) => {
                self.output(bytes, condition, envelope, work, context)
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
        context.report_findings(&self.session, Some(self.records).filter(|&now| now > records));
        self.waiter.end_if_answered(&self.session, context);
        if context.detail == Detail::Wire {
            self.report_bytes(envelope, bytes, self.records > records, work, context);
        }
    }

    /// Negotiation may have changed the LU. Records that were passed over until then count as lost.
    fn review_interest(&mut self, context: &mut Context<'_>) {
        let was_wanted = std::mem::replace(&mut self.is_wanted, context.sink.wants(&self.session));
        if self.is_wanted && !was_wanted && self.records > 0 {
            Side::BOTH.into_iter().for_each(|from| self.lose(from, context));
        }
    }

    /// Bytes from one side were lost.
    pub(super) fn lose(&mut self, from: Side, context: &mut Context<'_>) {
        self.waiter.end_at_gap(&self.session, context);
        self.report_carriage(Carriage::Gap(from), context);
        self.reads.forget();
        self.history.clear();
        self.display.lose(from);
        if from == Side::Terminal {
            self.keeper.lose_input();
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
        self.display.sizes().announce(None, size);
        if let Some(named) = named.filter(|_| !self.is_code_page_settled) {
            (self.session.code_page, self.is_code_page_settled) = (named, true);
        }
        self.take_code_page(announced, context);
        context.report_findings(&self.session, None);
    }

    fn take_code_page(&mut self, announced: Option<Announced>, context: &mut Context<'_>) {
        let Some(announced) = announced.filter(|_| !self.is_code_page_settled) else { return };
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
        Screen { buffer, code_page: self.session.code_page, withheld: self.keeper.withheld(buffer) }
    }
}
