//! Business data that the user asks to have masked: by field, by pattern, or all of it.
//!
//! After each record the screen gets its `REQUESTED` marks. A character of the record is then shown
//! only if it stands on that screen with no such mark.

use std::ops::Range;

use super::values::runs;
use super::{Mask, Secrets, Typed};
use crate::base::Spans;
use crate::bms::{Map, MapField, MapLibrary, MapMatch, Recogniser};
use crate::datastream::{Address, AddressMode, Outbound};
use crate::ebcdic::{BLANK, CodePage, SHIFT_OUT};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Marks, Screen, Sent, WriteLog, character_offsets};
use crate::system::{OwnWords, may_hold_evidence, own_words};

use super::choice::Masks;
use super::values::MaskedValues;

/// Whether a byte of a record stands at a position, and may be shown there.
fn is_fit(byte: u8, at: Option<usize>, screen: &Buffer) -> bool {
    match at.filter(|&at| screen.cells().get(at) == Some(&byte) && !screen.is_attribute(at)) {
        Some(at) => !screen.marks_at(at).intersects(Marks::REQUESTED),
        None => byte <= BLANK,
    }
}

/// Data that is on no screen, with the area of each of its characters.
fn letters_of(data: &[u8], code_page: CodePage, area: impl Fn(usize) -> Area) -> Letters {
    // Without a screen, double-byte text cannot be read, and so could match any pattern.
    let is_double = code_page.is_mixed() && data.contains(&SHIFT_OUT);
    let mut letters = Letters::default();
    for (index, offset) in character_offsets(data).enumerate() {
        let character = if data[offset] < BLANK { ' ' } else { code_page.character(data[offset]) };
        match is_double {
            true => letters.push(offset, 'x', Area::Requested),
            false => letters.push(offset, character, area(index)),
        }
    }
    letters
}

