//! JSON Lines. `docs/json.md` describes every key.

use serde::Serialize;

use super::encode::json::{Text, byte, micros, object, write_line};
use super::{Draft, Options, Out, Report, Reported, Writer};
use crate::base::{Basis, Check, Finding, Note, Side};
use crate::bms::{Map, MapMatch};
use crate::cics::{Cause, Resp};
use crate::datastream::{Address, Aid, Command, Inbound, Outbound, ScreenSize, StructuredFields};
use crate::ims::{Action, Form};
use crate::mask::Masked;
use crate::screen::{FieldState, FieldText};
use crate::session::{
    Bind, BySlot, Event, EventKind, Exchange, FieldInput, Input, Message, Output, Reply, Session,
    Transfer, TransferDirection,
};
use crate::step::dissect::Piece;
use crate::step::{Detail, Step, dissect};
use crate::system::{System, SystemMessage};
use crate::{cics, ims};

const MOST_OTHER_MAPS: usize = 20;

pub(crate) struct JsonLines {
    options: Options,
    /// Each session's latest key.
    steps: BySlot<Step>,
}

impl JsonLines {
    pub(crate) fn new(options: Options) -> Self {
        Self { options, steps: BySlot::default() }
    }

    /// Writes the members that all objects start with, and then those of its type.
    fn write(&self, kind: &str, members: impl Serialize, event: &Event<'_>, out: &mut Vec<u8>) {
        let line = object! {
            r#type: kind,
            file?: self.options.name_files.then_some(event.file),
            session?: event.session.map(|session| session.number),
            frame?: event.place.frame(),
            line?: event.place.line(),
            time?: event.place.time().map(Text),
            members..: members,
        };
        write_line(line, out);
    }
}

impl Report for JsonLines {
    type Writer = Self;

    fn writer(&self) -> Self {
        Self::new(self.options)
    }

    fn take(&mut self, (): (), _: Out<'_>) {}

    fn finish(&mut self, reported: &Reported, _: Out<'_>) -> Vec<String> {
        reported.masking_hint().filter(|_| !self.options.brief).into_iter().collect()
    }
}

impl Writer for JsonLines {
    type Note = ();

    const SHOWS_MAPS_OF_OUTPUTS: bool = true;

    fn shows_text_before(&self) -> bool {
        !self.options.brief
    }

