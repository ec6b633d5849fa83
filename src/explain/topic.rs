//! Makes a topic of each row of the manual that defines something.

use crate::base::manual::{self, Row};

macro_rules! pages {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../docs/", $name)))),*]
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
pub(super) enum Kind {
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
    pub(super) fn labels(self) -> (&'static str, &'static str) {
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
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) meaning: String,
    /// For a rule.
    pub(super) certainty: Option<String>,
    pub(super) advice: Option<String>,
    pub(super) page: &'static str,
    pub(super) section: String,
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
pub(super) fn split_id(id: &str) -> Option<(&str, u8)> {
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
