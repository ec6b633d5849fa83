//! Negotiation, and the TN3270E records that are not 3270 data.

use std::fmt::Display;

use super::{OpenSession, Workspace};
use crate::base::text::{ascii, counted};
use crate::base::{Finding, FindingCode, Side};
use crate::read::telnet::{self, DataType, Header, Negotiation};
use crate::read::wire::{Envelope, TcpPosition};
use crate::screen::{Buffer, NEW_LINE, Screen, filter_vtam_text};
use crate::session::context::Context;
use crate::session::display::Change;
use crate::session::exchange::Response;
use crate::session::sign_on::follow_vtam_command;
use crate::session::{Bind, EventKind, Message, MessageKind};

impl OpenSession {
    fn say(
        &self,
        from: Side,
        kind: MessageKind,
        text: Option<&dyn Display>,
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
        let text = text.as_ref().map(|text| text as &dyn Display);
        let panel = self.panel.as_deref().filter(|_| kind == MessageKind::SscpLu);
        let screen = panel.map(|buffer| Screen { buffer, ..self.screen() });
        let message =
            Message { from: envelope.from, kind, text, key: None, response_time, screen, answer };
        context.emit(Some(&self.session), EventKind::Message(&message));
    }

    /// A record that has no data, but the KEYBOARD-RESTORE flag.
    pub(super) fn restore_keyboard(&mut self, tcp: TcpPosition, context: &mut Context<'_>) {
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

    pub(super) fn negotiate(&mut self, from: Side, command: &[u8], context: &mut Context<'_>) {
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

    pub(super) fn plain_text(
        &mut self,
        envelope: &Envelope,
        bytes: &[u8],
        context: &mut Context<'_>,
    ) {
        let lines: Vec<_> = bytes
            .split(|byte| matches!(byte, 0 | b'\r' | b'\n'))
            .filter(|line| !line.is_empty())
            .map(ascii)
            .collect();
        let text = lines.join("\n");
        let may_show = self.secrets.shows_telnet_text(envelope.from);
        self.say_text(envelope, MessageKind::Nvt, may_show.then_some(&text), context);
    }

    pub(super) fn print_data(&mut self, from: Side, length: usize, context: &mut Context<'_>) {
        self.session.is_printer = true;
        let what = if from == Side::Host { "print data" } else { "printer status" };
        self.say(
            from,
            MessageKind::Print,
            Some(&format_args!("{} of {what}", counted(length, "byte"))),
            context,
        );
    }

    pub(super) fn other_record(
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
