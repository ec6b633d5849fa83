//! JSON Lines. `docs/json.md` describes every key.

mod exchange;
mod predictions;

use super::dissect::{self, Piece};
use super::json::{Clock, Json, key};
use super::{Draft, Options, Out, Report, Seen, Writer};
use crate::datastream::{Address, Aid, Command, Inbound, Outbound, ScreenSize, StructuredFields};
use crate::session::{Detail, Event, EventKind, FieldInput, Input, Output, Reply, Session};
use crate::system::System;

pub(crate) struct JsonLines {
    options: Options,
    clock: Clock,
}

#[inline(always)]
fn position<'a, 'b>(
    json: &'a mut Json<'b>,
    lead: &str,
    address: Address,
    size: ScreenSize,
) -> &'a mut Json<'b> {
    let (row, column) = size.row_and_column(address);
    json.raw(lead)
        .small("{\"address\":", address.get())
        .small(key!("row"), row)
        .small(key!("column"), column)
}

#[inline]
fn key_and_cursor(json: &mut Json<'_>, aid: Aid, cursor: Option<Address>, size: ScreenSize) {
    match aid.name() {
        Some(name) => json.word(key!("aid"), name),
        None => json.display(key!("aid"), aid),
    };
    match cursor {
        Some(cursor) => position(json, key!("cursor"), cursor, size).raw("}"),
        None => json.raw(key!("cursor")).raw("null"),
    };
}

/// What is known of a session, from its ends on.
pub(super) fn session_members(json: &mut Json<'_>, session: &Session) {
    if let Some((client, host)) = session.client.zip(session.host) {
        json.address(key!("client"), client).address(key!("host"), host);
    }
    json.optional(key!("terminal_type"), session.terminal_type.as_deref())
        .optional(key!("lu"), session.lu.as_deref())
        .optional(key!("application"), session.application.as_deref())
        .when(key!("system"), session.system.map(System::name), Json::word)
        .display(key!("codepage"), session.code_page)
        .flag(key!("printer"), session.is_printer)
        .flag(key!("tls"), session.is_encrypted)
        .flag(key!("joined_late"), session.joined_late);
    match session.ended_by {
        Some(side) => json.word(key!("ended_by"), side.name()),
        None => json.raw(",\"ended_by\":null"),
    }
    .flag(key!("reset"), session.is_reset);
}

fn orders(json: &mut Json<'_>, pieces: Vec<Piece<'_>>) {
    json.list(key!("orders"), pieces, |json, piece| {
        json.number("{\"offset\":", piece.offset)
            .hex(key!("bytes"), piece.bytes)
            .word(key!("order"), piece.order);
        json.string(key!("meaning"), &piece.meaning).raw("}");
    });
}

fn structured_fields(json: &mut Json<'_>, fields: StructuredFields<'_>) {
    json.list(key!("structured_fields"), fields.flatten(), |json, field| {
        json.byte("{\"id\":", field.body()[0])
            .optional(key!("name"), field.name())
            .number(key!("length"), field.span().len())
            .raw("}");
    });
}

impl JsonLines {
    pub(crate) fn new(options: Options) -> Self {
        Self { options, clock: Clock::default() }
    }

    fn output(&self, json: &mut Json<'_>, output: &Output<'_>, session: &Session) {
        json.small(key!("record"), output.record);
        if let Some(command) = output.command {
            json.word(key!("command"), command.name());
        }
        if let Some(wcc) = output.wcc {
            json.byte(key!("wcc"), wcc.code())
                .flag(key!("unlock"), wcc.unlocks_keyboard())
                .flag(key!("reset_mdt"), wcc.resets_mdt());
        }
        json.small(key!("length"), output.bytes.len() as u64);
        json.when(key!("response_us"), output.response_time, Json::micros);
        output.message.into_iter().for_each(|message| exchange::message(json, message));
        if output.command == Some(Command::WriteStructuredField)
            && let Ok(outbound) = Outbound::parse(output.bytes.unmasked())
        {
            structured_fields(json, outbound.structured_fields());
        }
        if !output.is_whole {
            json.flag(key!("incomplete"), true);
        }
        if let Some(read) = output.ims_read {
            json.raw(key!("ims"))
                .word("{\"read\":", read.name())
                .word(key!("reason"), read.reason());
            json.raw(",\"rules\":[\"IMS-30\"],\"certainty\":\"documented\"}");
        }
        match output.screen {
            None => _ = json.flag(key!("printer"), true),
            Some(screen) if self.options.screens => {
                _ = json
                    .strings(key!("screen"), screen.rows())
                    .flag(key!("screen_known"), screen.is_known())
            }
            Some(_) => {}
        }
        if self.options.verbose {
            orders(json, dissect::output(output, session.code_page));
        }
    }

