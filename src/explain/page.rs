//! Writes a topic, or the list of all, as text for a terminal.

use std::collections::BTreeMap;

use super::topic::{Kind, Topic, split_id};

pub(crate) fn explanation(topic: &Topic, width: usize) -> String {
    let mut out = format!("{} ({})\n", topic.name, topic.kind.labels().0);
    wrap(&mut out, "  ", topic.meaning.split(' '), width);
    out.push('\n');
    let place = format!("docs/{}, under \"{}\"", topic.page, topic.section);
    let parts = [("How sure", &topic.certainty), ("Try", &topic.advice), ("Manual", &Some(place))];
    for (label, text) in parts {
        let mut label = format!("{label}:");
        for line in text.iter().flat_map(|text| text.lines()) {
            wrap(&mut out, &format!("  {:10}", std::mem::take(&mut label)), line.split(' '), width);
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
        let mut items: Vec<_> = match kind {
            Kind::Rule => ranges(&names),
            _ => names.into_iter().map(str::to_owned).collect(),
        };
        items.iter_mut().rev().skip(1).for_each(|item| item.push(','));
        wrap(&mut out, "  ", items.iter().map(String::as_str), width);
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
fn wrap<'a>(out: &mut String, lead: &str, words: impl Iterator<Item = &'a str>, width: usize) {
    let mut line = lead.to_owned();
    for word in words {
        if line.len() > lead.len() && line.len() + word.len() > width {
            out.extend([line.trim_end(), "\n"]);
            line = " ".repeat(lead.len());
        }
        line.extend([word, " "]);
    }
    out.extend([line.trim_end(), "\n"]);
}
