//! The JSON object that `docs/json.md` promises for each event, built the plain way.

use std::time::Duration;

use dissect3270::datastream::{Address, ScreenSize, StructuredField, StructuredFields};
use dissect3270::internal::FieldText;
use dissect3270::internal::Options;
use dissect3270::{
    Basis, Event, EventKind, Exchange, FieldInput, Input, Masked, Output, Session, Side, System,
    SystemMessage, cics, ims,
};
use serde_json::{Map, Value, json};

use crate::harness::readable;

fn hex(bytes: Masked<'_>) -> String {
    let digit = |value: u8| char::from(b"0123456789ABCDEF"[usize::from(value)]);
    readable(bytes)
        .into_iter()
        .flat_map(|byte| byte.map_or(['*'; 2], |byte| [digit(byte / 16), digit(byte % 16)]))
        .collect()
}

fn byte(value: u8) -> String {
    hex(Masked::open(&[value]))
}

fn micros(time: Option<Duration>) -> Option<u64> {
    time.map(|time| time.as_micros() as u64)
}

/// A flag that is left out unless it is true.
fn rare(holds: bool) -> Option<bool> {
    holds.then_some(true)
}

fn joined<const N: usize>(objects: [Value; N]) -> Value {
    let members = objects
        .into_iter()
        .flat_map(|object| if let Value::Object(members) = object { members } else { Map::new() });
    Value::Object(members.collect())
}

fn position(address: Address, size: ScreenSize) -> Value {
    let (at, columns) = (u32::from(address.get()), u32::from(size.columns()));
    json!({"address": at, "row": at / columns + 1, "column": at % columns + 1})
}

fn grounds(reason: &str, basis: Basis) -> Value {
    json!({"reason": reason, "rules": basis.rules().collect::<Vec<_>>(), "certainty": basis.certainty().name(), "observed": basis.is_observed()})
}

fn receipt(receipt: &cics::Receipt<'_>) -> Value {
    let field = |mapped: cics::MappedField<'_>| json!({"name": mapped.field.name(), "l": mapped.l, "f": byte(mapped.f), "i": hex(mapped.i)});
    let own = json!({
        "resp": receipt.resp().name(), "eibresp": receipt.resp().eibresp(), "cause": receipt.cause.name(),
        "receive": hex(receipt.receive),
        "map": receipt.map.map(|map| map.name()), "mapset": receipt.map.map(|map| map.mapset()),
        "fields": receipt.area.map(|_| receipt.fields().map(field).collect::<Vec<_>>()), "area": receipt.area.map(hex),
    });
    joined([own, grounds(receipt.cause.reason(), receipt.basis)])
}

fn some<T>(items: impl Iterator<Item = T>) -> Option<Vec<T>> {
    Some(items.collect::<Vec<_>>()).filter(|items| !items.is_empty())
}

