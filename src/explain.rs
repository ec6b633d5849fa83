//! Explains rules, findings, abends, messages and terms, from the tables of the manual.

use std::collections::BTreeMap;

use crate::base::manual;
use crate::base::manual::Row;
use crate::system::listed_id;

// Writes a topic, or the list of all, as text for a terminal.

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

/// More names would not be read.
const MOST_NEAREST: usize = 4;

/// What is left of a name without its case, its punctuation and the zeros that pad its number.
fn spelling(name: &str) -> String {
    let name: String =
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect();
    let name = listed_id(&name).unwrap_or(name);
    let (word, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    digits.parse::<u32>().map_or_else(|_| name.clone(), |number| format!("{word}{number}"))
}

/// A word such as `none` has several.
pub(crate) fn find<'a>(topics: &'a [Topic], name: &str) -> Vec<&'a Topic> {
    let wanted = spelling(name);
    topics.iter().filter(|topic| spelling(&topic.name) == wanted).collect()
}

/// The names that are most like one which is no topic.
pub(crate) fn nearest<'a>(topics: &'a [Topic], name: &str) -> Vec<&'a str> {
    let wanted = spelling(name);
    let likeness = |topic: &'a Topic| {
        let known = spelling(&topic.name);
        // Someone who types `keyboard` or `2001` knows a part of the name.
        let holds_it = wanted.len() >= 3 && known.contains(&wanted);
        let by_edits = strsim::normalized_damerau_levenshtein(&known, &wanted);
        (if holds_it { 1.0 } else { by_edits }, &topic.name[..])
    };
    let scored: Vec<_> = topics.iter().map(likeness).collect();
    let most = scored.iter().map(|&(score, _)| score).fold(f64::MIN_POSITIVE, f64::max);
    let mut names = Vec::new();
    for (score, name) in scored {
        if score == most && names.len() < MOST_NEAREST && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

// Makes a topic of each row of the manual that defines something.

macro_rules! pages {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../docs/", $name)))),*]
    };
}

/// In the order in which their topics are listed.
const PAGES: [(&str, &str); 8] = pages!(
    "terms.md",
    "cics.md",
    "bms.md",
    "ims.md",
    "mfs.md",
    "answers.md",
    "findings.md",
    "messages.md"
);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Term,
    State,
    Certainty,
    MapMatch,
    Answer,
    Finding,
    Abend,
    Message,
    Rule,
}

impl Kind {
    /// What a table defines, by the first cell of its header.
    fn of(row: &Row) -> Option<Self> {
        Some(match &row.subject[..] {
            "Term" => Self::Term,
            "State" => Self::State,
            "Mark" => Self::Certainty,
            "`map_match`" => Self::MapMatch,
            "Answer" => Self::Answer,
            "Code" => Self::Finding,
            "Abend" => Self::Abend,
            "Message" => Self::Message,
            "Id" => Self::Rule,
            _ => return None,
        })
    }

    /// The words for one topic, and the heading for all.
    fn labels(self) -> (&'static str, &'static str) {
        match self {
            Self::Term => ("a term", "Terms"),
            Self::State => ("a field state", "Field states"),
            Self::Certainty => ("how sure a prediction is", "How sure a prediction is"),
            Self::MapMatch => ("how a map was chosen", "How a map was chosen"),
            Self::Answer => ("how the host answered", "How the host answered"),
            Self::Finding => ("a finding", "Findings"),
            Self::Abend => ("an abend", "Abends"),
            Self::Message => ("a system message", "System messages"),
            Self::Rule => ("a rule", "Rules"),
        }
    }
}

pub(crate) struct Topic {
    name: String,
    kind: Kind,
    meaning: String,
    /// For a rule.
    certainty: Option<String>,
    advice: Option<String>,
    page: &'static str,
    section: String,
}

pub(crate) fn topics() -> Vec<Topic> {
    let rows: Vec<_> = PAGES.iter().flat_map(|(page, text)| manual::rows(page, text)).collect();
    let mut topics = Vec::new();
    for (row, kind) in rows.iter().filter_map(|row| Some((row, Kind::of(row)?))) {
        let topic = |name: &str, meaning: usize| Topic {
            name: name.trim_matches('`').to_owned(),
            kind,
            meaning: row.sentence(meaning).unwrap_or_default(),
            certainty: None,
            advice: None,
            page: row.page,
            section: row.section.clone(),
        };
        match kind {
            Kind::Rule => topics.extend(rule_ids(&row.cells[0]).map(|id| Topic {
                certainty: row.cells.get(2).map(|marks| certainty(marks, &rows)),
                advice: advice(&id, &rows),
                ..topic(&id, 1)
            })),
            Kind::Certainty => topics.push(topic(&row.cells[1], 2)),
            _ => topics.push(Topic { advice: row.sentence(2), ..topic(&row.cells[0], 1) }),
        }
    }
    topics
}

/// The prefix and the number of a rule's id.
fn split_id(id: &str) -> Option<(&str, u8)> {
    let (prefix, number) = id.split_once('-')?;
    Some((prefix, number.parse().ok()?))
}

/// The ids in a list such as `DS-03, BMS-27 to BMS-29`.
fn rule_ids(list: &str) -> impl Iterator<Item = String> {
    let range = |item| {
        let (first, last) = str::split_once(item, " to ").unwrap_or((item, item));
        let ((prefix, first), (_, last)) = split_id(first).zip(split_id(last))?;
        Some((first..=last).map(move |number| format!("{prefix}-{number:02}")))
    };
    list.split(", ").filter_map(range).flatten()
}

fn advice(id: &str, rows: &[Row]) -> Option<String> {
    let names_it = |row: &&Row| rule_ids(&row.cells[0]).any(|named| named == id);
    rows.iter().filter(|row| row.subject == "Rules").find(names_it)?.sentence(1)
}

/// Spells out marks such as `D, I`.
fn certainty(marks: &str, rows: &[Row]) -> String {
    const OBSERVED: &str = "O";
    let marks: Vec<_> = marks.split(", ").collect();
    let is_mixed = marks.iter().filter(|&&mark| mark != OBSERVED).count() > 1;
    let legend = rows.iter().filter(|row| Kind::of(row) == Some(Kind::Certainty));
    let spelt = legend.filter(|row| marks.contains(&&row.cells[0][..])).filter_map(|row| {
        let part = if is_mixed && row.cells[0] != OBSERVED { " in part" } else { "" };
        Some(format!("{}{part}. {}", row.cells[1].trim_matches('`'), row.sentence(2)?))
    });
    spelt.collect::<Vec<_>>().join("\n")
}
