//! Puts the `REQUESTED` marks on a screen.

use super::Masks;
use super::areas::{Area, Areas};
use super::letters::Letters;
use crate::bms::{Map, MapLibrary, Recogniser};

use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Marks, Screen};
use crate::secret::Secrets;
use crate::system::{OwnWords, may_hold_evidence, own_words};

/// Applies the user's masks for the sessions of one worker.
pub(crate) struct RequestedMask<'a> {
    pub(super) masks: &'a Masks,
    /// For BMS maps and for MFS formats. Neither is forced.
    recognisers: [Recogniser<'a>; 2],
    forced: Option<&'a Map>,
    libraries: [&'a MapLibrary; 2],
    /// Of the screen that was marked last.
    pub(super) areas: Vec<Area>,
}

impl<'a> RequestedMask<'a> {
    /// `None` if there are no masks.
    pub(crate) fn new(
        masks: &'a Masks,
        libraries: [&'a MapLibrary; 2],
        forced: Option<&'a Map>,
    ) -> Option<Self> {
        if masks.is_empty() {
            return None;
        }
        let recognisers = libraries.map(|library| Recogniser::new(library, None));
        Some(Self { masks, recognisers, forced, libraries, areas: Vec::new() })
    }

    /// Marks stay until their text is replaced. Returns whether text was masked only because no
    /// recognised map accounts for it.
    pub(crate) fn mark_screen(
        &mut self,
        buffer: &mut Buffer,
        code_page: CodePage,
        secrets: &mut Secrets,
    ) -> bool {
        let screen = Screen { buffer, code_page, withheld: Marks::empty() };
        let (characters, columns) = (screen.characters(), usize::from(screen.size().columns()));
        self.find_areas(screen, &characters);
        let fields = self.fields(screen, &characters);
        fields.iter().for_each(|field| field.remember(&mut secrets.values));
        for field in &fields {
            field.find(self.masks, &secrets.values, Some(columns), |index| {
                let at = field.places[index];
                buffer.mark(at..at + 1, Marks::REQUESTED);
                let second_half = (at + 1) % characters.len();
                buffer.mark(
                    second_half..second_half + 1,
                    Marks::REQUESTED.when(characters[second_half].is_none()),
                );
            });
        }
        self.masks.needs_maps() && fields.iter().any(Letters::has_unmapped_data)
    }

    fn find_areas(&mut self, screen: Screen<'_>, characters: &[Option<char>]) {
        self.areas.clear();
        self.areas.resize(characters.len(), Area::Unmapped);
        let mut areas = Areas { masks: self.masks, screen, characters, areas: &mut self.areas };
        if self.masks.needs_maps() {
            self.recognisers.iter_mut().for_each(|recogniser| areas.add_recognised(recogniser));
            if let Some(map) = self.forced {
                areas.add_forced(map);
            }
        } else if !may_hold_evidence(screen.buffer.cells()) {
            return;
        }
        let ascii: String =
            characters.iter().map(|shown| shown.filter(char::is_ascii).unwrap_or('x')).collect();
        let OwnWords { fixed, transactions } = own_words(&ascii);
        for (spans, area) in [(fixed, Area::System), (transactions, Area::Constant)] {
            spans.into_iter().for_each(|span| areas.raise(span.start, span.len(), area));
        }
    }

    /// The text of each field, or of the whole screen if it has none.
    fn fields(&self, screen: Screen<'_>, characters: &[Option<char>]) -> Vec<Letters> {
        let letters = |start: usize, length: usize| {
            let mut letters = Letters::default();
            for at in (start..start + length).map(|at| at % characters.len()) {
                if let Some(character) = characters[at] {
                    letters.push(at, character, self.areas[at]);
                }
            }
            letters
        };
        if !screen.buffer.is_formatted() {
            return vec![letters(0, characters.len())];
        }
        let of_field = |field: crate::screen::Field| {
            let mut letters = letters(field.address.index(), field.length);
            // A map of another release is not recognised, but has most of the same constants.
            if field.attribute.is_protected()
                && letters.has_unmapped_data()
                && self
                    .libraries
                    .iter()
                    .any(|library| library.has_constant(&String::from_iter(&letters.characters)))
            {
                letters
                    .areas
                    .iter_mut()
                    .filter(|area| **area == Area::Unmapped)
                    .for_each(|area| *area = Area::Constant);
            }
            letters
        };
        screen.fields().map(of_field).collect()
    }
}
