//! Turns text into what a report may print.
//!
//! Each side masks by its own screens. But if a field is masked on one side, what the other shows
//! there is most likely the same secret, so it is masked too.

use foldhash::HashSet;

use super::recording::digest;
use super::recording::{Recording, Text, Visibility};
use crate::mask::MaskedValues;

pub(crate) struct Shown {
    /// With `*` for each masked character.
    pub(crate) text: String,
    pub(crate) is_masked: bool,
}

#[derive(Default)]
pub(crate) struct Withheld {
    /// Digests of the values that stood opposite a masked one.
    opposites: HashSet<u64>,
    /// What the user's masks cover on either side, which the other may have in any field.
    values: MaskedValues,
}

/// A program may get a value in upper case, and padded.
fn digest_of(text: Text<'_>) -> u64 {
    digest(text.compared().trim_start_matches([' ', '0']).trim_end().to_uppercase())
}

impl Withheld {
    pub(super) fn add(&mut self, text: Text<'_>) {
        if !text.is_empty() {
            self.opposites.insert(digest_of(text));
        }
    }

    /// Remembers all that the user's masks cover.
    pub(super) fn add_masked_values(&mut self, recordings: [&Recording; 2]) {
        self.values = MaskedValues::keeping_all();
        let sessions =
            recordings.into_iter().filter(|side| side.masks_some).flat_map(|side| &side.sessions);
        for step in sessions.flat_map(|session| &session.steps) {
            let shown = step
                .screen
                .iter()
                .flat_map(|screen| (0..screen.fields.len()).map(|at| screen.text(at)));
            let sent = step
                .key
                .iter()
                .flat_map(|key| (0..key.sent.fields.len()).map(|at| key.sent.text(at)));
            let passing = step.passing.iter().flatten().map(|passing| passing.text.get());
            for text in shown
                .chain(sent)
                .chain(passing)
                .filter(|text| text.visibility() != Visibility::Open)
            {
                let masked = |(character, visibility): (Option<char>, _)| {
                    character
                        .map(|shown| if visibility == Visibility::Masked { shown } else { ' ' })
                };
                self.values.add(&Vec::from_iter(text.positions().filter_map(masked)));
            }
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
        !self.opposites.is_empty() && !text.is_empty() && self.opposites.contains(&digest_of(text))
    }

    /// What to draw in each position, and whether any of it is masked. The second half of a
    /// double-byte character is `None`.
    fn drawn(&self, text: Text<'_>) -> (Vec<Option<char>>, bool) {
        let (mut drawn, is_withheld) = (Vec::from_iter(text.positions()), self.has(text));
        let characters =
            Vec::from_iter(drawn.iter().map(|(character, _)| character.unwrap_or(' ')));
        let repeats = self.values.repeats(&characters).chain(is_withheld.then_some(0..drawn.len()));
        repeats.flatten().for_each(|at| drawn[at].1 = Visibility::Masked);
        let is_masked = drawn.iter().any(|(_, visibility)| *visibility != Visibility::Open);
        let shown = |(character, visibility)| {
            if visibility == Visibility::Open { character } else { Some('*') }
        };
        (drawn.into_iter().map(shown).collect(), is_masked)
    }

    pub(crate) fn positions(&self, text: Text<'_>) -> impl Iterator<Item = Option<char>> + use<> {
        self.drawn(text).0.into_iter()
    }

    pub(crate) fn show(&self, text: Text<'_>) -> Shown {
        let (drawn, is_masked) = self.drawn(text);
        Shown { text: drawn.into_iter().flatten().collect(), is_masked }
    }
}