    #[inline]
    fn field(&self, json: &mut Json<'_>, input: &Input<'_>, field: &FieldInput<'_>) {
        position(json, "", field.address, input.screen.size());
        // Most fields are of this kind, and one piece of a known length is the quickest to copy.
        if let FieldInput { data: None, is_hidden: false, name: None, .. } = field
            && !self.options.verbose
        {
            json.raw(r#","state":"untouched","hidden":false}"#);
            return;
        }
        json.word(key!("state"), field.state.name());
        let is_masked = field.is_hidden && !input.screen.shows_hidden();
        match field.data.map(|data| (data, data.visible())) {
            None => &mut *json,
            Some((_, Some(bytes))) if !is_masked => {
                json.ebcdic(key!("text"), bytes, input.screen.code_page, field.is_double_byte)
            }
            Some((data, _)) => json
                .raw(",\"text\":null")
                .string(key!("masked"), &data.redacted(input.screen.code_page)),
        };
        json.flag(key!("hidden"), field.is_hidden).optional(key!("name"), field.name);
        if self.options.verbose {
            json.optional(key!("label"), input.screen.label(field.address).as_deref());
            if let Some(attribute) = field.attribute {
                json.byte(key!("attribute"), attribute.code());
            }
        }
        json.raw("}");
    }

    fn input(&self, json: &mut Json<'_>, input: &Input<'_>, session: &Session) {
        json.small(key!("record"), input.record);
        key_and_cursor(json, input.aid, input.cursor, input.screen.size());
        json.list(key!("fields"), input.fields(), |json, field| self.field(json, input, &field));
        match input.text.map(|text| (text, text.visible())) {
            None => &mut *json,
            Some((_, Some(bytes))) => json.ebcdic(key!("text"), bytes, session.code_page, false),
            Some((text, None)) => {
                json.raw(",\"text\":null").string(key!("masked"), &text.redacted(session.code_page))
            }
        };
        json.flag(key!("screen_known"), input.screen.is_known())
            .optional(key!("in_transaction"), session.transaction.as_deref());
        exchange::system(json, input.system);
        json.when(key!("partition"), input.partition, Json::number);
        if input.crossed {
            json.flag(key!("crossed"), true);
        }
        if input.is_doubtful {
            json.flag(key!("doubtful"), true);
        }
        if !input.is_whole {
            json.flag(key!("incomplete"), true);
        }
        if input.data_offset == 0 {
            json.flag(key!("aid_assumed"), true);
        }
        if let Some(cics) = input.cics {
            predictions::cics_json(json, cics, input);
        }
        match input.ims {
            [] => {}
            [only] => predictions::ims_json(json, key!("ims"), only),
            [first, ..] if first.form() == crate::ims::Form::Mfs => {
                json.list(key!("ims_mids"), input.ims, |json, ims| {
                    predictions::ims_json(json, "", ims)
                });
            }
            [edt, edtn, ..] => {
                predictions::ims_json(json, key!("ims_edt"), edt);
                predictions::ims_json(json, key!("ims_edtn"), edtn);
            }
        }
        if self.options.screens {
            json.strings(key!("screen"), input.screen.rows());
        }
        if self.options.verbose {
            orders(json, dissect::input(input));
        }
    }

    fn reply(&self, json: &mut Json<'_>, reply: &Reply<'_>, session: &Session) {
        json.small(key!("record"), reply.record);
        key_and_cursor(json, reply.aid, reply.cursor, reply.size);
        json.optional(key!("answers"), reply.answers.map(Command::name))
            .number(key!("length"), reply.bytes.len());
        if reply.aid == Aid::STRUCTURED_FIELD
            && let Ok(inbound) = Inbound::parse(reply.bytes.unmasked(), reply.address_mode)
        {
            structured_fields(json, inbound.structured_fields());
        }
        if self.options.verbose {
            orders(json, dissect::reply(reply, session.code_page));
        }
    }
}

impl Report for JsonLines {
    type Writer = Self;

