//! The `exchange` object, and the members for a message of the system.

use super::text::text;
use crate::base::Check;
use crate::cics::{Cause, Resp};
use crate::ims::Action;
use crate::report::json::{List, Members, OrNull, Text, object};
use crate::report::typed::TypedField;
use crate::session::Exchange;
use crate::system::{System, SystemMessage};

pub(super) fn exchange(exchange: &Exchange<'_>, typed: Vec<TypedField>) -> impl Members {
    object! {
        "record": exchange.record,
        "aid": Text(exchange.aid),
        "system": OrNull(exchange.system.map(System::name)),
        "transaction": exchange.transaction,
        "map": exchange.map.map(|map| map.name()),
        "mid": exchange.mid,
        "typed": List(typed.into_iter().map(|field| object! {
            "name": field.name.as_deref(),
            "label": field.label.as_deref(),
            ..field.row_and_column.map(|(row, column)| object! { "row": row, "column": column }),
            "state": field.state.name(),
            ..text(field.text, field.is_masked),
        })),
        "resp": exchange.resp().map(Resp::name),
        "cause": exchange.cause.map(Cause::name),
        "starts_task": exchange.cause.map(|_| exchange.starts_task),
        "action": exchange.action.map(Action::name),
        "answer": exchange.answer.name(),
        "response_us": exchange.response_time,
        "waited_us": exchange.waited,
        "host_us": exchange.host_time,
        "network_us": exchange.response_time.zip(exchange.host_time).map(|(all, host)| all.saturating_sub(host)),
        "resent_us": exchange.resent_for,
        "retransmissions": exchange.retransmissions,
        "zero_windows": exchange.zero_windows,
        "text": exchange.text,
        "repeated": exchange.is_repeat.then_some(true),
        "answer_map": exchange.answer_map,
        ..exchange.message.map(system_message),
        "check": exchange.check.map(Check::name),
    }
}

pub(super) fn system_message(message: &SystemMessage) -> impl Members {
    object! {
        "message": object! { "id": &message.id, "text": &message.text, "meaning": message.meaning() },
        "abend": message.abend.as_ref(),
    }
}
