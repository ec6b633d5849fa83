//! What a packet's comment says of the events that it caused.

use crate::base::text::Printable;
use crate::report::fields::{doubt, field_rows};
use crate::report::outcome::outcomes;
use crate::report::{answer, describe};
use crate::secret::StandInMaker;
use crate::session::{Event, EventKind, Input};

/// `has_uncovered` says that the screen shows text which the packets lack, so none is quoted.
fn of_input(event: &Event<'_>, input: &Input<'_>, has_uncovered: bool) -> Vec<String> {
    let size = input.screen.size();
    let cursor = input
        .cursor
        .map_or(String::new(), |cursor| format!(", cursor at {}", size.describe(cursor)));
    let origin = event
        .place
        .frame()
        .or(event.place.line())
        .map_or(String::new(), |_| format!(" ({} of the original)", event.place));
    let mut lines = vec![format!("#{} {}{cursor}{origin}", input.record, input.aid)];
    // A verdict may name the transaction that the text starts with.
    let names_text = input.text.is_some() || !input.ims.is_empty();
    let outcomes = if has_uncovered && names_text { Vec::new() } else { outcomes(input, false) };
    lines.extend(outcomes.iter().map(|outcome| {
        format!(
            "{}: {}. {} [{}]",
            outcome.subject,
            outcome.result,
            outcome.reason,
            outcome.grounds(true)
        )
    }));
    lines.extend(
        input
            .text
            .filter(|_| !has_uncovered)
            .map(|text| format!("unformatted text: \"{}\"", text.redacted(input.screen.code_page))),
    );
    for field in field_rows(input).iter().filter(|field| !field.is_idle) {
        let (name, sent) = match has_uncovered {
            true => (field.name.unwrap_or_default().to_owned(), String::new()),
            false => (field.called(), field.sent()),
        };
        let line =
            format!("{name} at {}: {} {sent}", size.describe(field.address), field.state.name());
        lines.push(line.trim().to_owned());
    }
    lines.extend(doubt(input).map(str::to_owned));
    lines.extend(
        outcomes.iter().flat_map(|outcome| &outcome.notes).map(|note| format!("note: {note}")),
    );
    lines
}

/// Adds a line for each thing that an event has to say.
pub(super) fn add(event: &Event<'_>, stand_ins: &StandInMaker, comment: &mut String) {
    let lines = match (event.kind, event.session) {
        (EventKind::Input(input), _) if !input.is_transfer => {
            of_input(event, input, stand_ins.is_uncovered_on(input.screen))
        }
        (EventKind::Transfer(transfer), _) => vec![describe::transfer(transfer)],
        (EventKind::Finding(finding), _) => {
            vec![format!("finding {}: {}", finding.code.name(), finding.message)]
        }
        (EventKind::System(evidence), Some(session)) => vec![describe::system(session, evidence)],
        (EventKind::Exchange(exchange), _) => {
            let about = |remark| format!("After #{} {}: {remark}", exchange.record, exchange.aid);
            answer::remarks(exchange).into_iter().map(about).collect()
        }
        _ => return,
    };
    comment.extend(lines.iter().map(|line| format!("{}\n", Printable(line))));
}
