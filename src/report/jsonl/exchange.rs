//! The `exchange` object, and the members for a message of the system.

use crate::base::Check;
use crate::cics::{Cause, Resp};
use crate::ims::Action;
use crate::report::json::{Members, OrNull, Text, object};
use crate::session::Exchange;
use crate::system::{System, SystemMessage};

pub(super) fn exchange(exchange: &Exchange<'_>) -> impl Members {
    object! {
        "record": exchange.record,
        "aid": Text(exchange.aid),
        "system": OrNull(exchange.system.map(System::name)),
        "transaction": exchange.transaction,
        "map": exchange.map.map(|map| map.name()),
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
