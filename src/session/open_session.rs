//! One open session. It holds the parts, and for each message calls them in order.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::crossing::{DarkPrompts, StreamEnds};
use super::display::{Change, Display, DrawContext, Effects, History, ScreenMemory, Sizes, Timing};
use super::exchange::{ExchangeTracker, Key, Response};
use super::first_screen::FirstScreen;
use super::ims::{ImsTerminals, Shown};
use super::reads::{Layout, Reads, Responses};
use super::sign_on::{SignOn, SignOnKey, follow_vtam_command};
use super::sink::Context;
use super::transfer::{Interruption, TransferTracker};
use super::{
    Bind, EventKind, Input, Message, MessageKind, Output, Reply, Session, WireEvent, exchange,
    findings,
};
use crate::base::text::{ascii, counted};
use crate::base::{Check, Finding, FindingCode, Findings, Side, Spans};
use crate::bms::{Choice, MapMatch, Recogniser};
use crate::cics::{Predictor, ReceiveContext, Received, Turn};
use crate::datastream::{Aid, Command, Inbound, PartitionId, ScreenSize, partition_input};
use crate::ebcdic::{Announced, BLANK, CodePage};
use crate::ims::{OnScreen, ReadDisposition};
use crate::mask::{
    InputMask, Mask, Masked, OtherBytes, OutputMask, Permission, RequestedMask, Secrets, Typed,
};
use crate::read::telnet;
use crate::read::telnet::{DataType, Header, Negotiation};
use crate::read::wire::{
    Ending, Envelope, Gap, Integrity, Opening, Payload, Slot, StandIns, TcpPosition,
};
use crate::screen::{
    AttributeOrigins, Buffer, Loss, Marks, NEW_LINE, Reception, Screen, Sent, WriteLog,
    filter_vtam_text,
};
use crate::settings::Settings;
use crate::system::{Evidence, Page, System, SystemMessage, may_hold_evidence};
use crate::text::Phrases;
use crate::{cics, ims};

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

// Buffers for the record in hand, which all the sessions of a worker share.

pub(super) struct Workspace<'a> {
    output_mask: OutputMask,
    log: WriteLog,
    phrases: Phrases,
    input_mask: InputMask,
    /// `None` unless the user has given masks.
    requested: Option<RequestedMask<'a>>,
    ims_password: Spans,
    sent: Vec<Sent>,
    /// The screen before it took the fields in `sent`, if the sink wants that.
    before: Option<Buffer>,
    /// What records find when they are drawn a second time.
    repeated_findings: Findings,
    recogniser: Recogniser<'a>,
    predictor: Predictor,
    /// The user's, or else those for an IMS that only the traffic shows.
    ims: Cow<'a, ims::Settings>,
}

impl<'a> Workspace<'a> {
    pub(super) fn new(settings: &'a Settings, wants_text_before: bool) -> Self {
        let forced = settings.forced_map.and_then(|id| settings.maps.maps().get(id.0));
        let usual_ims = || {
            let form = settings.formats.is_empty().then_some(ims::Form::Mfs);
            Cow::Owned(ims::Settings { form, ..Default::default() })
        };
        Self {
            output_mask: OutputMask::default(),
            log: WriteLog::default(),
            phrases: Phrases::default(),
            input_mask: InputMask::default(),
            requested: RequestedMask::new(&settings.masks, settings.libraries(), forced),
            ims_password: Spans::default(),
            sent: Vec::new(),
            before: wants_text_before.then(Buffer::default),
            repeated_findings: Findings::default(),
            recogniser: match settings.given_system() {
                Some(System::Ims) if !settings.formats.is_empty() => {
                    Recogniser::new(&settings.formats.screens, None)
                }
                _ => Recogniser::new(&settings.maps, settings.forced_map),
            },
            predictor: Predictor::default(),
            ims: settings.ims.as_ref().map_or_else(usual_ims, Cow::Borrowed),
        }
    }
}

// Negotiation, and the TN3270E records that are not 3270 data.

impl OpenSession {
    fn say(
        &self,
        from: Side,
        kind: MessageKind,
        text: Option<&dyn fmt::Display>,
        context: &mut Context<'_>,
    ) {
        let message = Message {
            from,
            kind,
            text,
            key: None,
            response_time: None,
            screen: None,
            answer: None,
        };
        context.emit(Some(&self.session), EventKind::Message(&message));
    }