    fn writer(&self) -> Self {
        Self::new(self.options)
    }

    fn take(&mut self, (): (), _: Out<'_>) {}

    fn finish(&mut self, seen: &Seen, _: Out<'_>) -> Vec<String> {
        seen.masking_hint().filter(|_| !self.options.brief).into_iter().collect()
    }
}

impl Writer for JsonLines {
    type Note = ();

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<()>) {
        let json = &mut Json(&mut out.text);
        let kind = match event.kind {
            EventKind::Input(_) | EventKind::Output(_) if self.options.brief => return,
            EventKind::Exchange(_) if !self.options.brief => return,
            EventKind::Exchange(_) => "exchange",
            EventKind::System(_) => "system",
            EventKind::SessionStart => "session-start",
            EventKind::SessionEnd => "session-end",
            EventKind::Output(_) => "output",
            EventKind::Input(_) => "input",
            EventKind::Reply(_) => "reply",
            EventKind::Bind(_) => "bind",
            EventKind::Message(message) => message.kind.name(),
            EventKind::Finding(_) => "finding",
            EventKind::Reading(_) => "reading",
        };
        json.word("{\"type\":", kind)
            .optional(key!("file"), self.options.name_files.then_some(event.file));
        if let Some(session) = event.session {
            json.small(key!("session"), session.number);
        }
        json.when(key!("frame"), event.place.frame(), Json::number);
        json.when(key!("line"), event.place.line(), Json::number);
        if let Some(time) = event.place.time() {
            self.clock.write(json, key!("time"), time);
        }
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) => self.input(json, input, session),
            (EventKind::Output(output), Some(session)) => self.output(json, output, session),
            (EventKind::Reply(reply), Some(session)) => self.reply(json, reply, session),
            (EventKind::SessionStart, Some(session)) => {
                if let Some((client, host)) = session.client.zip(session.host) {
                    json.address(key!("client"), client).address(key!("host"), host);
                }
            }
            (EventKind::Exchange(exchange), _) => exchange::exchange(json, exchange),
            (EventKind::System(evidence), Some(session)) => {
                exchange::system(json, session.system);
                json.string(key!("evidence"), evidence);
            }
            (EventKind::SessionEnd, Some(session)) => session_members(json, session),
            (EventKind::Bind(bind), _) => {
                json.optional(key!("application"), bind.application.as_deref());
                json.display(key!("default_size"), bind.default_size)
                    .display(key!("alternate_size"), bind.alternate_size);
                json.when(key!("inbound_ru"), bind.inbound_ru, Json::number);
                json.when(key!("outbound_ru"), bind.outbound_ru, Json::number);
            }
            (EventKind::Message(message), _) => {
                json.word(key!("from"), message.from.name());
                json.when(key!("text"), message.text, Json::display);
                json.when(key!("key"), message.key, Json::word);
                json.when(key!("response_us"), message.response_time, Json::micros);
                if let Some(screen) = message.screen.filter(|_| self.options.screens) {
                    json.strings(key!("screen"), screen.rows());
                }
            }
            (EventKind::Finding(finding), _) => {
                json.word(key!("code"), finding.code.name())
                    .string(key!("message"), &finding.message);
                json.when(key!("offset"), finding.offset, Json::number);
                json.when(key!("record"), finding.record, Json::number);
            }
            (EventKind::Reading(text), _) => _ = json.string(key!("message"), text),
            (_, None) => {}
        }
        json.raw("}\n");
    }

    fn reads_answers(&self) -> bool {
        self.options.brief
    }

    fn detail(&self) -> Detail {
        match self.options {
            Options { verbose: true, .. } => Detail::Orders,
            Options { brief: true, .. } => Detail::Outcomes,
            _ => Detail::Inputs,
        }
    }
}