    fn shows_answer_text(&self) -> bool {
        self.options.brief
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<()>) {
        let (options, out) = (&self.options, &mut out.text);
        match (event.kind, event.session) {
            _ if options.brief && event.is_part_of_transfer() => {}
            (EventKind::Input(input), Some(session)) if options.brief => {
                *self.steps.of(session) = Step::of(input, Detail::Typing)
            }
            (EventKind::Output(_), _) if options.brief => {}
            (EventKind::Exchange(_), _) if !options.brief => {}
            (EventKind::Exchange(exchange), Some(session)) => {
                let step = self.steps.take(session);
                self.write("exchange", of_exchange(exchange, &step), event, out)
            }
            (EventKind::Input(input), Some(session)) => {
                self.write("input", of_input(input, session, options), event, out)
            }
            (EventKind::Output(output), Some(session)) => {
                self.write("output", of_output(output, session, options), event, out)
            }
            (EventKind::Reply(reply), Some(session)) => {
                self.write("reply", of_reply(reply, session, options), event, out)
            }
            (EventKind::SessionStart, Some(session)) => {
                self.write("session-start", ends(session), event, out)
            }
            (EventKind::SessionEnd, Some(session)) => {
                self.write("session-end", session_members(session), event, out)
            }
            (EventKind::System(evidence), Some(session)) => self.write(
                "system",
                object! { system: session.system.map(System::name), evidence: evidence },
                event,
                out,
            ),
            (EventKind::Transfer(transfer), _) => {
                self.write("transfer", of_transfer(transfer), event, out)
            }
            (EventKind::Bind(bind), _) => self.write("bind", of_bind(bind), event, out),
            (EventKind::Message(message), _) => {
                self.write(message.kind.name(), of_message(message, options), event, out)
            }
            (EventKind::Finding(finding), _) => {
                self.write("finding", of_finding(finding), event, out)
            }
            (EventKind::Reading(text), _) => {
                self.write("reading", object! { message: text }, event, out)
            }
            (_, None) => {}
        }
    }
}

fn ends(session: &Session) -> impl Serialize {
    session.client.zip(session.host).map(|(client, host)| object! { client: client, host: host })
}

/// All that is known of a session at its end.
pub(super) fn session_members(session: &Session) -> impl Serialize {
    object! {
        ends..: ends(session),
        terminal_type?: session.terminal_type.as_ref(),
        lu?: session.lu.as_ref(),
        application?: session.application.as_ref(),
        user?: session.user.as_ref(),
        system?: session.system.map(System::name),
        codepage: Text(session.code_page),
        printer: session.is_printer,
        tls: session.is_encrypted,
        joined_late: session.joined_late,
        ended_by: session.ended_by.map(Side::name),
        reset: session.is_reset,
    }
}

fn of_transfer(transfer: &Transfer) -> impl Serialize {
    object! {
        record?: transfer.record,
        direction: transfer.direction.map(TransferDirection::name),
        mode: transfer.mode.name(),
        bytes: transfer.bytes,
        incomplete?: only_if(transfer.is_partial),
        duration_us?: micros(transfer.duration),
        result: transfer.result.name(),
        message?: transfer.message.as_ref().map(|text| object! { id?: transfer.message_id(), text: text }),
    }
}

fn of_bind(bind: &Bind) -> impl Serialize {
    object! {
        application?: bind.application.as_ref(),
        default_size: Text(bind.default_size),
        alternate_size: Text(bind.alternate_size),
        inbound_ru?: bind.inbound_ru,
        outbound_ru?: bind.outbound_ru,
    }
}

fn of_message(message: &Message<'_>, options: &Options) -> impl Serialize {
    object! {
        from: message.from.name(),
        text?: message.text.map(Text),
        key?: message.key,
        response_us?: micros(message.response_time),
        screen?: message.screen.filter(|_| options.screens).map(|screen| screen.rows()),
    }
}

fn of_finding(finding: &Finding) -> impl Serialize {
    object! {
        code: finding.code.name(),
        message: &finding.message,
        offset?: finding.offset,
        record?: finding.record,
    }
}

fn of_output(output: &Output<'_>, session: &Session, options: &Options) -> impl Serialize {
    let is_structured = output.command == Some(Command::WriteStructuredField);
    let structured = is_structured.then(|| Outbound::parse(output.bytes.unmasked()).ok()).flatten();
    let field = |(name, found)| object! { name: name, text..: text(found) };
    object! {
        record: output.record,
        command?: output.command.map(Command::name),
        wcc..: output.wcc.map(|wcc| object! {
            wcc: byte(wcc.code()),
            unlock: wcc.unlocks_keyboard(),
            reset_mdt: wcc.resets_mdt(),
        }),
        length: output.bytes.len(),
        response_us?: micros(output.response_time),
        message..: output.message.map(system_message),
        map..: output.map_name().map(|map| object! {
            map: map,
            fields: Vec::from_iter(output.named_fields().map(field)),
        }),
        structured_fields?: structured.map(|outbound| structured_fields(outbound.structured_fields())),
        incomplete?: only_if(!output.is_whole),
        ims?: output.ims_read.map(|read| object! {
            read: read.name(),
            reason: read.reason(),
            rules: ["IMS-30"],
            certainty: "documented",
        }),
        printer?: only_if(output.screen.is_none()),
        screen..: output.screen.filter(|_| options.screens).map(|screen| object! {
            screen: screen.rows(),
            screen_known: screen.is_known(),
        }),
        orders?: options.verbose.then(|| orders(dissect::output(output, session.code_page))),
    }
}

fn of_input(input: &Input<'_>, session: &Session, options: &Options) -> impl Serialize {
    object! {
        record: input.record,
        key..: key_and_cursor(input.aid, input.cursor, input.screen.size()),
        fields: Vec::from_iter(input.fields().map(|field| of_field(field, input, options))),
        text..: input.unformatted_text().map(text),
        screen_known: input.screen.is_known(),
        in_transaction?: session.transaction.as_ref(),
        system: input.system.map(System::name),
        partition?: input.partition,
        transfer?: only_if(input.is_transfer),
        crossed?: only_if(input.crossed),
        doubtful?: only_if(input.is_doubtful),
        incomplete?: only_if(!input.is_whole),
        aid_assumed?: only_if(input.data_offset == 0),
        cics?: input.cics.map(|cics| of_cics(cics, input)),
        ims..: all_ims(input.ims),
        screen?: options.screens.then(|| input.screen.rows()),
        orders?: options.verbose.then(|| orders(dissect::input(input))),
    }
}

fn of_field<'a>(
    field: FieldInput<'a>,
    input: &Input<'_>,
    options: &Options,
) -> impl Serialize + use<'a> {
    let is_changed = matches!(field.state, FieldState::Entered | FieldState::Erased);
    let before = is_changed.then(|| input.text_before(&field)).flatten().map(open_or_masked);
    object! {
        position..: position(field.address, input.screen.size()),
        state: field.state.name(),
        text..: input.sent_text(&field).map(text),
        before..: before.map(|[open, masked]| object! { before: open, before_masked?: masked }),
        hidden: field.is_hidden,
        name?: field.name,
        label?: options.verbose.then(|| input.screen.label(field.address)).flatten(),
        attribute?: field.attribute.filter(|_| options.verbose).map(|attribute| byte(attribute.code())),
    }
}