    /// Reports text outside 3270 records. From the host, it leaves the keyboard unlocked.
    fn say_text(
        &mut self,
        envelope: &Envelope,
        kind: MessageKind,
        text: Option<&str>,
        context: &mut Context<'_>,
    ) {
        let (mut answers, mut response_time) = (None, None);
        if envelope.from == Side::Host {
            let response = Response { unlocks: true, message: None };
            (answers, response_time) =
                self.exchange.answer(response, envelope.tcp, context.place.time());
        }
        let mut lines = text.filter(|_| answers.is_some()).unwrap_or_default().lines();
        let answer = lines.find(|line| line.contains(char::is_alphabetic)).map(str::trim);
        let text = text.as_ref().map(|text| text as &dyn fmt::Display);
        let panel = self.panel.as_deref().filter(|_| kind == MessageKind::SscpLu);
        let screen = panel.map(|buffer| Screen { buffer, ..self.screen() });
        let message =
            Message { from: envelope.from, kind, text, key: None, response_time, screen, answer };
        context.emit(Some(&self.session), EventKind::Message(&message));
    }

    /// A record that has no data, but the KEYBOARD-RESTORE flag.
    fn restore_keyboard(&mut self, tcp: TcpPosition, context: &mut Context<'_>) {
        self.unlock();
        let response = Response { unlocks: true, message: None };
        let (_, response_time) = self.exchange.answer(response, tcp, context.place.time());
        let (kind, text) = (MessageKind::Request, &"keyboard restore");
        let message = Message {
            from: Side::Host,
            kind,
            text: Some(text),
            key: None,
            response_time,
            screen: None,
            answer: None,
        };
        context.emit(Some(&self.session), EventKind::Message(&message));
    }

    fn negotiate(&mut self, from: Side, command: &[u8], context: &mut Context<'_>) {
        let negotiation = Negotiation::parse(command);
        match negotiation {
            Negotiation::TerminalType(device)
            | Negotiation::DeviceRequest(device)
            | Negotiation::DeviceIs(device) => {
                let session = &mut self.session;
                if session.terminal_type.as_deref().map(str::as_bytes) != Some(device.kind) {
                    session.terminal_type = Some(ascii(device.kind));
                    self.display.sizes().announce(device.size());
                }
                // A request may name a pool, or a printer's partner, so only the answer counts.
                if !matches!(negotiation, Negotiation::DeviceRequest(_)) {
                    session.lu = device.lu.map(ascii).or(session.lu.take());
                }
                session.is_printer = device.is_printer();
                self.is_classic = matches!(negotiation, Negotiation::TerminalType(_));
            }
            Negotiation::DeviceRejected(reason) => {
                context.findings.add(|| {
                    Finding::new(
                        FindingCode::DeviceRejected,
                        format!("the host rejected the device type or LU name: {reason}"),
                    )
                });
            }
            Negotiation::Environment(_) => self.take_code_page(negotiation.code_page(), context),
            _ => {}
        }
        if self.records == 0 && negotiation.is_about_device_type() {
            self.display.start_empty();
        }
        let key = negotiation.key(self.is_classic).filter(|_| from == Side::Terminal);
        let (kind, text) = (MessageKind::Negotiation, &negotiation);
        let message = Message {
            from,
            kind,
            text: Some(text),
            key,
            response_time: None,
            screen: None,
            answer: None,
        };
        context.emit(Some(&self.session), EventKind::Message(&message));
    }

    fn plain_text(&mut self, envelope: &Envelope, bytes: &[u8], context: &mut Context<'_>) {
        let lines: Vec<_> = bytes
            .split(|byte| matches!(byte, 0 | b'\r' | b'\n'))
            .filter(|line| !line.is_empty())
            .map(ascii)
            .collect();
        let text = lines.join("\n");
        let may_show = self.secrets.shows_telnet_text(envelope.from);
        self.say_text(envelope, MessageKind::Nvt, may_show.then_some(&text), context);
    }

    fn print_data(&mut self, from: Side, length: usize, context: &mut Context<'_>) {
        self.session.is_printer = true;
        let what = if from == Side::Host { "print data" } else { "printer status" };
        self.say(
            from,
            MessageKind::Print,
            Some(&format_args!("{} of {what}", counted(length, "byte"))),
            context,
        );
    }

