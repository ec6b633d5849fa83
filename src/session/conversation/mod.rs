//! One open session. It holds the parts, and for each message calls them in order.

mod host;
mod key;
mod protocol;
mod terminal;

use super::context::Context;
use super::display::{Display, History, Sizes};
use super::ims::ImsTerminals;
use super::keyboard::Keyboard;
use super::reads::Reads;
use super::{EventKind, Session};
use crate::base::{Findings, Side, Spans};
use crate::bms::Recogniser;
use crate::cics::Predictor;
use crate::datastream::{Address, Command, ScreenSize};
use crate::ebcdic::CodePage;
use crate::read::wire::{Envelope, Opening, Payload, Slot};
use crate::screen::{Screen, Sent};
use crate::secret::{InputMask, Keeper, OutputMask, Permission};
use crate::settings::Settings;

pub(super) struct Conversation {
    session: Session,
    /// How many 3270 records there have been.
    records: u64,
    /// The largest RU from the terminal, as the BIND says.
    inbound_ru: Option<usize>,
    display: Display,
    history: History,
    keeper: Keeper,
    keyboard: Keyboard,
    reads: Reads,
    ims: ImsTerminals,
}

/// Buffers for the record in hand, which all the sessions of a lane share.
pub(super) struct Workspace<'a> {
    output_mask: OutputMask,
    positions: Vec<(usize, Address)>,
    input_mask: InputMask,
    ims_password: Spans,
    sent: Vec<Sent>,
    /// What records find when they are drawn a second time.
    repeated_findings: Findings,
    /// From ended sessions, which saves allocating them.
    spare_histories: Vec<History>,
    recogniser: Recogniser<'a>,
    predictor: Predictor,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        Self {
            output_mask: OutputMask::default(),
            positions: Vec::new(),
            input_mask: InputMask::default(),
            ims_password: Spans::default(),
            sent: Vec::new(),
            repeated_findings: Findings::default(),
            spare_histories: Vec::new(),
            recogniser: Recogniser::new(&settings.maps, settings.forced_map),
            predictor: Predictor::default(),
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
            slot,
        };
        context.emit(Some(&session), EventKind::SessionStart);
        let permission = Permission {
            shows_hidden: settings.show_hidden,
            shows_unknown: settings.show_unknown,
            is_pasted: opening.pasted,
        };
        Self {
            session,
            records: 0,
            inbound_ru: None,
            display: Display::new(Sizes::new(settings), context.room),
            history: work.spare_histories.pop().unwrap_or_default(),
            keeper: Keeper::new(permission),
            keyboard: Keyboard::default(),
            reads: Reads::default(),
            ims: settings.ims.as_ref().map(ImsTerminals::new).unwrap_or_default(),
        }
    }

    pub(super) fn close(mut self, work: &mut Workspace<'_>, context: &mut Context<'_>) {
        context.emit(Some(&self.session), EventKind::SessionEnd);
        if self.display.close(context.room) {
            self.history.reset();
            work.spare_histories.push(self.history);
        }
    }

    pub(super) fn session(&self) -> &Session {
        &self.session
    }

    #[inline]
    pub(super) fn take(
        &mut self,
        envelope: Envelope,
        bytes: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Envelope { from, payload, transit } = envelope;
        match (payload, from) {
            // Hosts send empty records to pass the turn or to keep a session alive.
            (Payload::Data3270(_), _) if bytes.is_empty() => {}
            (Payload::Data3270(_), _)
                if self.session.is_printer
                    && (from == Side::Terminal || Command::from_code(bytes[0]).is_none()) =>
            {
                self.print_data(from, bytes.len(), context);
            }
            (Payload::Data3270(condition), Side::Host) => {
                self.output(bytes, condition, transit, work, context)
            }
            (Payload::Data3270(_) | Payload::Headless { .. }, _) => {
                self.inbound(envelope, bytes, work, context)
            }
            (Payload::Other(header), _) => {
                self.other_record(envelope, header, bytes, work, context)
            }
            (Payload::Command, _) => self.negotiate(from, bytes, context),
            (Payload::PlainText, _) => self.plain_text(from, bytes, context),
        }
        context.report_findings(&self.session);
    }

    /// Bytes from one side were lost.
    pub(super) fn lose(&mut self, from: Side) {
        self.keyboard.forget();
        self.reads.forget();
        self.history.clear();
        self.display.lose(from);
        if from == Side::Terminal {
            self.keeper.lose_input();
        }
    }

    /// Takes what the terminal says of itself.
    pub(super) fn announce(
        &mut self,
        size: Option<ScreenSize>,
        code_page: Option<CodePage>,
        settings: &Settings,
    ) {
        self.display.sizes().announce(None, size);
        self.session.code_page = settings.code_page.or(code_page).unwrap_or(self.session.code_page);
    }

    #[inline]
    fn screen(&self) -> Screen<'_> {
        let buffer = self.display.buffer();
        Screen { buffer, code_page: self.session.code_page, withheld: self.keeper.withheld(buffer) }
    }
}
