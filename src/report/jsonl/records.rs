//! The objects for 3270 records: `output`, `input` and `reply`.

use super::text::text;
use super::{exchange, predictions};
use crate::datastream::{Address, Aid, Command, Inbound, Outbound, ScreenSize, StructuredFields};
use crate::report::Options;
use crate::report::dissect::{self, Piece};
use crate::report::json::{Byte, JsonObject, List, Members, OrNull, Text, Value, Word, object};
use crate::screen::FieldState;
use crate::session::{FieldInput, Input, Output, Reply, Session};
use crate::system::System;

pub(super) fn output(output: &Output<'_>, session: &Session, options: &Options) -> impl Members {
    let is_structured = output.command == Some(Command::WriteStructuredField);
    let structured = is_structured.then(|| Outbound::parse(output.bytes.unmasked()).ok()).flatten();
    object! {
        "record": output.record,
        "command": output.command.map(Command::name),
        ..output.wcc.map(|wcc| object! {
            "wcc": Byte(wcc.code()),
            "unlock": wcc.unlocks_keyboard(),
            "reset_mdt": wcc.resets_mdt(),
        }),
        "length": output.bytes.len(),
        "response_us": output.response_time,
        ..output.message.map(exchange::system_message),
        ..output.map_name().map(|map| object! {
            "map": map,
            "fields": List(output.named_fields().map(|(name, found)| object! {
                "name": name,
                ..text(found.text, found.is_masked),
            })),
        }),
        "structured_fields": structured.map(|outbound| structured_fields(outbound.structured_fields())),
        "incomplete": only_if(!output.is_whole),
        "ims": output.ims_read.map(|read| object! {
            "read": read.name(),
            "reason": read.reason(),
            "rules": List(["IMS-30"]),
            "certainty": "documented",
        }),
        "printer": only_if(output.screen.is_none()),
        ..output.screen.filter(|_| options.screens).map(|screen| object! {
            "screen": List(screen.rows()),
            "screen_known": screen.is_known(),
        }),
        "orders": options.verbose.then(|| orders(dissect::output(output, session.code_page))),
    }
}

pub(super) fn input(input: &Input<'_>, session: &Session, options: &Options) -> impl Members {
    object! {
        "record": input.record,
        ..key_and_cursor(input.aid, input.cursor, input.screen.size()),
        "fields": List(input.fields().map(|each| field(each, input, options))),
        ..input.text.map(|data| text(data.redacted(session.code_page), data.visible().is_none())),
        "screen_known": input.screen.is_known(),
        "in_transaction": session.transaction.as_ref(),
        "system": OrNull(input.system.map(System::name)),
        "partition": input.partition,
        "transfer": only_if(input.is_transfer),
        "crossed": only_if(input.crossed),
        "doubtful": only_if(input.is_doubtful),
        "incomplete": only_if(!input.is_whole),
        "aid_assumed": only_if(input.data_offset == 0),
        "cics": input.cics.map(|cics| predictions::cics(cics, input)),
        ..predictions::all_ims(input.ims),
        "screen": options.screens.then(|| List(input.screen.rows())),
        "orders": options.verbose.then(|| orders(dissect::input(input))),
    }
}

#[inline(always)]
fn field(field: FieldInput<'_>, input: &Input<'_>, options: &Options) -> impl JsonObject {
    let is_changed = matches!(field.state, FieldState::Entered | FieldState::Erased);
    object! {
        ..position(field.address, input.screen.size()),
        "state": Word(field.state.name()),
        ..input.text_of(&field).map(|sent| text(sent, input.is_masked(&field))),
        ..is_changed.then(|| input.text_before(&field)).flatten().map(|before| object! {
            "before": OrNull((!before.is_masked).then_some(&before.text)),
            "before_masked": before.is_masked.then_some(&before.text),
        }),
        "hidden": field.is_hidden,
        "name": field.name,
        ..options.verbose.then_some(object! {
            "label": input.screen.label(field.address).as_deref(),
            "attribute": field.attribute.map(|attribute| Byte(attribute.code())),
        }),
    }
}

pub(super) fn reply(reply: &Reply<'_>, session: &Session, options: &Options) -> impl Members {
    let inbound = Inbound::parse(reply.bytes.unmasked(), reply.address_mode).ok();
    let structured = inbound.filter(|_| reply.aid == Aid::STRUCTURED_FIELD);
    object! {
        "record": reply.record,
        ..key_and_cursor(reply.aid, reply.cursor, reply.size),
        "answers": reply.answers.map(Command::name),
        "length": reply.bytes.len(),
        "structured_fields": structured.map(|inbound| structured_fields(inbound.structured_fields())),
        "orders": options.verbose.then(|| orders(dissect::reply(reply, session.code_page))),
    }
}

/// A flag that is left out unless it is true.
#[inline(always)]
fn only_if(holds: bool) -> Option<bool> {
    holds.then_some(true)
}

#[inline(always)]
fn position(address: Address, size: ScreenSize) -> impl JsonObject {
    let (row, column) = size.row_and_column(address);
    object! { "address": address.get(), "row": row, "column": column }
}

#[inline]
fn key_and_cursor(aid: Aid, cursor: Option<Address>, size: ScreenSize) -> impl Members {
    object! { "aid": Text(aid), "cursor": OrNull(cursor.map(|cursor| position(cursor, size))) }
}

fn orders(pieces: Vec<Piece<'_>>) -> impl Value {
    List(pieces.into_iter().map(|piece| {
        object! {
            "offset": piece.offset,
            "bytes": piece.bytes,
            "order": piece.order,
            "meaning": piece.meaning,
        }
    }))
}

fn structured_fields(fields: StructuredFields<'_>) -> impl Value {
    List(fields.flatten().map(|field| {
        object! {
            "id": Byte(field.body()[0]),
            "name": field.name(),
            "length": field.span().len(),
        }
    }))
}