    fn other_record(
        &mut self,
        envelope: &Envelope,
        header: Header,
        data: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Envelope { from, tcp, .. } = *envelope;
        match header.data_type {
            DataType::Bind => self.bind(data, tcp, context),
            DataType::Unbind => {
                self.display.sizes().bind(None);
                self.exchange.unbind(context.place.time());
                self.start_afresh(tcp, context);
                let reason = match data.first() {
                    Some(0x01) => "normal end".to_owned(),
                    Some(0x02) => "BIND forthcoming".to_owned(),
                    Some(0x0F) => "cleanup".to_owned(),
                    Some(code) => format!("type X'{code:02X}'"),
                    None => "no reason given".to_owned(),
                };
                self.say(from, MessageKind::Unbind, Some(&reason), context);
            }
            DataType::Response => self.response(from, header, data, context),
            DataType::SscpLu => self.vtam_text(envelope, data, work, context),
            DataType::Nvt => self.plain_text(envelope, data, context),
            DataType::Scs => self.print_data(from, data.len(), context),
            DataType::PrintEndOfJob => {
                self.say(from, MessageKind::Print, Some(&"end of job"), context)
            }
            DataType::Request => {
                self.say(from, MessageKind::Request, Some(&"error condition cleared"), context)
            }
            DataType::Bid => self.say(from, MessageKind::Request, Some(&"bid"), context),
            DataType::Data3270 => {}
        }
    }

    fn vtam_text(
        &mut self,
        envelope: &Envelope,
        data: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let end = envelope.tcp.end.filter(|_| envelope.from == Side::Host);
        self.history.note(Change::HandedToVtam, end, &mut self.display);
        self.display.hand_to_vtam();
        let (code_page, mask) = (self.session.code_page, &mut work.input_mask);
        mask.vtam_text(envelope.from, data, code_page, &mut self.secrets, self.display.buffer());
        if let Some(requested) = &work.requested {
            requested.mask_text(data, code_page, &self.secrets, mask.mask_mut());
        }
        let text = filter_vtam_text(&mask.mask().over(data).starred());
        let size = self.display.sizes().default_size();
        self.panel.get_or_insert_with(|| Box::new(Buffer::empty(size))).add_lines(&text);
        let lines: Vec<_> =
            text.split(|&byte| byte == NEW_LINE).map(|line| code_page.decode(line)).collect();
        if envelope.from == Side::Terminal {
            follow_vtam_command(&lines.join(" "), &mut self.session);
        }
        self.say_text(envelope, MessageKind::SscpLu, Some(lines.join("\n").trim_end()), context);
    }

    fn start_afresh(&mut self, tcp: TcpPosition, context: &mut Context<'_>) {
        self.history.note(Change::Reset, tcp.end, &mut self.display);
        self.display.reset(context.memory, context.findings);
        self.reads.forget();
        (self.panel, self.inbound_ru) = (None, None);
        self.forget_transaction();
    }

    fn bind(&mut self, image: &[u8], tcp: TcpPosition, context: &mut Context<'_>) {
        let Some(parsed) = telnet::Bind::parse(image) else {
            return context.findings.add(|| {
                Finding::new(
                    FindingCode::MalformedTelnet,
                    "a BIND image does not start with the request code X'31'",
                )
            });
        };
        self.display.sizes().bind(parsed.sizes);
        self.start_afresh(tcp, context);
        (self.inbound_ru, self.session.system) =
            (parsed.inbound_ru, context.settings.given_system());
        self.session.is_printer |= parsed.is_printer;
        self.session.application.clone_from(&parsed.application);
        let bind = Bind {
            application: parsed.application,
            default_size: self.display.sizes().default_size(),
            alternate_size: self.display.sizes().alternate_size(),
            inbound_ru: parsed.inbound_ru,
            outbound_ru: parsed.outbound_ru,
        };
        context.emit(Some(&self.session), EventKind::Bind(&bind));
    }

    fn response(&self, from: Side, header: Header, data: &[u8], context: &mut Context<'_>) {
        let sequence = header.sequence;
        if header.response_flag == 0 {
            return self.say(
                from,
                MessageKind::Response,
                Some(&format_args!("positive, to sequence number {sequence}")),
                context,
            );
        }
        let cause = match *data {
            [0] => "command reject".to_owned(),
            [1] => "intervention required".to_owned(),
            [2] => "operation check".to_owned(),
            [3] => "component disconnected".to_owned(),
            [a, b, c, d] => format!("sense code {:08X}", u32::from_be_bytes([a, b, c, d])),
            _ => "no known cause".to_owned(),
        };
        let text = format!("negative, to sequence number {sequence}: {cause}");
        self.say(from, MessageKind::Response, Some(&text), context);
        context.findings.add(|| {
            Finding::new(
                FindingCode::NegativeResponse,
                format!("the {}'s response is {text}", from.name()),
            )
        });
    }
}

