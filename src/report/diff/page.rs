//! One self-contained page, with the two screens of each difference side by side.

use std::collections::BTreeMap;

use askama::Template;

use super::words;
use super::words::Words;
use crate::base::text::{Printable, printable};
use crate::diff::{Comparison, Highlight, Key, Look, Position, Screen, Topic, Version};
use crate::step::Appearance;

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
    let mut warnings: Vec<_> = words::all_uncompared(comparison).collect();
    if shown < comparison.differences.listed.len() {
        warnings.push(format!(
            "This page has room for the first {shown} differences. --format jsonl lists more."
        ));
    }
    warnings.extend(words::unlisted(comparison));
    if recording.shows_hidden {
        warnings.push("This page was made with --show-hidden, and may hold passwords.".into());
    } else if recording.shows_unknown {
        warnings.push(
            "This page shows data from screens that are not known, which may include passwords."
                .into(),
        );
    }
    let notes = words::sides(comparison).into_iter();
    let notes = notes.chain(comparison.pairs.iter().filter_map(words::pairing));
    let page = Page {
        files: comparison.recordings.map(|recording| safe(&recording.name)),
        result: comparison.verdict().name(),
        verdict: words::verdict(comparison),
        warnings: warnings.iter().map(safe).collect(),
        notes: notes.chain([words::left_out(comparison)]).map(safe).collect(),
        views,
    };
    // Memory takes every write.
    let _ = page.write_into(out);
}

/// Positions that look alike.
pub(super) struct Span {
    pub(super) classes: String,
    /// The numbers of the differences that it shows, with blanks between.
    pub(super) numbers: String,
    pub(super) text: String,
}

#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// The field whose data starts there.
    Field(Position),
    Cursor,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Style {
    look: Look,
    takes_input: bool,
    is_cursor: bool,
    is_wide: bool,
    /// The field, if it is marked.
    marked: Option<usize>,
}

impl Style {
    fn classes(self, is_marked: bool) -> String {
        let highlight = match self.look.highlight {
            Highlight::None => None,
            Highlight::Blink => Some("blink"),
            Highlight::Reverse => Some("reverse"),
            Highlight::Underscore => Some("underscore"),
        };
        let flags = [
            (self.takes_input, "input"),
            (self.is_cursor, "cursor"),
            (self.is_wide, "wide"),
            (is_marked, "mark"),
        ];
        let others = flags.into_iter().filter_map(|(holds, class)| holds.then_some(class));
        others
            .chain(highlight)
            .fold(format!("c{}", self.look.colour), |all, class| all + " " + class)
    }
}

/// With a `key`, the screen is as the operator left it.
pub(super) fn draw(
    comparison: &Comparison<'_>,
    screen: &Screen,
    key: Option<&Key>,
    marks: &[(usize, Mark)],
) -> Vec<Vec<Span>> {
    let (mut of_fields, mut of_cursor) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for &(number, mark) in marks {
        match mark {
            Mark::Cursor => of_cursor.push(number),
            Mark::Field(position) => {
                let field = position.address(screen.size).and_then(|at| screen.field_starting(at));
                of_fields.entry(field).or_default().push(number);
            }
        }
    }
    let positions = screen.size.positions();
    let mut cells = vec![(Some(' '), Style::default()); positions];
    for (index, field) in screen.fields.iter().enumerate() {
        let sent = key.and_then(|key| Some((key, key.sent.starting(Some(field.start))?)));
        let typed = sent.filter(|&(key, at)| key.sent.fields[at].is_typed());
        let text = typed.map_or(screen.text(index), |(key, at)| key.sent.text(at));
        let characters: Vec<_> = comparison.withheld.positions(text).collect();
        // A protected field often runs on, empty, to the next one.
        let extent =
            if field.takes_input() { field.length.into() } else { characters.len().max(1) };
        let marked = Some(index).filter(|&index| of_fields.contains_key(&Some(index)));
        for (offset, look) in screen.looks(index).into_iter().enumerate() {
            let style = Style {
                look: Look { colour: Appearance::colour(look.colour, field.attribute()), ..look },
                takes_input: field.takes_input(),
                is_cursor: false,
                is_wide: characters.get(offset + 1) == Some(&None),
                marked: marked.filter(|_| offset < extent),
            };
            let character = characters.get(offset).copied().unwrap_or(Some(' '));
            cells[(usize::from(field.start) + offset) % positions] = (character, style);
        }
    }
    let cursor = key.and_then(|key| key.cursor).unwrap_or(screen.cursor);
    if let Some((_, style)) = cells.get_mut(usize::from(cursor)) {
        style.is_cursor = true;
    }

    let span = |run: &[(Option<char>, Style)]| {
        let style = run[0].1;
        let of_field =
            style.marked.and_then(|field| of_fields.get(&Some(field))).into_iter().flatten();
        let numbers = of_field.chain(of_cursor.iter().filter(|_| style.is_cursor));
        let numbers = Vec::from_iter(numbers.map(usize::to_string)).join(" ");
        let text = run.iter().filter_map(|(character, _)| character.map(printable)).collect();
        Span { classes: style.classes(!numbers.is_empty()), numbers, text }
    };
    let rows = cells.chunks(screen.size.columns().into());
    rows.map(|row| row.chunk_by(|one, next| one.1 == next.1).map(span).collect()).collect()
}