impl RequestedMask<'_> {
    /// Text that the record wrote over, or that it never came to write, stays masked.
    pub(crate) fn mask_output(
        &self,
        record: &[u8],
        integrity: Integrity,
        mode: AddressMode,
        log: &WriteLog,
        screen: &mut Buffer,
        mask: &mut Mask,
    ) {
        let Ok(outbound) = Outbound::parse(record) else { return };
        let inner = outbound.structured_fields().filter_map(|field| field.ok()?.outbound()?.ok());
        let size = screen.size().positions();
        // A pattern cannot match a value whose start or end is lost.
        let runs = log.characters().iter().filter(|_| !self.masks.patterns.is_empty());
        let cut = [
            runs.clone().next().filter(|_| integrity.is_doubtful),
            runs.clone().next_back().filter(|_| !integrity.is_whole),
        ];
        for at in
            cut.into_iter().flatten().flat_map(|run| (run.start.index()..).take(run.positions))
        {
            screen.mark(at % size..at % size + 1, Marks::REQUESTED);
        }
        for write in inner.chain([outbound]) {
            for (span, order) in write.orders(mode).map_while(Result::ok) {
                let start = log.position_of(span.start).map(|start| start.index());
                for (index, offset) in order.characters(&span).enumerate() {
                    if !is_fit(record[offset], start.map(|start| (start + index) % size), screen) {
                        mask.add(offset..offset + 1, Marks::REQUESTED);
                    }
                }
            }
        }
    }

    /// `transaction` has the offsets of the id that the input starts with, which only a pattern or
    /// a named field masks.
    pub(crate) fn mask_input(
        &self,
        typed: &Typed<'_>,
        transaction: &Spans,
        screen: &mut Buffer,
        secrets: &mut Secrets,
        mask: &mut Mask,
    ) {
        let record = typed.inbound.record();
        let last = typed.data().max_by_key(|(span, ..)| span.end);
        if let Some((span, field, _)) =
            last.filter(|_| !typed.reception.is_whole && !self.masks.patterns.is_empty())
        {
            screen
                .positions_of_sent(field)
                .into_iter()
                .flatten()
                .for_each(|at| screen.mark(at..at + 1, Marks::REQUESTED));
            mask.add(span, Marks::REQUESTED);
        }
        let area_of = |field: Option<&Sent>, index: usize| {
            let sound = field.filter(|field| field.mismatch.is_none());
            let area = sound.and_then(|field| self.areas.get(field.address.index() + index));
            // What was typed over a constant is none.
            area.copied().filter(|area| !area.is_fixed()).unwrap_or(Area::Unmapped)
        };
        let mut fields = Vec::new();
        for (span, field, _) in typed.data() {
            let (data, is_id) =
                (&record[span.clone()], |offset| transaction.contains(span.start + offset));
            let mut letters = letters_of(data, typed.code_page, |index| area_of(field, index));
            let stored = screen.positions_of_sent(field);
            for (index, &offset) in letters.places.iter().enumerate() {
                if let Some(stored) = stored.as_ref().filter(|_| !is_id(offset))
                    && !is_fit(data[offset], stored.get(index).copied(), screen)
                {
                    mask.add(span.start + offset..span.start + offset + 1, Marks::REQUESTED);
                }
                if stored.is_some() || (is_id(offset) && letters.areas[index] != Area::Requested) {
                    letters.areas[index] = Area::Constant;
                }
            }
            letters.remember(&mut secrets.values);
            fields.push((span, letters));
        }
        for (span, letters) in fields {
            self.mask_letters(&letters, span, &secrets.values, mask);
        }
    }

    /// Whether some text would be shown if it were known to be a transaction id.
    pub(crate) fn shows_transaction(&self, id: &str, screen: &Buffer) -> bool {
        let is_matched =
            |pattern: &regex::Regex| pattern.is_match(id) || pattern.is_match(&id.to_lowercase());
        !self.masks.patterns.iter().any(is_matched)
            && (!screen.is_formatted() || !self.masks.has_fields())
    }

    /// Text with no fields, such as VTAM's.
    pub(crate) fn mask_text(
        &self,
        record: &[u8],
        code_page: CodePage,
        secrets: &Secrets,
        mask: &mut Mask,
    ) {
        let letters = letters_of(record, code_page, |_| Area::Unmapped);
        self.mask_letters(&letters, 0..record.len(), &secrets.values, mask);
    }

    fn mask_letters(
        &self,
        letters: &Letters,
        span: Range<usize>,
        values: &MaskedValues,
        mask: &mut Mask,
    ) {
        let mut found = vec![false; letters.places.len()];
        letters.find(self.masks, values, None, |index| found[index] = true);
        for (&offset, _) in letters.places.iter().zip(found).filter(|(_, is_found)| *is_found) {
            mask.add(span.start + offset..span.start + offset + 1, Marks::REQUESTED);
        }
    }
}

impl Masks {
    /// Adds what is masked in a symbolic map, as a program holds it.
    pub(crate) fn mask_stored(
        &self,
        map: &Map,
        bytes: &[u8],
        code_page: CodePage,
        hidden: &mut Spans,
    ) {
        let letters = |field: &MapField| {
            let area = if self.has_field(map, field) { Area::Requested } else { Area::Field };
            let data = bytes.get(field.data_offset()..).unwrap_or_default();
            (
                field.data_offset(),
                letters_of(&data[..data.len().min(field.length())], code_page, |_| area),
            )
        };
        let (fields, mut values): (Vec<_>, _) =
            (map.fields().iter().map(letters).collect(), MaskedValues::default());
        fields.iter().for_each(|(_, letters)| letters.remember(&mut values));
        for (start, letters) in &fields {
            letters.find(self, &values, None, |index| {
                hidden.add(start + letters.places[index]..start + letters.places[index] + 1)
            });
        }
    }
}