// Which system the terminal talks to.

impl OpenSession {
    /// Follows evidence, unless the user has named the system.
    #[cold]
    fn follow(&mut self, evidence: Evidence, context: &mut Context<'_>) {
        let (system, evidence) = match evidence {
            Evidence::Is(system, evidence) => (Some(system), evidence),
            Evidence::Left(evidence) => (None, evidence),
        };
        if context.settings.given_system().is_some() || system == self.session.system {
            return;
        }
        // Without evidence, what was typed was taken for a CICS transaction id.
        if self.session.system.is_some() || system != Some(System::Cics) {
            self.forget_transaction();
        }
        (self.session.system, self.ims) = (system, ImsTerminals::default());
        context.emit(Some(&self.session), EventKind::System(&evidence));
    }
}

// A 3270 record from the host.

impl OpenSession {
    fn output(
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

/// How a record from the terminal came.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    envelope: &'a Envelope,
    integrity: Integrity,
    partition: Option<PartitionId>,
    timing: Timing,
}

impl OpenSession {
    #[inline]
    fn inbound(
        &mut self,
        envelope: &Envelope,
        record: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        if self.stream_ends.contradict(envelope.tcp) {
            self.lose(Side::Host, Gap::Unread, context);
            let message = "this input does not acknowledge any screen that was seen, as when a port is used again and the capture lacks the close";
            context.findings.add(|| Finding::new(FindingCode::Gap, message));
        }
        self.records += 1;
        let (partition, record) = match envelope.payload {
            Payload::Data3270(_) => partition_input(record),
            _ => (None, record),
        };
        // A query reply is the same whatever is on the screen.
        let is_about_screen = record.first() != Some(&Aid::STRUCTURED_FIELD.code());
        let acknowledged = envelope.tcp.acknowledged.filter(|_| is_about_screen);
        let timing = self.in_history(work, context, |history, display, context| {
            history.rewind(acknowledged, record, display, context)
        });
        self.display.prepare(Side::Terminal, context.memory, context.findings);
        if is_about_screen {
            self.display.select_partition(
                partition.unwrap_or_default(),
                context.memory,
                context.findings,
            );
        }
        let mode = self.display.address_mode();
        let (inbound, integrity) = match envelope.payload {
            Payload::Headless { aid, cursor } => {
                (Inbound::without_header(record, aid, cursor, mode), Integrity::SOUND)
            }
            Payload::Data3270(integrity) => match Inbound::parse(record, mode) {
                Ok(inbound) => (inbound, integrity),
                Err(_) => return,
            },
            _ => return,
        };
        self.read_inbound(
            &inbound,
            Arrival { envelope, integrity, partition, timing },
            work,
            context,
        );
        if is_about_screen {
            self.in_history(work, context, |history, display, context| {
                history.catch_up(timing, display, context)
            });
        }
    }

