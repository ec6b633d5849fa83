//! Sessions and records, each on one line.

use crate::base::text::counted;
use crate::datastream::{Aid, Command, Outbound};
use crate::session::{Bind, Output, Reply, Session};

fn joined(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// A session's ends and its day.
pub(super) fn connection(session: &Session) -> String {
    joined([
        session.client.zip(session.host).map(|(client, host)| format!("{client} → {host}")),
        session.is_encrypted.then(|| "TLS".to_owned()),
        session.started.map(|time| time.to_jiff().strftime("%F UTC").to_string()),
        session.joined_late.then(|| "joined in mid-session".to_owned()),
    ])
}

/// A session's device and application.
pub(super) fn device(session: &Session) -> String {
    joined([
        session.terminal_type.clone(),
        session.is_printer.then(|| "printer".to_owned()),
        session.lu.as_ref().map(|lu| format!("LU {lu}")),
        session.application.as_ref().map(|name| format!("application {name}")),
    ])
}

/// All that is known of a session, with the LU first, by which people know it.
pub(super) fn session(session: &Session) -> String {
    joined([
        session.lu.clone(),
        Some(connection(session)),
        session.terminal_type.clone(),
        session.application.clone(),
    ])
}

/// A host record on one line.
pub(super) fn output(output: &Output<'_>) -> String {
    let mut text = output.command.map_or("not a 3270 command", Command::name).to_owned();
    if let Ok(outbound) = Outbound::parse(output.bytes.unmasked()) {
        let names: Vec<_> = outbound
            .structured_fields()
            .flatten()
            .take(3)
            .map(|field| field.name().unwrap_or("unknown"))
            .collect();
        text.extend((!names.is_empty()).then(|| format!(": {}", names.join(", "))));
    }
    text.extend(output.wcc.map(|wcc| format!(" ({wcc})")));
    let is_new_screen =
        matches!(output.command, Some(Command::EraseWrite | Command::EraseWriteAlternate));
    text.extend(
        output
            .screen
            .filter(|_| is_new_screen)
            .and_then(|screen| screen.title())
            .map(|title| format!(" \"{title}\"")),
    );
    text + if output.is_whole { "" } else { ", cut short" }
}

/// A terminal's answer on one line.
pub(super) fn reply(reply: &Reply<'_>) -> String {
    let what = match reply.answers {
        Some(command) => format!("answer to {}", command.name()),
        None if reply.aid == Aid::STRUCTURED_FIELD => "structured fields".to_owned(),
        None => "answer to a read".to_owned(),
    };
    format!("{what}, {}", counted(reply.bytes.len(), "byte"))
}

/// A BIND on one line.
pub(super) fn bind(bind: &Bind) -> String {
    let application = bind.application.as_ref().map_or(String::new(), |name| format!(" by {name}"));
    let ru = bind.inbound_ru.map_or(String::new(), |size| format!(", inbound RUs of {size} bytes"));
    format!(
        "BIND{application}: screen {}, alternate {}{ru}",
        bind.default_size, bind.alternate_size
    )
}