fn cics(cics: &cics::Prediction<'_>, input: &Input<'_>) -> Value {
    let routing = |routing: cics::Routing<'_>| json!({"dyrblgth": routing.dyrblgth, "buffer": hex(routing.buffer), "routed": routing.routed.as_ref().map(receipt)});
    let own = json!({
        "eibaid": byte(input.aid.code()), "dfhaid": input.aid.dfhaid().map(|name| format!("DFH{name}")),
        "eibcposn": input.cursor.map(Address::get), "transaction": cics.transaction, "starts_task": cics.starts_task,
        "check": cics.check.map(|check| check.name()), "handled_by": cics.handled_by.map(|handler| handler.to_string()), "abend": cics.abend,
        "map_match": cics.map_match().map(|how| how.name()), "nearest_map": cics.nearest_map().map(|map| format!("{}.{}", map.mapset(), map.name())),
        "other_maps": some(cics.other_maps().map(|map| map.name())), "other_mapsets": some(cics.other_maps().map(|map| map.mapset())),
        "also": some(cics.other_receipts().map(|other| receipt(&other))), "routing": cics.routing.map(routing), "notes": cics.notes().iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    joined([receipt(&cics.receipt), own])
}

fn ims(ims: &ims::Prediction<'_>) -> Value {
    let destination = match ims.action() {
        ims::Action::Function(function) => json!({"function": function.name()}),
        ims::Action::Switch => json!({"lterm": ims.destination()}),
        _ => json!({"transaction": ims.destination()}),
    };
    let zz = hex(Masked::open(&ims.zz()));
    let segment = |(at, data): (usize, Masked<'_>)| {
        let fields = ims.parts(at).iter().map(|part| json!({
            "name": part.name.as_deref(), "state": part.state.map(|state| state.name()), "source": part.source.name(),
            "offset": part.span.start + 4, "data": hex(data)[2 * part.span.start..2 * part.span.end],
        }));
        json!({"ll": data.len() + 4, "zz": zz, "data": hex(data), "fields": fields.collect::<Vec<_>>()})
    };
    let first = ims.data().map(|data| json!({"ll": data.len() + 4, "zz": zz, "data": hex(data), "after_spa": ims.follows_spa()}));
    let own = json!({
        "action": ims.action().name(), "form": ims.form().name(), "mode": ims.mode().name(), "format": ims.format(), "mid": ims.mid(),
        "segments": ims.mid().and(ims.data()).map(|_| ims.segments().enumerate().map(segment).collect::<Vec<_>>()), "notes": ims.notes().iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    joined([own, destination, first.into(), grounds(ims.reason(), ims.basis())])
}

fn text(text: Option<String>, is_masked: bool) -> Value {
    if is_masked { json!({"masked": text}) } else { json!({"text": text}) }
}

fn is_masked(field: &FieldInput<'_>, input: &Input<'_>) -> bool {
    field.data.is_some_and(|data| data.visible().is_none())
        || (field.is_hidden && !input.screen.shows_hidden())
}

fn is_changed(field: &FieldInput<'_>) -> bool {
    ["entered", "erased"].contains(&field.state.name())
}

/// The `typed` of the key's exchange.
pub(crate) fn typed(input: &Input<'_>) -> Value {
    let whole = input.text.map(|data| {
        let shown = text(Some(data.redacted(input.screen.code_page)), data.visible().is_none());
        joined([json!({"state": "entered"}), shown])
    });
    let fields = input.fields().filter(is_changed).map(|field| {
        let (row, column) = input.screen.size().row_and_column(field.address);
        let label = input.screen.label(field.address).filter(|_| field.name.is_none());
        let own = json!({"name": field.name, "label": label, "row": row, "column": column, "state": field.state.name()});
        joined([own, text(input.text_of(&field), is_masked(&field, input))])
    });
    whole.into_iter().chain(fields).collect()
}

fn input(input: &Input<'_>, session: &Session, options: Options) -> Value {
    let fields = input.fields().map(|field| {
        let before = input.text_before(&field).filter(|_| is_changed(&field));
        let before = before.map(|FieldText { text, is_masked }| if is_masked { json!({"before_masked": text}) } else { json!({"before": text}) });
        let own = json!({"state": field.state.name(), "hidden": field.is_hidden, "name": field.name});
        let more = options.verbose.then(|| json!({"label": input.screen.label(field.address), "attribute": field.attribute.map(|attribute| byte(attribute.code()))}));
        joined([position(field.address, input.screen.size()), own, text(input.text_of(&field), is_masked(&field, input)), before.into(), more.into()])
    });
    let predictions = match input.ims {
        [] | [_] => json!({"ims": input.ims.first().map(ims)}),
        [first, ..] if first.form() == ims::Form::Mfs => {
            json!({"ims_mids": input.ims.iter().map(ims).collect::<Vec<_>>()})
        }
        [edt, edtn, ..] => json!({"ims_edt": ims(edt), "ims_edtn": ims(edtn)}),
    };
    let own = json!({
        "type": "input", "record": input.record, "aid": input.aid.to_string(), "cursor": input.cursor.map(|cursor| position(cursor, input.screen.size())),
        "fields": fields.collect::<Vec<_>>(), "screen_known": input.screen.is_known(), "in_transaction": session.transaction,
        "system": input.system.map(System::name), "partition": input.partition, "transfer": rare(input.is_transfer), "crossed": rare(input.crossed), "doubtful": rare(input.is_doubtful),
        "aid_assumed": rare(input.data_offset == 0), "incomplete": rare(!input.is_whole), "cics": input.cics.map(|prediction| cics(prediction, input)), "screen": options.screens.then(|| input.screen.rows()),
    });
    let unformatted = input
        .text
        .map(|data| text(Some(data.redacted(session.code_page)), data.visible().is_none()));
    joined([own, predictions, unformatted.into()])
}

fn message(message: Option<&SystemMessage>) -> Value {
    message.map(|message| json!({"message": {"id": message.id, "text": message.text, "meaning": message.meaning()}, "abend": message.abend})).into()
}

fn structured_fields(record: Masked<'_>, from: Side) -> Option<Vec<Value>> {
    let starts: &[u8] = if from == Side::Host { &[0xF3, 0x11] } else { &[0x88] };
    let record = Some(record.unmasked()).filter(|record| starts.contains(&record[0]))?;
    let object = |field: StructuredField<'_>| json!({"id": byte(field.body()[0]), "name": field.name(), "length": field.span().len()});
    Some(StructuredFields::new(record, 1, from).flatten().map(object).collect())
}

fn output(output: &Output<'_>, options: Options) -> Value {
    let wcc = output.wcc.map(|wcc| json!({"wcc": byte(wcc.code()), "unlock": wcc.code() & 2 != 0, "reset_mdt": wcc.code() & 1 != 0}));
    let screen = output
        .screen
        .filter(|_| options.screens)
        .map(|screen| json!({"screen": screen.rows(), "screen_known": screen.is_known()}));
    let own = json!({
        "type": "output", "record": output.record, "command": output.command.map(|command| command.name()), "length": output.bytes.len(),
        "structured_fields": structured_fields(output.bytes, Side::Host),
        "response_us": micros(output.response_time), "incomplete": rare(!output.is_whole), "printer": rare(output.screen.is_none()),
        "ims": output.ims_read.map(|read| json!({"read": read.name(), "reason": read.reason(), "rules": ["IMS-30"], "certainty": "documented"})),
    });
    let named =
        |(name, shown, is_masked)| joined([json!({"name": name}), text(Some(shown), is_masked)]);
    let map = output.map_name().map(|map| json!({"map": map, "fields": output.named_fields().map(|(name, found)| named((name, found.text, found.is_masked))).collect::<Vec<_>>()}));
    joined([own, wcc.into(), screen.into(), map.into(), message(output.message)])
}

fn exchange(exchange: &Exchange<'_>) -> Value {
    let network = exchange.response_time.zip(exchange.host_time).map(|(whole, host)| whole - host);
    let own = json!({
        "type": "exchange", "record": exchange.record, "aid": exchange.aid.to_string(), "system": exchange.system.map(System::name),
        "transaction": exchange.transaction, "map": exchange.map.map(|map| map.name()), "resp": exchange.resp().map(cics::Resp::name),
        "cause": exchange.cause.map(cics::Cause::name), "starts_task": exchange.cause.and(Some(exchange.starts_task)), "action": exchange.action.map(ims::Action::name),
        "answer": exchange.answer.name(), "response_us": micros(exchange.response_time), "waited_us": micros(exchange.waited), "host_us": micros(exchange.host_time),
        "network_us": micros(network), "resent_us": micros(exchange.resent_for), "retransmissions": exchange.retransmissions, "zero_windows": exchange.zero_windows,
        "mid": exchange.mid, "answer_map": exchange.answer_map, "repeated": rare(exchange.is_repeat), "text": exchange.text, "check": exchange.check.map(|check| check.name()),
    });
    joined([own, message(exchange.message)])
}

/// `time` is in nanoseconds, and `orders` is left out.
pub(crate) fn expected(event: &Event<'_>, options: Options) -> Option<Value> {
    let ends = |session: &Session| json!({"client": session.client.map(|end| end.to_string()), "host": session.host.map(|end| end.to_string())});
    let own = match (event.kind, event.session) {
        (EventKind::Input(key), Some(session)) if !options.brief => input(key, session, options),
        (EventKind::Output(record), _) if !options.brief => output(record, options),
        (EventKind::Exchange(found), _) if options.brief => exchange(found),
        _ if options.brief && event.is_part_of_transfer() => return None,
        (EventKind::Transfer(transfer), _) => json!({
            "type": "transfer", "record": transfer.record, "direction": transfer.direction.map(|way| way.name()), "mode": transfer.mode.name(),
            "bytes": transfer.bytes, "incomplete": rare(transfer.is_partial), "duration_us": micros(transfer.duration), "result": transfer.result.name(),
            "message": transfer.message.as_ref().map(|text| json!({"id": transfer.message_id(), "text": text})),
        }),
        (EventKind::Reply(reply), _) => json!({
            "type": "reply", "record": reply.record, "aid": reply.aid.to_string(), "cursor": reply.cursor.map(|cursor| position(cursor, reply.size)),
            "answers": reply.answers.map(|command| command.name()), "length": reply.bytes.len(), "structured_fields": structured_fields(reply.bytes, Side::Terminal),
        }),
        (EventKind::SessionStart, Some(session)) => {
            joined([json!({"type": "session-start"}), ends(session)])
        }
        (EventKind::SessionEnd, Some(session)) => joined([
            ends(session),
            json!({
                "type": "session-end", "terminal_type": session.terminal_type, "lu": session.lu, "application": session.application, "user": session.user,
                "system": session.system.map(System::name), "codepage": session.code_page.to_string(), "printer": session.is_printer, "tls": session.is_encrypted,
                "joined_late": session.joined_late, "ended_by": session.ended_by.map(|side| side.name()), "reset": session.is_reset,
            }),
        ]),
        (EventKind::System(evidence), Some(session)) => {
            json!({"type": "system", "system": session.system.map(System::name), "evidence": evidence})
        }
        (EventKind::Bind(bind), _) => json!({
            "type": "bind", "application": bind.application, "default_size": bind.default_size.to_string(), "alternate_size": bind.alternate_size.to_string(),
            "inbound_ru": bind.inbound_ru, "outbound_ru": bind.outbound_ru,
        }),
        (EventKind::Message(message), _) => json!({
            "type": message.kind.name(), "from": message.from.name(), "text": message.text.map(ToString::to_string), "key": message.key,
            "response_us": micros(message.response_time), "screen": message.screen.filter(|_| options.screens).map(|screen| screen.rows()),
        }),
        (EventKind::Finding(finding), _) => {
            json!({"type": "finding", "code": finding.code.name(), "message": finding.message, "offset": finding.offset, "record": finding.record})
        }
        (EventKind::Reading(text), _) => json!({"type": "reading", "message": text}),
        _ => return None,
    };
    let place = json!({"session": event.session.map(|session| session.number), "frame": event.place.frame(), "line": event.place.line(), "time": event.place.time().map(|time| time.unix_nanos())});
    Some(joined([place, own]))
}

/// The hex of the record that an event is about.
pub(crate) fn record(event: &Event<'_>) -> Option<String> {
    match event.kind {
        EventKind::Input(input) => Some(hex(input.bytes)),
        EventKind::Output(output) => Some(hex(output.bytes)),
        EventKind::Reply(reply) => Some(hex(reply.bytes)),
        _ => None,
    }
}
