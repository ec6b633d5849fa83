//! The objects for a session as a whole, and for what it has besides 3270 records.

use crate::base::{Finding, Side};
use crate::report::Options;
use crate::report::json::{List, Members, OrNull, Text, object};
use crate::session::{Bind, Message, Session, Transfer, TransferDirection};
use crate::system::System;

pub(super) fn ends(session: &Session) -> impl Members {
    session
        .client
        .zip(session.host)
        .map(|(client, host)| object! { "client": client, "host": host })
}

/// All that is known of a session at its end.
pub(in crate::report) fn session_members(session: &Session) -> impl Members {
    object! {
        ..ends(session),
        "terminal_type": session.terminal_type.as_ref(),
        "lu": session.lu.as_ref(),
        "application": session.application.as_ref(),
        "user": session.user.as_ref(),
        "system": session.system.map(System::name),
        "codepage": Text(session.code_page),
        "printer": session.is_printer,
        "tls": session.is_encrypted,
        "joined_late": session.joined_late,
        "ended_by": OrNull(session.ended_by.map(Side::name)),
        "reset": session.is_reset,
    }
}

pub(super) fn system(session: &Session, evidence: &str) -> impl Members {
    object! { "system": OrNull(session.system.map(System::name)), "evidence": evidence }
}

pub(super) fn transfer(transfer: &Transfer) -> impl Members {
    object! {
        "record": transfer.record,
        "direction": OrNull(transfer.direction.map(TransferDirection::name)),
        "mode": transfer.mode.name(),
        "bytes": transfer.bytes,
        "incomplete": transfer.is_partial.then_some(true),
        "duration_us": transfer.duration,
        "result": transfer.result.name(),
        "message": transfer.message.as_ref().map(|text| object! { "id": transfer.message_id(), "text": text }),
    }
}

pub(super) fn bind(bind: &Bind) -> impl Members {
    object! {
        "application": bind.application.as_ref(),
        "default_size": Text(bind.default_size),
        "alternate_size": Text(bind.alternate_size),
        "inbound_ru": bind.inbound_ru,
        "outbound_ru": bind.outbound_ru,
    }
}

pub(super) fn message(message: &Message<'_>, options: &Options) -> impl Members {
    object! {
        "from": message.from.name(),
        "text": message.text.map(Text),
        "key": message.key,
        "response_us": message.response_time,
        "screen": message.screen.filter(|_| options.screens).map(|screen| List(screen.rows())),
    }
}

pub(super) fn finding(finding: &Finding) -> impl Members {
    object! {
        "code": finding.code.name(),
        "message": &finding.message,
        "offset": finding.offset,
        "record": finding.record,
    }
}
