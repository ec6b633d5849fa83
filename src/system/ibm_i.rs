//! The words of IBM i's own screens, which it also sends to a 3270.

use std::ops::Range;

use crate::screen::Phrases;

/// Each screen with words that must all be on it. Any one of them could be an application's.
const SCREENS: [(&str, [&str; 2]); 6] = [
    ("sign-on screen", ["Program/procedure", "Current library"]),
    ("sign-on screen", ["Subsystem . . . . :", "Display . . . . . :"]),
    ("command line", ["Selection or command", "F9=Retrieve"]),
    ("command line", ["Parameters or command", "F9=Retrieve"]),
    ("function keys", ["F13=Information Assistant", "F3=Exit"]),
    ("function keys", ["F23=Set initial menu", "F3=Exit"]),
];
/// They count in the first row only, since a session manager's menu may offer them.
const TITLES: [&str; 5] = [
    "IBM i Main Menu",
    "System i Main Menu",
    "i5/OS Main Menu",
    "OS/400 Main Menu",
    "AS/400 Main Menu",
];

/// The part of a screen that shows IBM i, in words.
pub(super) fn landmark(phrases: &Phrases, columns: usize) -> Option<&'static str> {
    let constants = || phrases.iter().filter(|phrase| phrase.is_constant);
    let has = |words: &&str| constants().any(|phrase| phrase.text.contains(words));
    let mut first_row = constants().take_while(|phrase| phrase.positions.start < columns);
    if first_row.any(|phrase| TITLES.contains(&phrase.text)) {
        return Some("main menu");
    }
    SCREENS.iter().find(|(_, words)| words.iter().all(has)).map(|&(part, _)| part)
}

/// Where those words are on a screen that has one ASCII character for each position.
pub(super) fn own_words(screen: &str) -> impl Iterator<Item = Range<usize>> {
    let shown = SCREENS.iter().filter(|(_, words)| words.iter().all(|one| screen.contains(one)));
    let words = shown.flat_map(|(_, words)| words).chain(&TITLES);
    words.flat_map(|words| screen.match_indices(words)).map(|(at, words)| at..at + words.len())
}