fn of_reply(reply: &Reply<'_>, session: &Session, options: &Options) -> impl Serialize {
    let inbound = Inbound::parse(reply.bytes.unmasked(), reply.address_mode).ok();
    let structured = inbound.filter(|_| reply.aid == Aid::STRUCTURED_FIELD);
    object! {
        record: reply.record,
        key..: key_and_cursor(reply.aid, reply.cursor, reply.size),
        answers?: reply.answers.map(Command::name),
        length: reply.bytes.len(),
        structured_fields?: structured.map(|inbound| structured_fields(inbound.structured_fields())),
        orders?: options.verbose.then(|| orders(dissect::reply(reply, session.code_page))),
    }
}

fn of_exchange(exchange: &Exchange<'_>, step: &Step) -> impl Serialize {
    let typed = |name, label, place: Option<_>, state: FieldState, sent: &FieldText| {
        object! {
            name?: name,
            label?: label,
            place..: place.map(|(row, column)| object! { row: row, column: column }),
            state: state.name(),
            text..: text(sent.clone()),
        }
    };
    let unformatted =
        step.text.iter().map(|text| typed(None, None, None, FieldState::Entered, text));
    let fields = step.fields.iter().filter_map(|field| {
        let place = Some((field.row, field.column));
        Some(typed(
            field.name.as_ref(),
            field.label.as_ref(),
            place,
            field.state,
            field.sent.as_ref()?,
        ))
    });
    let network =
        exchange.response_time.zip(exchange.host_time).map(|(all, host)| all.saturating_sub(host));
    object! {
        record: exchange.record,
        aid: Text(exchange.aid),
        system: exchange.system.map(System::name),
        transaction?: exchange.transaction,
        map?: exchange.map.map(Map::name),
        mid?: exchange.mid,
        typed: Vec::from_iter(unformatted.chain(fields)),
        resp?: exchange.resp().map(Resp::name),
        cause?: exchange.cause.map(Cause::name),
        starts_task?: exchange.cause.map(|_| exchange.starts_task),
        action?: exchange.action.map(Action::name),
        answer: exchange.answer.name(),
        response_us?: micros(exchange.response_time),
        waited_us?: micros(exchange.waited),
        host_us?: micros(exchange.host_time),
        network_us?: micros(network),
        resent_us?: micros(exchange.resent_for),
        retransmissions: exchange.retransmissions,
        zero_windows: exchange.zero_windows,
        text?: exchange.text,
        repeated?: only_if(exchange.is_repeat),
        answer_map?: exchange.answer_map,
        message..: exchange.message.map(system_message),
        check?: exchange.check.map(Check::name),
    }
}

fn system_message(message: &SystemMessage) -> impl Serialize {
    object! {
        message: object! { id: &message.id, text: &message.text, meaning?: message.meaning() },
        abend?: message.abend.as_ref(),
    }
}

fn of_cics(cics: &cics::Prediction<'_>, input: &Input<'_>) -> impl Serialize {
    let other_maps = || cics.other_maps().take(MOST_OTHER_MAPS);
    let also = Vec::from_iter(cics.other_receipts().map(receipt));
    object! {
        receipt..: receipt(cics.receipt),
        eibaid: byte(input.aid.code()),
        dfhaid?: input.aid.dfhaid().map(|name| ["DFH", name].concat()),
        eibcposn?: input.cursor.map(|cursor| cursor.get()),
        transaction?: cics.transaction,
        starts_task: cics.starts_task,
        check?: cics.check.map(Check::name),
        handled_by?: cics.handled_by.map(Text),
        abend?: cics.abend,
        map_match?: cics.map_match().map(MapMatch::name),
        others..: other_maps().next().map(|_| object! {
            other_maps: Vec::from_iter(other_maps().map(Map::name)),
            other_mapsets: Vec::from_iter(other_maps().map(Map::mapset)),
        }),
        also?: (!also.is_empty()).then_some(also),
        nearest_map?: cics.nearest_map().map(Map::full_name),
        routing?: cics.routing.map(|routing| object! {
            dyrblgth: routing.dyrblgth,
            buffer: Text(routing.buffer),
            routed?: routing.routed.map(receipt),
        }),
        notes: notes(cics.notes()),
    }
}

