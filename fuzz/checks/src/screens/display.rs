//! Sets the screen model against the plain terminal.

use dissect3270::internal::simulate::{Page, Position, Terminal};
use dissect3270::internal::{Appearance, apl_character};
use dissect3270::screen::Screen;

pub(crate) fn assert_same_fields(screen: Screen<'_>, terminal: &Terminal) {
    assert_eq!(
        [screen.size().rows(), screen.size().columns()].map(usize::from),
        [terminal.rows, terminal.columns]
    );
    assert_eq!(usize::from(screen.cursor().get()), terminal.cursor);
    let found = screen
        .fields()
        .map(|field| (usize::from(field.address.get()), field.length, field.attribute.code() % 64));
    let expected = terminal
        .attributes
        .iter()
        .map(|(&at, attribute)| (terminal.after(at), terminal.length(at), attribute.byte));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

/// A character's own value of an extended attribute, or else its field's.
fn inherited(terminal: &Terminal, at: usize, of: impl Fn(&Position) -> Option<u8>) -> Option<u8> {
    of(&terminal.characters[&at]).or_else(|| of(&terminal.field_of(at)?.1))
}

fn shown(terminal: &Terminal, at: usize, page: &Page) -> char {
    let position = terminal.characters[&at];
    let set = inherited(terminal, at, |position| {
        Some(position.looks.character_set).filter(|set| [0xF1, 0xF8].contains(set))
    });
    let character = match position.byte {
        _ if terminal.field_of(at).is_some_and(|(_, field)| field.is_hidden()) => ' ',
        0x40.. if position.is_escaped || set == Some(0xF1) => apl_character(position.byte),
        byte => page.character(byte),
    };
    if character == char::REPLACEMENT_CHARACTER { ' ' } else { character }
}

/// The screen must hold no double-byte text.
pub(crate) fn assert_same_text(screen: Screen<'_>, terminal: &Terminal, page: &Page) {
    let mut rows = vec![String::new(); terminal.rows];
    let (mut next, found) = (0, screen.rows());
    for &at in terminal.characters.keys() {
        let is_starred =
            || found[at / terminal.columns].chars().nth(at % terminal.columns) == Some('*');
        let character = match terminal.had_password.contains(&at) && is_starred() {
            true => '*',
            false => shown(terminal, at, page),
        };
        let row = &mut rows[at / terminal.columns];
        if character != ' ' {
            *row += &" ".repeat((at - next).min(at % terminal.columns));
            row.push(character);
            next = at + 1;
        }
    }
    assert_eq!(found, rows);
}

/// The colour, highlighting, field and cursor that each character is drawn with.
pub(crate) fn assert_same_looks(screen: Screen<'_>, terminal: &Terminal) {
    let mut start = 0;
    Appearance::each_run(screen, &[], |row, look, text| {
        let run = start..start + text.chars().count();
        assert_eq!(
            (row, look.is_cursor),
            (start / terminal.columns, run.contains(&terminal.cursor))
        );
        assert_eq!(look.is_mark, terminal.attributes.contains_key(&start));
        for (&at, _) in terminal.characters.range(run.clone()) {
            let field = terminal.field_of(at);
            // A 3279 has a colour for each kind of field: blue, red, green or white.
            let base = field.map_or(4, |(_, field)| {
                [[4, 2], [1, 7]][usize::from(field.is_protected())]
                    [usize::from(field.byte / 4 % 4 == 2)]
            });
            // Black is the default, and each later colour is drawn as one of the first seven.
            let nearest = |position: &Position| {
                b"0123456701634577"
                    .get(usize::from(position.looks.colour.checked_sub(0xF0)?))
                    .map(|digit| digit - b'0')
                    .filter(|&colour| colour > 0)
            };
            let highlight = inherited(terminal, at, |position| {
                Some(position.looks.highlight).filter(|value| [0xF1, 0xF2, 0xF4].contains(value))
            });
            assert_eq!(
                (
                    look.colour,
                    look.is_reverse,
                    look.is_underscored,
                    look.field.map(|field| field.get().into())
                ),
                (
                    inherited(terminal, at, nearest).unwrap_or(base),
                    highlight == Some(0xF2),
                    highlight == Some(0xF4),
                    field.map(|(at, _)| terminal.after(at))
                ),
                "at {at}"
            );
        }
        start = run.end;
    });
    assert_eq!(start, terminal.size());
}
