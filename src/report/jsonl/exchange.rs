//! The JSON members of an exchange, a system and its message.

use crate::base::Check;
use crate::cics::{Cause, Resp};
use crate::ims::Action;
use crate::report::json::{Json, key};
use crate::session::Exchange;
use crate::system::{System, SystemMessage};

#[inline]
pub(super) fn system(json: &mut Json<'_>, system: Option<System>) {
    match system {
        Some(system) => json.word(key!("system"), system.name()),
        None => json.raw(",\"system\":null"),
    };
}

pub(super) fn message(json: &mut Json<'_>, message: &SystemMessage) {
    json.string(",\"message\":{\"id\":", &message.id).string(key!("text"), &message.text);
    json.when(key!("meaning"), message.meaning(), Json::word).raw("}");
    json.optional(key!("abend"), message.abend.as_deref());
}

pub(super) fn exchange(json: &mut Json<'_>, exchange: &Exchange<'_>) {
    json.number(key!("record"), exchange.record).display(key!("aid"), exchange.aid);
    system(json, exchange.system);
    json.optional(key!("transaction"), exchange.transaction)
        .optional(key!("map"), exchange.map.map(|map| map.name()))
        .when(key!("resp"), exchange.resp().map(Resp::name), Json::word)
        .when(key!("cause"), exchange.cause.map(Cause::name), Json::word)
        .when(key!("starts_task"), exchange.cause.map(|_| exchange.starts_task), Json::flag)
        .when(key!("action"), exchange.action.map(Action::name), Json::word)
        .word(key!("answer"), exchange.answer.name());
    let network_time =
        exchange.response_time.zip(exchange.host_time).map(|(all, host)| all.saturating_sub(host));
    json.when(key!("response_us"), exchange.response_time, Json::micros)
        .when(key!("waited_us"), exchange.waited, Json::micros)
        .when(key!("host_us"), exchange.host_time, Json::micros)
        .when(key!("network_us"), network_time, Json::micros)
        .when(key!("resent_us"), exchange.resent_for, Json::micros)
        .number(key!("retransmissions"), exchange.retransmissions)
        .number(key!("zero_windows"), exchange.zero_windows)
        .optional(key!("text"), exchange.text);
    exchange.message.into_iter().for_each(|found| message(json, found));
    json.when(key!("check"), exchange.check.map(Check::name), Json::word);
}
