//! One line for each key, with its answer.

use std::borrow::Cow;

use super::pen::{BAD, BOLD, DIM, PLAIN, Pen, WARNING};
use crate::base::Check;
use crate::base::text::lapse;
use crate::report::{answer, describe};
use crate::session::{Event, EventKind, Exchange};

const TIME_COLUMN: usize = 6;

/// `is_waiting` says that the line of the latest key is still to come.
pub(super) fn write(event: &Event<'_>, is_waiting: bool, pen: &mut Pen<'_>) {
    match (event.kind, event.session) {
        (EventKind::Exchange(exchange), _) => write_exchange(event, exchange, pen),
        (EventKind::Message(message), _) if message.key.is_some() => {
            start_line(event, None, pen);
            pen.put(BOLD, message.key.unwrap_or_default());
            pen.end_line();
        }
        // The key's own line says these.
        (EventKind::Finding(finding), _) if is_waiting && finding.code.is_about_answer() => {}
        (EventKind::Finding(finding), _) => {
            start_line(event, finding.record, pen);
            pen.put(WARNING, &format!("FINDING {}: ", finding.code.name()));
            pen.end_clipped(&finding.message);
        }
        (EventKind::SessionEnd, Some(session)) if session.is_reset => {
            start_line(event, None, pen);
            pen.end_clipped(&describe::ending(session).unwrap_or_default());
        }
        (EventKind::Reading(text), _) => pen.paragraph(0, "", text),
        _ => {}
    }
}

fn start_line(event: &Event<'_>, record: Option<u64>, pen: &mut Pen<'_>) {
    if let Some(record) = record {
        pen.record(record);
    }
    pen.move_to(TIME_COLUMN);
    if let Some(time) = pen.options.zone.time_of_day(event.place) {
        pen.put_column(DIM, time.to_the_second(), 0);
    }
}

fn write_exchange(event: &Event<'_>, exchange: &Exchange<'_>, pen: &mut Pen<'_>) {
    start_line(event, Some(exchange.record), pen);
    pen.put_column(
        BOLD,
        &exchange.aid.name().map_or_else(|| exchange.aid.to_string().into(), Cow::from),
        5,
    );
    let system =
        exchange.system.filter(|_| exchange.cause.is_none()).map(|system| system.to_string());
    let names =
        match (exchange.transaction.or(system.as_deref()), exchange.map.map(|map| map.name())) {
            (Some(first), Some(map)) => format!("{first} {map}").into(),
            (first, map) => Cow::from(first.or(map).unwrap_or_default()),
        };
    pen.put_column(PLAIN, &names, 12);
    pen.put_column(if exchange.is_mapfail() { BAD } else { PLAIN }, answer::verdict(exchange), 11);
    let wait = exchange.whole_wait().map(lapse).unwrap_or_default();
    pen.put(PLAIN, &"      "[wait.len().min(6)..]);
    pen.put_column(PLAIN, &wait, wait.len() + 1);
    let check = exchange.check.map(|check| {
        if check == Check::Confirmed { "as predicted" } else { "not predicted" }.to_owned()
    });
    let troubles: Vec<_> = [answer::trouble(exchange), check, answer::network(exchange)]
        .into_iter()
        .flatten()
        .collect();
    if !troubles.is_empty() {
        pen.put(BAD, &format!("{}  ", troubles.join(", ")));
    }
    pen.end_clipped(answer::text(exchange));
}
