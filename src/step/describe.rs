//! Sessions and records, each on one line.

use std::fmt::Write;

use crate::base::text::{counted, lapse};
use crate::base::{Side, Zone};
use crate::datastream::{Aid, Command, Outbound};
use crate::session::{
    Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session, Transfer, TransferResult,
};

fn joined(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// A session's ends and its day.
pub(crate) fn connection(session: &Session, zone: Zone) -> String {
    joined([
        session.client.zip(session.host).map(|(client, host)| format!("{client} → {host}")),
        session.is_encrypted.then(|| "TLS".to_owned()),
        zone.day(session.start()),
        session.joined_late.then(|| "joined in mid-session".to_owned()),
    ])
}

/// A session's device and application.
pub(crate) fn device(session: &Session) -> String {
    joined([
        session.terminal_type.clone(),
        session.is_printer.then(|| "printer".to_owned()),
        session.lu.as_ref().map(|lu| format!("LU {lu}")),
        session.application.as_ref().map(|name| format!("application {name}")),
    ])
}

/// All that is known of a session, with the LU first, by which people know it.
pub(crate) fn session(session: &Session, zone: Zone) -> String {
    joined([
        session.lu.clone(),
        session.user.clone(),
        Some(connection(session, zone)),
        session.terminal_type.clone(),
        session.application.clone(),
    ])
}

/// A host record on one line.
pub(crate) fn output(output: &Output<'_>) -> String {
    let mut text =
        String::with_capacity(80) + output.command.map_or("not a 3270 command", Command::name);
    if let Ok(outbound) = Outbound::parse(output.bytes.unmasked()) {
        let names: Vec<_> = outbound
            .structured_fields()
            .flatten()
            .take(3)
            .map(|field| field.name().unwrap_or("unknown"))
            .collect();
        text.extend((!names.is_empty()).then(|| format!(": {}", names.join(", "))));
    }
    // Writing to memory cannot fail.
    if let Some(wcc) = output.wcc {
        _ = write!(text, " ({wcc})");
    }
    if let Some(time) = output.response_time {
        text.extend([" after ", &lapse(time)]);
    }
    text + if output.is_whole { "" } else { ", cut short" }
}

/// A terminal's answer on one line.
pub(crate) fn reply(reply: &Reply<'_>) -> String {
    let what = match reply.answers {
        Some(command) => format!("answer to {}", command.name()),
        None if reply.aid == Aid::STRUCTURED_FIELD => "structured fields".to_owned(),
        None => "answer to a read".to_owned(),
    };
    format!("{what}, {}", counted(reply.bytes.len(), "byte"))
}

/// A BIND on one line.
pub(crate) fn bind(bind: &Bind) -> String {
    let application = bind.application.as_ref().map_or(String::new(), |name| format!(" by {name}"));
    let ru = bind.inbound_ru.map_or(String::new(), |size| format!(", inbound RUs of {size} bytes"));
    format!(
        "BIND{application}: screen {}, alternate {}{ru}",
        bind.default_size, bind.alternate_size
    )
}

/// Traffic that is not 3270 data, on one line.
pub(crate) fn message(message: &Message<'_>) -> String {
    let text = message.text.map_or("(masked, as it may be a password)".to_owned(), |text| {
        text.to_string().replace('\n', " ⏎ ")
    });
    let wait =
        message.response_time.map_or(String::new(), |time| format!(" after {}", lapse(time)));
    match (message.key, message.kind) {
        (Some(key), _) => format!("{key} (sent as Telnet {text})"),
        (None, MessageKind::Negotiation) => format!("{}: {text}", message.from.name()),
        (None, kind) => {
            format!("{} {}{wait}: {text}", message.from.name(), kind.name().to_uppercase())
        }
    }
}

/// Whether a message is shown only on request.
pub(crate) fn is_routine(message: &Message<'_>) -> bool {
    message.key.is_none()
        && matches!(message.kind, MessageKind::Negotiation | MessageKind::Response)
}

/// A file transfer on one line. Its finding has the words of a failure.
pub(crate) fn transfer(transfer: &Transfer) -> String {
    let at_least = if transfer.is_partial { "at least " } else { "" };
    let time = transfer.duration.map_or(String::new(), |time| format!(" in {}", lapse(time)));
    let result = match transfer.result {
        TransferResult::Unknown => "its end is not in the capture".to_owned(),
        TransferResult::Complete => transfer.message.clone().unwrap_or("complete".to_owned()),
        result => result.name().to_owned(),
    };
    let (mode, bytes) = (transfer.mode.name().to_uppercase(), counted(transfer.bytes, "byte"));
    format!("IND$FILE {} ({mode}), {at_least}{bytes}{time}: {result}", transfer.noun())
}

/// A change of system, in a sentence.
pub(crate) fn system(session: &Session, evidence: &str) -> String {
    match session.system {
        Some(system) => format!("The system is {system}, by {evidence}."),
        None => format!("The terminal has left that system, by {evidence}."),
    }
}

/// Who ended a session and how, if that was seen.
pub(crate) fn ending(session: &Session) -> Option<String> {
    let who = session.ended_by.map(Side::name)?;
    Some(format!("The {who} {} the connection.", if session.is_reset { "reset" } else { "closed" }))
}

/// Said once in a report for people.
pub(crate) const REMARK: &str = "Nothing names the code page, so 037 is assumed. Some text has characters, \
    such as $, @, [ or letters with accents, that other pages read differently. --codepage names the page.";

/// Whether a character of page 037 is another in other Latin pages.
fn varies(character: char) -> bool {
    matches!(character, '!' | '#' | '$' | '@' | '['..='^' | '`' | '{'..='~' | '\u{A1}'..='\u{FF}')
}

/// Whether an event has unmasked text that the assumed code page may read wrongly.
pub(crate) fn guesses_characters(event: &Event<'_>) -> bool {
    let Some(session) = event.session.filter(|session| session.assumes_code_page) else {
        return false;
    };
    match event.kind {
        EventKind::Output(output) => {
            output.phrases.is_some_and(|phrases| phrases.text().contains(varies))
        }
        EventKind::Input(input) => {
            let data = input
                .sent
                .iter()
                .map(|field| input.bytes.slice(field.span.clone()))
                .chain(input.text);
            let mut bytes = data.filter_map(|data| data.visible()).flatten();
            bytes.any(|&byte| varies(session.code_page.character(byte)))
        }
        _ => false,
    }
}
