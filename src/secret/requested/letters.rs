//! Decides which characters of one field are masked.

use std::ops::Range;

use super::areas::Area;
use super::values::runs;
use super::{MaskedValues, Masks};

/// The text of one field.
#[derive(Default)]
pub(super) struct Letters {
    pub(super) characters: Vec<char>,
    pub(super) areas: Vec<Area>,
    /// Where each stands: on the screen, or in its record.
    pub(super) places: Vec<usize>,
}

/// Blanks, rules and leaders tell nothing.
fn is_data(character: char) -> bool {
    character != ' ' && !character.is_ascii_punctuation()
}

impl Letters {
    pub(super) fn push(&mut self, place: usize, character: char, area: Area) {
        self.characters.push(character);
        self.areas.push(area);
        self.places.push(place);
    }

    pub(super) fn has_unmapped_data(&self) -> bool {
        self.characters
            .iter()
            .zip(&self.areas)
            .any(|(&character, &area)| area == Area::Unmapped && is_data(character))
    }

    /// Remembers what stands in the fields that the user has named.
    pub(super) fn remember(&self, values: &mut MaskedValues) {
        for span in runs(self.areas.len(), |at| self.areas[at] == Area::Requested) {
            values.add(&self.characters[span]);
        }
    }

    /// Tells `found` the index of each character that is masked. `columns` is the width of the
    /// screen, if the places are positions on one.
    pub(super) fn find(
        &self,
        masks: &Masks,
        values: &MaskedValues,
        columns: Option<usize>,
        mut found: impl FnMut(usize),
    ) {
        let is_masked = |at: usize| match self.areas[at] {
            Area::Requested => true,
            Area::Constant | Area::System => false,
            Area::Field => masks.all,
            Area::Unmapped => masks.needs_maps(),
        };
        let is_blank =
            |at: usize| self.characters.get(at).is_none_or(|&character| character == ' ');
        // A single blank is masked with the words around it, so that their lengths do not show.
        let is_inside = |at: usize| {
            !is_blank(at)
                || (!is_blank(at.wrapping_sub(1))
                    && !is_blank(at + 1)
                    && is_masked(at - 1)
                    && is_masked(at + 1))
        };
        let phrases = runs(self.areas.len(), |at| is_masked(at) && is_inside(at));
        phrases
            .filter(|span| self.characters[span.clone()].iter().copied().any(is_data))
            .flatten()
            .for_each(&mut found);

        values
            .repeats(&self.characters)
            .flatten()
            .filter(|&at| !self.areas[at].is_fixed())
            .for_each(&mut found);

        self.find_patterns(masks, 0..self.characters.len(), &mut found);
        // The operator also reads each row of a long field by itself.
        let row = |at: usize| columns.map(|columns| self.places[at] / columns);
        let breaks: Vec<_> = (1..self.places.len()).filter(|&at| row(at) != row(at - 1)).collect();
        if !breaks.is_empty() {
            let ends = breaks.iter().copied().chain([self.places.len()]);
            [0].iter()
                .chain(&breaks)
                .zip(ends)
                .for_each(|(&start, end)| self.find_patterns(masks, start..end, &mut found));
        }
    }

    fn find_patterns(&self, masks: &Masks, within: Range<usize>, found: &mut impl FnMut(usize)) {
        let is_used = |&at: &usize| self.characters[at] != ' ';
        let used = within.clone().find(is_used).zip(within.rev().find(is_used));
        let Some((first, last)) = used.filter(|_| !masks.patterns.is_empty()) else { return };
        let text = String::from_iter(&self.characters[first..=last]);
        for pattern in &masks.patterns {
            let mut indexes =
                (first..).zip(text.char_indices().map(|(offset, _)| offset)).peekable();
            for matched in pattern.find_iter(&text) {
                while let Some((at, offset)) =
                    indexes.next_if(|&(_, offset)| offset < matched.end())
                {
                    if offset >= matched.start() && self.areas[at] != Area::System {
                        found(at);
                    }
                }
            }
        }
    }
}
