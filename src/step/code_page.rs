//! Whether it matters that the code page is only assumed.

use crate::session::{Event, EventKind};

/// Said once in a report for people.
pub(crate) const REMARK: &str = "Nothing names the code page, so 037 is assumed. Some text has characters, \
    such as $, @, [ or letters with accents, that other pages read differently. --codepage names the page.";

/// Whether a character of page 037 is another in other Latin pages.
fn varies(character: char) -> bool {
    matches!(character, '!' | '#' | '$' | '@' | '['..='^' | '`' | '{'..='~' | '\u{A1}'..='\u{FF}')
}

/// Whether an event has unmasked text that the assumed code page may read wrongly.
pub(crate) fn guesses_characters(event: &Event<'_>) -> bool {
    let Some(session) = event.session.filter(|session| session.assumes_code_page) else {
        return false;
    };
    match event.kind {
        EventKind::Output(output) => {
            output.phrases.is_some_and(|phrases| phrases.text().contains(varies))
        }
        EventKind::Input(input) => {
            let data = input
                .sent
                .iter()
                .map(|field| input.bytes.slice(field.span.clone()))
                .chain(input.text);
            let mut bytes = data.filter_map(|data| data.visible()).flatten();
            bytes.any(|&byte| varies(session.code_page.character(byte)))
        }
        _ => false,
    }
}
