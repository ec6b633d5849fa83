//! Puts the relay's notices into words, and ends a run with `--once`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;

use super::messages::Messages;
use crate::cli::console::Status;
use crate::read::push::Close;
use crate::relay::{Notice, Notify};

/// With `stop`, the end of the first session ends the recording.
pub(super) fn notify(messages: Messages, stop: Option<SyncSender<Status>>) -> Notify {
    let has_session = AtomicBool::new(false);
    Arc::new(move |notice| {
        match notice {
        Notice::Opened { number, terminal, host } => {
            has_session.store(true, Ordering::Relaxed);
            messages.remark(format!("session {number}: {terminal} is connected to {host}"))
        }
        Notice::Silent { number } => messages.warn(&format!(
            "session {number}: the host has sent nothing yet; if its port is for TLS, give --tls"
        )),
        Notice::Refused { terminal, is_owner_known } => messages.warn(&format!(
    "the connection from {terminal} is refused, because {}. The host would take it for the owner of --cert; --any-user allows that",
    if is_owner_known { "it is another user's" } else { "its user cannot be told" }
)),
Notice::Ended { number, outcome } => {
            let session = number.map_or(String::new(), |number| format!("session {number}: "));
            match &outcome {
                Ok(Close::By(side)) => {
                    messages.remark(format!("{session}closed by the {}", side.name()))
                }
                Ok(Close::ResetBy(side)) => {
                    messages.remark(format!("{session}reset by the {}", side.name()))
                }
                Ok(Close::Unseen) => messages.remark(format!("{session}ended")),
                Err(cause) => messages.error(&format!("{session}{cause}")),
            }
            // A later connection, such as a printer's, must not end the operator's session.
            let is_first =
                number.map_or(!has_session.load(Ordering::Relaxed), |number| number == 1);
            if let Some(stop) = stop.as_ref().filter(|_| is_first) {
                _ = stop.try_send(outcome.map_or(Status::Unusable, |_| Status::Done));
            }
        }
    }
    })
}
