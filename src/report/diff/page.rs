//! One self-contained page, with the two screens of each difference side by side.

use askama::Template;

use super::drawing::{Mark, Span, draw};
use super::summary;
use super::words::Words;
use crate::base::text::Printable;
use crate::compare::{Comparison, Topic, Version};

const STYLE: &str = concat!(include_str!("../html/base.css"), include_str!("diff.css"));
const SCRIPT: &str = include_str!("diff.js");
const MOST_DIFFERENCES: usize = 2_000;
/// Those of 500 screens of 24x80.
const MOST_POSITIONS: usize = 500 * 1920;

struct Item {
    number: usize,
    kind: &'static str,
    text: String,
    count: usize,
    cause: Option<usize>,
}

struct Pane {
    side: &'static str,
    caption: String,
    columns: u16,
    rows: Vec<Vec<Span>>,
}

/// The differences that one pair of screens shows.
struct View {
    place: String,
    items: Vec<Item>,
    panes: Vec<Pane>,
}

#[derive(Template)]
#[template(path = "diff.html", config = "src/report/diff/askama.toml")]
struct Page {
    files: [String; 2],
    result: &'static str,
    verdict: String,
    warnings: Vec<String>,
    notes: Vec<String>,
    views: Vec<View>,
}

fn safe(text: impl AsRef<str>) -> String {
    Printable(text.as_ref()).to_string()
}

/// Whether it is seen best on the host's answer, and not on the screen of the key.
fn shows_answer(words: &Words<'_>) -> bool {
    words.difference.topic.is_on_screen() || words.difference.topic == Topic::Answer
}

fn pane(version: Version, group: &[(usize, Words<'_>)]) -> Pane {
    let (_, first) = &group[0];
    let step = version.of(first.difference.steps);
    let key = step.and_then(|step| step.key.as_ref());
    let answer = step
        .filter(|_| shows_answer(first))
        .and_then(|step| Some((step.screen.as_deref()?, step.screen_record)));
    let number = |record: Option<u64>| record.map_or(String::new(), |record| format!(" #{record}"));
    let (screen, key, caption) = match (answer, key) {
        (Some((screen, record)), _) => (Some(screen), None, format!("screen{}", number(record))),
        (None, Some(key)) => {
            let when = if shows_answer(first) { "no screen after" } else { "at" };
            (key.screen.as_deref(), Some(key), format!("{when} {}{}", key.name, number(key.record)))
        }
        (None, None) if step.is_some() => (None, None, "no screen".to_owned()),
        (None, None) => (None, None, "no such key".to_owned()),
    };
    let mark = |(number, words): &(usize, Words<'_>)| match words.difference.topic {
        Topic::Cursor => Some((*number, Mark::Cursor)),
        _ => Some((*number, Mark::Field(version.of(words.difference.subject.positions)?))),
    };
    let marks: Vec<_> = group.iter().filter_map(mark).collect();
    Pane {
        side: version.name(),
        caption,
        columns: screen.map_or(80, |screen| screen.size.columns()),
        rows: screen.map(|screen| draw(first.comparison, screen, key, &marks)).unwrap_or_default(),
    }
}

fn view(group: &[(usize, Words<'_>)]) -> View {
    let item = |&(number, words): &(usize, Words<'_>)| Item {
        number,
        kind: words.difference.topic.kind().name(),
        text: safe(words.sentence(true)),
        count: words.difference.count,
        cause: words.difference.cause.map(|cause| cause + 1),
    };
    let has_steps = group[0].1.difference.steps.iter().any(Option::is_some);
    let sides = Version::BOTH.into_iter().filter(|_| has_steps);
    View {
        place: safe(group[0].1.place()),
        items: group.iter().map(item).collect(),
        panes: sides.map(|version| pane(version, group)).collect(),
    }
}

fn views(comparison: &Comparison<'_>) -> Vec<View> {
    let numbered: Vec<_> = (1..).zip(Words::of_all(comparison)).take(MOST_DIFFERENCES).collect();
    let place = |words: &Words<'_>| {
        let steps = words.difference.steps.map(|step| step.map(|step| step.number));
        (words.difference.sessions, steps, shows_answer(words))
    };
    let mut positions = 0;
    let has_room = |view: &View| {
        let had_room = positions < MOST_POSITIONS;
        positions += view
            .panes
            .iter()
            .map(|pane| pane.rows.len() * usize::from(pane.columns))
            .sum::<usize>();
        had_room
    };
    let groups = numbered.chunk_by(|one, next| place(&one.1) == place(&next.1));
    groups.map(view).take_while(has_room).collect()
}

pub(super) fn write(comparison: &Comparison<'_>, out: &mut Vec<u8>) {
    let views = views(comparison);
    let shown: usize = views.iter().map(|view| view.items.len()).sum();
    let recording = comparison.recordings[0];
    let mut warnings: Vec<_> = summary::all_uncompared(comparison).collect();
    if shown < comparison.differences.listed.len() {
        warnings.push(format!(
            "This page has room for the first {shown} differences. --format jsonl lists more."
        ));
    }
    warnings.extend(summary::unlisted(comparison));
    if recording.shows_hidden {
        warnings.push("This page was made with --show-hidden, and may hold passwords.".into());
    } else if recording.shows_unknown {
        warnings.push(
            "This page shows data from screens that are not known, which may include passwords."
                .into(),
        );
    }
    let notes = summary::sides(comparison).into_iter();
    let notes = notes.chain(comparison.pairs.iter().filter_map(summary::pairing));
    let page = Page {
        files: comparison.recordings.map(|recording| safe(&recording.name)),
        result: comparison.verdict().name(),
        verdict: summary::verdict(comparison),
        warnings: warnings.iter().map(safe).collect(),
        notes: notes.chain([summary::left_out(comparison)]).map(safe).collect(),
        views,
    };
    // Memory takes every write.
    let _ = page.write_into(out);
}
