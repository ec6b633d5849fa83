//! A screen as rows of spans, with its differences marked.

use std::collections::BTreeMap;

use crate::base::text::printable;
use crate::compare::{Comparison, Highlight, Key, Look, Position, Screen};
use crate::step::Appearance;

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