    /// Lends the history what it needs to draw records again.
    #[inline]
    fn in_history<T>(
        &mut self,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
        act: impl FnOnce(&mut History, &mut Display, &mut DrawContext<'_>) -> T,
    ) -> T {
        let mut context = DrawContext {
            is_printer: false,
            may_be_printer: false,
            has_printed: false,
            libraries: context.settings.libraries(),
            code_page: self.session.code_page,
            secrets: &mut self.secrets,
            mask: &mut work.output_mask,
            log: &mut work.log,
            memory: context.memory,
            findings: &mut work.repeated_findings,
        };
        act(&mut self.history, &mut self.display, &mut context)
    }

    #[inline]
    fn read_inbound(
        &mut self,
        inbound: &Inbound<'_>,
        Arrival { envelope, integrity, partition, timing }: Arrival<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let size = self.display.buffer().size();
        findings::check_header(inbound, size, context.findings);
        let (layout, answers) = self.reads.answer(inbound, integrity.is_whole, size);
        if integrity.dropped_at.is_some() {
            self.display.buffer_mut().lose(Loss::Meaning);
        }
        let (buffer, mask) = (self.display.buffer(), &mut work.input_mask);
        match layout {
            Layout::Structured => {
                mask.structured(inbound, integrity.is_doubtful, &self.secrets, buffer);
                let code_page = self.display.sizes().read_query_replies(inbound, context.findings);
                self.take_code_page(code_page, context);
                if let Some(fault) = inbound.structured_fields().find_map(Result::err) {
                    findings::malformed(fault, integrity.is_whole, context.findings);
                }
            }
            Layout::WholeBuffer => {
                let faults = inbound
                    .header_fault()
                    .into_iter()
                    .chain(inbound.orders().find_map(Result::err));
                faults.for_each(|fault| {
                    findings::malformed(fault, integrity.is_whole, context.findings)
                });
                self.mask_whole_buffer(inbound, integrity, work);
            }
            Layout::ModifiedFields => {
                work.before.iter_mut().for_each(|before| before.copy_from(self.display.buffer()));
                let reception =
                    self.display.receive(inbound, integrity, &mut work.sent, context.findings);
                let turn = match timing {
                    Timing::Crossed { .. } => Turn::Crossed,
                    Timing::InTurn if reception.fits => Turn::InOrder,
                    Timing::InTurn | Timing::Disproved => {
                        self.turn_of_mismatch(inbound, work, context)
                    }
                };
                if !inbound.aid().is_reply() {
                    self.dark_prompts.mark(
                        &mut work.sent,
                        self.display.buffer_mut(),
                        context.place.time(),
                    );
                }
                work.ims_password.clear();
                if !inbound.aid().is_reply() && answers.is_none() {
                    if self.transfers.awaits_cut_answer() {
                        return self.cut_answer(inbound, &reception, work, context);
                    }
                    self.transfers.key(self.records, inbound.record());
                    let key = KeyRecord {
                        inbound,
                        reception: &reception,
                        turn,
                        tcp: envelope.tcp,
                        partition,
                    };
                    return self.key(&key, work, context);
                }
                let (code_page, ims_password) = (self.session.code_page, &work.ims_password);
                let typed = Typed {
                    inbound,
                    reception: &reception,
                    sent: &work.sent,
                    code_page,
                    ims_password,
                };
                self.mask_typed(&typed, &[], &mut work.input_mask, work.requested.as_mut());
            }
        }
        let is_transfer = layout == Layout::Structured
            && self.transfers.dft_answer(inbound, context.place.time());
        self.reply(inbound, answers, is_transfer, work.input_mask.mask(), context);
    }

    /// An input and its acknowledgement do not agree on a screen. It is doubtful if it fits an
    /// earlier one.
    #[cold]
    fn turn_of_mismatch(
        &mut self,
        inbound: &Inbound<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) -> Turn {
        let earlier = self.in_history(work, context, |history, display, context| {
            history.fitting(inbound, display, context)
        });
        if earlier.is_empty() {
            return Turn::InOrder;
        }
        self.display.doubt(&earlier, &mut work.sent);
        Turn::Doubtful
    }

    fn reply(
        &self,
        inbound: &Inbound<'_>,
        answers: Option<Command>,
        is_transfer: bool,
        mask: &Mask,
        context: &mut Context<'_>,
    ) {
        let reply = Reply {
            record: self.records,
            bytes: mask.over(inbound.record()),
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            answers,
            is_transfer,
            size: self.display.buffer().size(),
            address_mode: self.display.address_mode(),
        };
        context.emit(Some(&self.session), EventKind::Reply(&reply));
    }
}

/// The record of a key, once the screen has taken its fields.
struct KeyRecord<'a> {
    inbound: &'a Inbound<'a>,
    reception: &'a Reception,
    turn: Turn,
    tcp: TcpPosition,
    partition: Option<PartitionId>,
}

impl OpenSession {
    #[inline]
    fn key(&mut self, key: &KeyRecord<'_>, work: &mut Workspace<'_>, context: &mut Context<'_>) {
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

// Masks a record from the terminal: its secrets, and then what the user has asked for.

impl OpenSession {
    /// `outcomes` are those of the IMS rules, which say where a transaction code was typed.
    #[inline]
    fn mask_typed(
        &mut self,
        typed: &Typed<'_>,
        outcomes: &[ims::Outcome],
        mask: &mut InputMask,
        requested: Option<&mut RequestedMask<'_>>,
    ) {
        let buffer = self.display.buffer_mut();
        mask.typed(typed, &mut self.secrets, buffer);
        let Some(requested) = requested else { return };
        let mut transaction = Spans::default();
        self.awaited_ims_code = None;
        for outcome in outcomes {
            let Some(code) = ims::Prediction(outcome).destination() else { continue };
            let mut offsets = outcome.destination_offsets().peekable();
            // IMS takes any word for a code, so until it has answered, the word may be anybody's data.
            if self.accepted_ims_codes.iter().any(|known| known == code) {
                offsets.for_each(|at| transaction.add(at..at + 1));
            } else if offsets.peek().is_some()
                && offsets.all(|at| !mask.mask().spans().contains(at))
                && requested.shows_transaction(code, buffer)
            {
                self.awaited_ims_code = Some(code.to_owned());
            }
        }
        if self.session.system.is_none_or(|system| system == System::Cics) && !buffer.is_formatted()
        {
            add_cics_transaction(typed, &mut transaction);
        }
        requested.mark_screen(buffer, typed.code_page, &mut self.secrets);
        requested.mask_input(typed, &transaction, buffer, &mut self.secrets, mask.mask_mut());
    }

    /// The host has answered a transaction code with no refusal.
    fn accept_ims_code(&mut self, code: String) {
        const MOST: usize = 256;
        self.exchange.name_transaction(&code);
        self.session.transaction = Some(code.clone());
        self.accepted_ims_codes.extend((self.accepted_ims_codes.len() < MOST).then_some(code));
    }

    /// An answer to Read Buffer.
    fn mask_whole_buffer(
        &mut self,
        inbound: &Inbound<'_>,
        integrity: Integrity,
        work: &mut Workspace<'_>,
    ) {
        let (buffer, code_page) = (self.display.buffer_mut(), self.session.code_page);
        if let Some(requested) = &mut work.requested {
            requested.mark_screen(buffer, code_page, &mut self.secrets);
        }
        work.input_mask.whole_buffer(inbound, integrity, &self.secrets, buffer);
    }
}

/// CICS takes up to four characters for the id. A word that is longer, or a number, is rather data.
fn add_cics_transaction(typed: &Typed<'_>, transaction: &mut Spans) {
    const ID: usize = 4;
    let Some(span) = typed.reception.text.clone() else { return };
    let data = &typed.inbound.record()[span.clone()];
    let blanks = data.iter().take_while(|&&byte| byte == BLANK).count();
    let word: Vec<_> = data[blanks..]
        .iter()
        .take_while(|&&byte| byte > BLANK)
        .take(ID + 1)
        .map(|&byte| typed.code_page.character(byte))
        .collect();
    if word.first().is_some_and(|first| !first.is_ascii_digit())
        && word.get(ID).is_none_or(|next| !next.is_alphanumeric())
    {
        transaction.add(span.start + blanks..span.start + blanks + word.len().min(ID));
    }
}

// The emulator's answer to a frame of a transfer in CUT mode. It looks like a key, and is none.

impl OpenSession {
    #[cold]
    fn cut_answer(
        &mut self,
        inbound: &Inbound<'_>,
        reception: &Reception,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let Workspace { input_mask, requested, ims_password, sent, before, .. } = work;
        let code_page = self.session.code_page;
        let block = sent.first().map(|field| &inbound.record()[field.span.clone()]);
        self.transfers.cut_answer(block.unwrap_or_default());
        if let Some((requested, before)) = requested.as_mut().zip(before.as_mut()) {
            requested.mark_screen(before, code_page, &mut self.secrets);
        }
        let typed = Typed { inbound, reception, sent, code_page, ims_password };
        self.mask_typed(&typed, &[], input_mask, requested.as_mut());
        let bytes = input_mask.mask().over(inbound.record());
        let input = Input {
            record: self.records,
            bytes,
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            text: reception.text.clone().map(|span| bytes.slice(span)),
            is_whole: reception.is_whole,
            partition: None,
            crossed: false,
            is_doubtful: false,
            is_transfer: true,
            lacks_ims_code: false,
            withholds_unknown: false,
            screen: self.screen(),
            system: self.session.system,
            cics: None,
            ims: &[],
            before: before.as_ref(),
            sent,
            choice: None,
            address_mode: self.display.address_mode(),
            data_offset: inbound.data_offset(),
        };
        context.emit(Some(&self.session), EventKind::Input(&input));
        self.display.press(inbound.aid());
    }
}
