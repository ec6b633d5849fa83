//! One line for each key, with its answer.

use super::pen::{BAD, BOLD, DIM, PLAIN, Pen, WARNING};
use crate::base::Check;
use crate::base::text::lapse;
use crate::report::{answer, describe};
use crate::session::{Event, EventKind, Exchange};

const TIME_COLUMN: usize = 6;
const KEY_COLUMN: usize = 15;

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
    pen.put(DIM, &record.map_or(String::new(), |record| format!("#{record} ")));
    pen.move_to(TIME_COLUMN);
    if event.place.time().is_some() {
        pen.put(DIM, &pen.options.zone.format(event.place, "%T "));
        pen.move_to(KEY_COLUMN);
    }
}

fn write_exchange(event: &Event<'_>, exchange: &Exchange<'_>, pen: &mut Pen<'_>) {
    start_line(event, Some(exchange.record), pen);
    pen.put(BOLD, &format!("{:<5} ", exchange.aid.to_string()));
    let system =
        exchange.system.filter(|_| exchange.cause.is_none()).map(|system| system.to_string());
    let names = [exchange.transaction.or(system.as_deref()), exchange.map.map(|map| map.name())];
    pen.put(PLAIN, &format!("{:<12} ", names.into_iter().flatten().collect::<Vec<_>>().join(" ")));
    pen.put(
        if exchange.is_mapfail() { BAD } else { PLAIN },
        &format!("{:<11} ", answer::verdict(exchange)),
    );
    pen.put(PLAIN, &format!("{:>6}  ", exchange.whole_wait().map(lapse).unwrap_or_default()));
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
