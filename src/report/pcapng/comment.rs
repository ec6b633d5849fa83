//! What a packet's comment says of the events that it caused.

use crate::base::text::Printable;
use crate::secret::StandInMaker;
use crate::session::{Event, EventKind, Input};
use crate::step::{Answer, Detail, Step, Verdict, describe};

/// `has_uncovered` says that the screen shows text which the packets lack, so none is quoted.
fn of_input(event: &Event<'_>, input: &Input<'_>, has_uncovered: bool) -> Vec<String> {
    let step = Step::of(input, Detail::Reasons);
    let origin = event
        .place
        .frame()
        .or(event.place.line())
        .map_or(String::new(), |_| format!(" ({} of the original)", event.place));
    let mut lines = vec![format!("#{} {}{origin}", input.record, step.heading)];
    // A verdict may name the transaction that the text starts with.
    let names_text = input.text.is_some() || !input.ims.is_empty();
    let verdicts = if has_uncovered && names_text { &[] } else { &step.verdicts[..] };
    for verdict in verdicts {
        let Verdict { subject, result, reason, .. } = verdict;
        lines.push(format!("{subject}: {result}. {reason} [{}]", verdict.grounds(true)));
    }
    lines.extend(
        step.quoted_text()
            .filter(|_| !has_uncovered)
            .map(|text| format!("unformatted text: {text}")),
    );
    for field in step.fields.iter().filter(|field| !field.is_idle()) {
        let (name, sent) = match has_uncovered {
            true => (field.name.as_deref().unwrap_or_default(), String::new()),
            false => (field.called(), field.sent_in_words()),
        };
        let line = format!(
            "{name} at row {}, column {}: {} {sent}",
            field.row,
            field.column,
            field.state.name()
        );
        lines.push(line.trim().to_owned());
    }
    lines.extend(step.doubt.map(str::to_owned));
    lines.extend(
        verdicts.iter().flat_map(|verdict| &verdict.notes).map(|note| format!("note: {note}")),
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
            Answer::of(exchange, false).remarks.into_iter().map(about).collect()
        }
        _ => return,
    };
    comment.extend(lines.iter().map(|line| format!("{}\n", Printable(line))));
}