fn receipt(receipt: cics::Receipt<'_>) -> impl Serialize {
    object! {
        resp: receipt.resp().name(),
        eibresp: receipt.resp().eibresp(),
        cause: receipt.cause.name(),
        grounds..: grounds(receipt.cause.reason(), receipt.basis),
        receive: Text(receipt.receive),
        map?: receipt.map.map(Map::name),
        mapset?: receipt.map.map(Map::mapset),
        fields?: receipt.area.map(|_| Vec::from_iter(receipt.fields().map(|mapped| object! {
            name: mapped.field.name(),
            l: mapped.l,
            f: byte(mapped.f),
            i: Text(mapped.i),
        }))),
        area?: receipt.area.map(Text),
    }
}

/// One prediction, one for each MID that may apply, or one for each form of bypass.
fn all_ims(all: &[ims::Prediction<'_>]) -> impl Serialize {
    let (only, mids, forms) = match *all {
        [] => (None, None, None),
        [only] => (Some(only), None, None),
        [first, ..] if first.form() == Form::Mfs => (None, Some(all), None),
        [edt, edtn, ..] => (None, None, Some((edt, edtn))),
    };
    object! {
        ims?: only.map(of_ims),
        ims_mids?: mids.map(|mids| Vec::from_iter(mids.iter().copied().map(of_ims))),
        forms..: forms.map(|(edt, edtn)| object! { ims_edt: of_ims(edt), ims_edtn: of_ims(edtn) }),
    }
}

fn of_ims(ims: ims::Prediction<'_>) -> impl Serialize {
    let (function, lterm, transaction) = match ims.action() {
        Action::Function(function) => (Some(function.name()), None, None),
        Action::Switch => (None, ims.destination(), None),
        _ => (None, None, ims.destination()),
    };
    let segments = ims.segments().enumerate().map(move |(at, data)| {
        object! {
            segment..: segment(ims, data),
            fields: Vec::from_iter(ims.parts(at).iter().map(|part| object! {
                name: part.name.as_deref(),
                state?: part.state.map(FieldState::name),
                source: part.source.name(),
                offset: part.span.start + 4,
                data: Text(data.slice(part.span.clone())),
            })),
        }
    });
    object! {
        action: ims.action().name(),
        form: ims.form().name(),
        mode: ims.mode().name(),
        function?: function,
        lterm?: lterm,
        transaction?: transaction,
        first..: ims.data().map(|data| object! { segment..: segment(ims, data), after_spa: ims.follows_spa() }),
        format?: ims.format(),
        mid?: ims.mid(),
        segments?: ims.mid().and(ims.data()).map(|_| Vec::from_iter(segments)),
        grounds..: grounds(ims.reason(), ims.basis()),
        notes: notes(ims.notes()),
    }
}

/// LL counts itself and ZZ.
fn segment<'a>(ims: ims::Prediction<'_>, data: Masked<'a>) -> impl Serialize + use<'a> {
    object! { ll: data.len() + 4, zz: Masked::open(&ims.zz()).to_string(), data: Text(data) }
}

fn grounds(reason: &'static str, basis: Basis) -> impl Serialize {
    object! {
        reason: reason,
        rules: Vec::from_iter(basis.rules()),
        certainty: basis.certainty().name(),
        observed: basis.is_observed(),
    }
}

fn notes(notes: Vec<Note>) -> impl Serialize {
    Vec::from_iter(notes.into_iter().map(Text))
}

/// Text of which any part is masked is null, so that no script takes the stars for data.
fn open_or_masked(FieldText { text, is_masked }: FieldText) -> [Option<String>; 2] {
    if is_masked { [None, Some(text)] } else { [Some(text), None] }
}

fn text(text: FieldText) -> impl Serialize {
    let [open, masked] = open_or_masked(text);
    object! { text: open, masked?: masked }
}

/// A flag that is left out unless it is true.
fn only_if(holds: bool) -> Option<bool> {
    holds.then_some(true)
}

fn position(address: Address, size: ScreenSize) -> impl Serialize {
    let (row, column) = size.row_and_column(address);
    object! { address: address.get(), row: row, column: column }
}

fn key_and_cursor(aid: Aid, cursor: Option<Address>, size: ScreenSize) -> impl Serialize {
    object! { aid: Text(aid), cursor: cursor.map(|cursor| position(cursor, size)) }
}

fn orders(pieces: Vec<Piece<'_>>) -> impl Serialize {
    Vec::from_iter(pieces.into_iter().map(|piece| {
        object! { offset: piece.offset, bytes: Text(piece.bytes), order: piece.order, meaning: piece.meaning }
    }))
}

fn structured_fields(fields: StructuredFields<'_>) -> impl Serialize + use<> {
    Vec::from_iter(fields.flatten().map(|field| {
        object! { id: byte(field.body()[0]), name?: field.name(), length: field.span().len() }
    }))
}