/// Applies the user's masks for the sessions of one worker.
pub(crate) struct RequestedMask<'a> {
    masks: &'a Masks,
    /// For BMS maps and for MFS formats. Neither is forced.
    recognisers: [Recogniser<'a>; 2],
    forced: Option<&'a Map>,
    libraries: [&'a MapLibrary; 2],
    /// Of the screen that was marked last.
    areas: Vec<Area>,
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

/// In rising order of precedence, for maps that overlap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Area {
    /// No recognised map accounts for it, so it may belong to any field.
    Unmapped,
    /// In a named field.
    Field,
    /// It holds the source's own text, or a transaction id.
    Constant,
    /// It holds words of the system itself, which not even a pattern masks.
    System,
    /// In a field that the user has named.
    Requested,
}

impl Area {
    fn is_fixed(self) -> bool {
        matches!(self, Self::Constant | Self::System)
    }
}

/// Whether a screen shows a character of the source. Signs other than ASCII's commonest vary by code page.
fn shows(shown: Option<char>, source: char) -> bool {
    let is_letter = |character: char| character.is_ascii_alphanumeric() || character == ' ';
    shown.is_some_and(|shown| {
        shown.eq_ignore_ascii_case(&source) || (!is_letter(source) && !is_letter(shown))
    })
}

struct Areas<'a> {
    masks: &'a Masks,
    screen: Screen<'a>,
    characters: &'a [Option<char>],
    /// By position.
    areas: &'a mut [Area],
}

impl Areas<'_> {
    /// Only maps whose fields and constant text are all on the screen count. A guess could put a
    /// masked field in the wrong place.
    fn add_recognised(&mut self, recogniser: &mut Recogniser<'_>) {
        let choice = recogniser.choose(self.screen.buffer, None, self.screen.code_page, &[], None);
        let sure = choice
            .filter(|choice| matches!(choice.how, MapMatch::Recognised | MapMatch::Ambiguous));
        let size = self.screen.size();
        for (map, shift) in sure.iter().flat_map(|choice| choice.placed_maps(size)) {
            self.add_map(map, shift);
        }
    }

    /// The map that the user has named counts, unless the screen is seen to lack its fields.
    fn add_forced(&mut self, map: &Map) {
        let buffer = self.screen.buffer;
        let is_unseen = !buffer.knowledge().has_fields() && !buffer.is_formatted();
        if is_unseen || map.has_fields_on(buffer) {
            self.add_map(map, 0);
        }
    }

    fn add_map(&mut self, map: &Map, shift: usize) {
        let (size, positions) = (self.screen.size(), self.areas.len());
        for field in map.fields() {
            let start = (map.address_of(field, size).index() + shift) % positions;
            if self.masks.has_field(map, field) {
                // The operator can type on to the next attribute, whatever LENGTH says.
                let room = self.screen.buffer.length_of_field(Address::from_index(start));
                self.raise(start, field.extent.max(room.unwrap_or(0)), Area::Requested);
            } else {
                self.raise(start, field.extent, Area::Field);
            }
        }
        for (start, text, is_named) in map.initial_texts(size) {
            let places =
                || (start + shift..).map(|at| at % positions).zip(text.chars()).take(positions);
            let characters = self.characters;
            // In a named field, one letter in common with the INITIAL is chance.
            if !is_named || places().all(|(at, source)| shows(characters[at], source)) {
                for (at, _) in places().filter(|&(at, source)| shows(characters[at], source)) {
                    self.raise(at, 1, Area::Constant);
                }
            }
        }
    }

    fn raise(&mut self, start: usize, length: usize, area: Area) {
        let positions = self.areas.len();
        for at in (start..).take(length.min(positions)).map(|at| at % positions) {
            self.areas[at] = self.areas[at].max(area);
        }
    }
}

/// The text of one field.
#[derive(Default)]
struct Letters {
    characters: Vec<char>,
    areas: Vec<Area>,
    /// Where each stands: on the screen, or in its record.
    places: Vec<usize>,
}

/// Blanks, rules and leaders tell nothing.
fn is_data(character: char) -> bool {
    character != ' ' && !character.is_ascii_punctuation()
}

impl Letters {
    fn push(&mut self, place: usize, character: char, area: Area) {
        self.characters.push(character);
        self.areas.push(area);
        self.places.push(place);
    }

    fn has_unmapped_data(&self) -> bool {
        self.characters
            .iter()
            .zip(&self.areas)
            .any(|(&character, &area)| area == Area::Unmapped && is_data(character))
    }

    /// Remembers what stands in the fields that the user has named.
    fn remember(&self, values: &mut MaskedValues) {
        for span in runs(self.areas.len(), |at| self.areas[at] == Area::Requested) {
            values.add(&self.characters[span]);
        }
    }

    /// Tells `found` the index of each character that is masked. `columns` is the width of the
    /// screen, if the places are positions on one.
    fn find(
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
