//! One line for each key, with its answer.

use std::borrow::Cow;

use crate::base::Check;
use crate::base::text::lapse;
use crate::report::encode::terminal::{BAD, BOLD, DIM, PLAIN, TextWriter, WARNING};
use crate::session::{Event, EventKind, Exchange};
use crate::step::{Answer, Detail, Step, describe};
use crate::system::System;

const TIME_COLUMN: usize = 6;
const ANSWER_COLUMN: usize = 15;

/// What a session's lines need to know of its latest key.
#[derive(Default)]
pub(super) struct LatestKey {
    /// What was typed with it. `None` before the first key.
    typed: Option<String>,
    /// Its line is still to come.
    is_waiting: bool,
}

pub(super) fn write(event: &Event<'_>, key: &mut LatestKey, writer: &mut TextWriter<'_>) {
    match (event.kind, event.session) {
        (EventKind::Input(input), _) => {
            // What --got finds is no part of the line.
            key.is_waiting = input.cics.is_none_or(|cics| cics.check.is_none());
            key.typed = Some(Step::of(input, Detail::Typing).typing());
        }
        (EventKind::Exchange(exchange), _) => {
            key.is_waiting = false;
            write_exchange(event, exchange, key.typed.as_deref().unwrap_or_default(), writer)
        }
        (EventKind::Message(message), _) if message.key.is_some() => {
            start_line(event, None, writer);
            writer.put(BOLD, message.key.unwrap_or_default());
            writer.end_line();
        }
        (EventKind::Transfer(transfer), _) => {
            start_line(event, None, writer);
            writer.end_clipped(&describe::transfer(transfer));
        }
        // These systems unlock the keyboard first, so the key's own line lacks the real answer.
        (EventKind::Output(output), Some(session))
            if key.typed.is_some()
                && output.answers.is_none()
                && !output.is_repeat
                && matches!(session.system, Some(System::Tso | System::Vm | System::Ims)) =>
        {
            if let Some(text) = output.text {
                start_line(event, Some(output.record), writer);
                writer.end_clipped(&["then → ", text].concat());
            }
        }
        // The key's own line says these.
        (EventKind::Finding(finding), _) if key.is_waiting && finding.code.is_about_answer() => {}
        (EventKind::Finding(finding), _) => {
            start_line(event, finding.record, writer);
            writer.put(WARNING, &format!("FINDING {}: ", finding.code.name()));
            writer.end_clipped(&finding.message);
        }
        (EventKind::SessionEnd, Some(session)) if session.is_reset => {
            start_line(event, None, writer);
            writer.end_clipped(&describe::ending(session).unwrap_or_default());
        }
        (EventKind::Reading(text), _) => writer.paragraph(0, text),
        _ => {}
    }
}

fn start_line(event: &Event<'_>, record: Option<u64>, writer: &mut TextWriter<'_>) {
    if let Some(record) = record {
        writer.put_column(DIM, &format!("#{record}"), 0);
    }
    writer.move_to(TIME_COLUMN);
    if let Some(time) = writer.options.zone.time_of_day(event.place) {
        writer.put_column(DIM, &format!("{time:.0}"), 0);
    }
}

fn write_exchange(
    event: &Event<'_>,
    exchange: &Exchange<'_>,
    typed: &str,
    writer: &mut TextWriter<'_>,
) {
    let answer = Answer::of(exchange, true);
    start_line(event, Some(exchange.record), writer);
    writer.put_column(
        BOLD,
        &exchange.aid.name().map_or_else(|| exchange.aid.to_string().into(), Cow::from),
        5,
    );
    let system =
        exchange.system.filter(|_| exchange.cause.is_none()).map(|system| system.to_string());
    let names = match (exchange.transaction.or(system.as_deref()), exchange.map_name()) {
        (Some(first), Some(map)) => format!("{first} {map}").into(),
        (first, map) => Cow::from(first.or(map).unwrap_or_default()),
    };
    writer.put_column(PLAIN, &names, 12);
    writer.put_column(if answer.is_mapfail { BAD } else { PLAIN }, answer.verdict, 11);
    writer.put(PLAIN, &format!("{:>6}  ", answer.wait.map(lapse).unwrap_or_default()));
    let check = exchange.check.map(|check| {
        if check == Check::Confirmed { "as predicted" } else { "not predicted" }.to_owned()
    });
    let problems: Vec<_> = [answer.problem, check, answer.network].into_iter().flatten().collect();
    if !problems.is_empty() {
        writer.put(BAD, &format!("{}  ", problems.join(", ")));
    }
    let answer = answer.text + answer.repeat;
    if typed.is_empty() {
        return writer.end_clipped(&answer);
    }
    let both = [typed, if answer.is_empty() { "" } else { " → " }, &answer].concat();
    if !writer.would_clip(&both) {
        return writer.end_clipped(&both);
    }
    // On a terminal, the answer gets a line of its own rather than be cut off.
    writer.end_clipped(typed);
    if !answer.is_empty() {
        writer.move_to(ANSWER_COLUMN);
        writer.end_clipped(&["→ ", &answer].concat());
    }
}
