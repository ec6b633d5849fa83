//! Turns text into what a report may print.
//!
//! Each side masks by its own screens. But if a field is masked on one side, what the other shows
//! there is most likely the same secret, so it is masked too.

use foldhash::HashSet;

use super::digest::digest;
use super::recording::{Text, Visibility};

pub(crate) struct Shown {
    /// With `*` for each masked character.
    pub(crate) text: String,
    pub(crate) is_masked: bool,
}

/// Digests of the values that stood opposite a masked one.
#[derive(Default)]
pub(crate) struct Withheld(HashSet<u64>);

/// A program may get a value in upper case, and padded.
fn digest_of(text: Text<'_>) -> u64 {
    digest(text.compared().trim_start_matches([' ', '0']).trim_end().to_uppercase())
}

impl Withheld {
    pub(super) fn add(&mut self, text: Text<'_>) {
        if !text.is_empty() {
            self.0.insert(digest_of(text));
        }
    }

    /// Takes note of what the two sides have in one field. Returns whether it adds one of them.
    pub(super) fn add_opposites(&mut self, texts: [Text<'_>; 2]) -> bool {
        let uncovered = match texts.map(|text| text.visibility() == Visibility::Open) {
            [true, false] => texts[0],
            [false, true] => texts[1],
            _ => return false,
        };
        self.add(uncovered);
        !uncovered.is_empty()
    }

    fn has(&self, text: Text<'_>) -> bool {
        !self.0.is_empty() && !text.is_empty() && self.0.contains(&digest_of(text))
    }

    /// What to draw in each position. The second half of a double-byte character is `None`.
    pub(crate) fn positions<'t>(
        &self,
        text: Text<'t>,
    ) -> impl Iterator<Item = Option<char>> + use<'t> {
        let is_withheld = self.has(text);
        text.positions().map(move |(character, visibility)| {
            if is_withheld || visibility != Visibility::Open { Some('*') } else { character }
        })
    }

    pub(crate) fn show(&self, text: Text<'_>) -> Shown {
        Shown {
            text: self.positions(text).flatten().collect(),
            is_masked: text.visibility() != Visibility::Open || self.has(text),
        }
    }
}
