//! Writes a topic, or the list of all, as text for a terminal.

use std::collections::BTreeMap;

use super::topic::{Kind, Topic, split_id};

pub(crate) fn explanation(topic: &Topic, width: usize) -> String {
    let mut out = format!("{} ({})\n", topic.name, topic.kind.labels().0);
    wrap(&mut out, "  ", &topic.meaning, width);
    out.push('\n');
    let place = format!("docs/{}, under \"{}\"", topic.page, topic.section);
    let parts = [("How sure", &topic.certainty), ("Try", &topic.advice), ("Manual", &Some(place))];
    for (label, text) in parts {
        let mut label = format!("{label}:");
        for line in text.iter().flat_map(|text| text.lines()) {
            wrap(&mut out, &format!("  {:10}", std::mem::take(&mut label)), line, width);
        }
    }
    out
}

pub(crate) fn list(topics: &[Topic], width: usize) -> String {
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for topic in topics {
        kinds.entry(topic.kind).or_default().push(&topic.name[..]);
    }
    let mut out = String::new();
    for (kind, names) in kinds {
        out.extend([kind.labels().1, "\n"]);
        let items: Vec<_> = match kind {
            Kind::Rule => ranges(&names),
            _ => names.into_iter().map(str::to_owned).collect(),
        };
        let items: Vec<_> = items.iter().map(|item| item.replace(' ', "\u{A0}")).collect();
        wrap(&mut out, "  ", &items.join(", "), width);
    }
    out + "\nName one in any letter case, as in: dissect3270 explain mapfail\n"
}

/// Rule ids, with each run of numbers as its first and its last.
fn ranges(ids: &[&str]) -> Vec<String> {
    let mut ids: Vec<_> = ids.iter().filter_map(|&id| Some((split_id(id)?, id))).collect();
    ids.sort_unstable();
    let runs = ids.chunk_by(|&((prefix, number), _), &(next, _)| next == (prefix, number + 1));
    runs.map(|run| match run {
        [(_, first), .., (_, last)] => format!("{first} to {last}"),
        _ => run[0].1.to_owned(),
    })
    .collect()
}

/// Writes words after a lead, and carries on under the first of them.
fn wrap(out: &mut String, lead: &str, text: &str, width: usize) {
    let blanks = " ".repeat(lead.len());
    let layout = textwrap::Options::new(width)
        .initial_indent(lead)
        .subsequent_indent(&blanks)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    // A blank that does not break keeps a range of rules on one line.
    out.extend([&textwrap::fill(text, layout).replace('\u{A0}', " "), "\n"]);
}
