//! Compares the colour and highlighting of two fields, by what the operator sees.

use crate::compare::recording::{Highlight, Look, Screen};

/// The look of each position that shows one, with its offset. An empty field has its own.
fn seen(screen: &Screen, field: usize) -> Vec<(usize, Look)> {
    let mut characters = screen.text(field).positions();
    let looks = screen.looks(field).into_iter().enumerate();
    let shows = |(_, look): &(usize, Look)| {
        characters.next().is_some_and(|(character, _)| character != Some(' '))
            || matches!(look.highlight, Highlight::Reverse | Highlight::Underscore)
    };
    let seen: Vec<_> = looks.filter(shows).collect();
    if seen.is_empty() { vec![(0, screen.fields[field].look)] } else { seen }
}

fn describe(look: Look) -> String {
    const COLOURS: [&str; 8] =
        ["the default colour", "blue", "red", "pink", "green", "turquoise", "yellow", "white"];
    let highlight = match look.highlight {
        Highlight::None => "",
        Highlight::Blink => ", blinking",
        Highlight::Reverse => ", in reverse",
        Highlight::Underscore => ", underscored",
    };
    format!("{}{highlight}", COLOURS[usize::from(look.colour)])
}

/// The looks of each field in words, if they differ.
pub(super) fn differing_looks(screens: [&Screen; 2], fields: [usize; 2]) -> Option<[String; 2]> {
    const MOST_NAMED: usize = 4;
    let own = [0, 1].map(|side| screens[side].fields[fields[side]].look);
    if (0..2).all(|side| screens[side].has_one_look(fields[side])) {
        return (own[0] != own[1]).then(|| own.map(describe));
    }
    let texts = [0, 1].map(|side| screens[side].text(fields[side]));
    let seen = [0, 1].map(|side| seen(screens[side], fields[side]));
    let in_turn = seen.each_ref().map(|seen| {
        seen.chunk_by(|one, next| one.1 == next.1).map(|run| run[0]).collect::<Vec<_>>()
    });
    let [old, new] = in_turn.each_ref().map(|runs| runs.iter().map(|&(_, look)| look));
    // In other text, a colour may well start elsewhere. With no text, there is none to give one.
    let is_same = match () {
        _ if texts[0] == texts[1] => in_turn[0] == in_turn[1],
        _ if texts.iter().any(|text| text.is_empty()) => own[0] == own[1],
        _ => old.eq(new),
    };
    let in_words = |runs: Vec<(usize, Look)>| match runs[..] {
        [(0, look)] => describe(look),
        _ => {
            let words = |&(offset, look): &(usize, Look)| {
                format!("{} from character {}", describe(look), offset + 1)
            };
            let named: Vec<_> = runs.iter().take(MOST_NAMED).map(words).collect();
            named.join(", then ") + if runs.len() > MOST_NAMED { " and so on" } else { "" }
        }
    };
    (!is_same).then(|| in_turn.map(in_words))
}
