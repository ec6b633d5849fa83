//! What a map leaves on a screen of a given size, and where it takes input.

use std::sync::Arc;

use foldhash::HashMap;

use super::Map;
use super::map::Definition;
use crate::base::Spans;
use crate::datastream::{Address, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::Buffer;

/// Enough of a constant to tell maps apart. BMS allows no longer field.
const LONGEST_TEXT: usize = 256;

/// The fields that an SBA can address: their first data positions, ascending, with their indexes.
#[derive(Default)]
pub(crate) struct Targets(Vec<(Address, usize)>);

impl Targets {
    pub(crate) fn new(map: &Map, screen: ScreenSize) -> Self {
        let addressable =
            map.fields.iter().enumerate().filter(|(_, field)| field.capacity.is_some());
        let mut targets: Vec<_> =
            addressable.map(|(index, field)| (map.address_of(field, screen), index)).collect();
        targets.sort_unstable();
        Self(targets)
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = Address> {
        self.0.iter().map(|&(start, _)| start)
    }

    /// The fields that start at an address, in source order.
    #[inline]
    pub(crate) fn at(&self, address: Address) -> impl Iterator<Item = usize> {
        let from = self.0.partition_point(|&(start, _)| start < address);
        self.0[from..]
            .iter()
            .take_while(move |&&(start, _)| start == address)
            .map(|&(_, index)| index)
    }

    /// The field whose attribute or data is at an address, and how far past its attribute that is.
    pub(crate) fn around(
        &self,
        map: &Map,
        address: Address,
        screen: ScreenSize,
    ) -> Option<(usize, usize)> {
        let positions = screen.positions();
        let following = (address.index() + 1) % positions;
        let after = self.0.partition_point(|&(start, _)| start.index() <= following);
        let &(start, _) = self.0.get(after.wrapping_sub(1)).or(self.0.last())?;
        let index = self.at(start).next()?;
        let distance = (following + positions - start.index()) % positions;
        (address.index() < positions && distance <= map.fields[index].extent)
            .then_some((index, distance))
    }
}

/// A cell as it is compared with a map's text.
#[inline]
fn compared(cell: u8, characters: &[char; 256]) -> char {
    if cell == 0 { ' ' } else { characters[usize::from(cell)].to_ascii_uppercase() }
}

/// Text that a map puts at an address. A 0 stands for any character.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Text {
    pub(super) start: usize,
    pub(super) expected: Vec<u8>,
    /// As the source has it.
    pub(super) initial: Arc<str>,
}

impl Text {
    /// Only characters that survive every code page and file transfer are compared, without case.
    fn new(start: usize, text: &Arc<str>, length: usize) -> Self {
        let is_stable = |c: char| c.is_ascii_alphanumeric() || " .,:;()+-*/=<>%&?_'".contains(c);
        // A double-byte character takes more positions than one, so the rest cannot be placed.
        let narrow = text.chars().take(length.min(LONGEST_TEXT)).take_while(|&c| c < '\u{1100}');
        Self {
            start,
            initial: Arc::clone(text),
            expected: narrow
                .map(|c| if is_stable(c) { c.to_ascii_uppercase() as u8 } else { 0 })
                .collect(),
        }
    }

    pub(super) fn is_on(&self, buffer: &Buffer, shift: usize, code_page: CodePage) -> bool {
        self.misses(buffer, shift, code_page).next().is_none()
    }

    /// The positions where the screen has something else.
    pub(super) fn misses(
        &self,
        buffer: &Buffer,
        shift: usize,
        code_page: CodePage,
    ) -> impl Iterator<Item = usize> {
        let characters = &code_page.single_bytes().characters;
        let cells = buffer.cells().get(self.start + shift..).unwrap_or_default();
        (self.start + shift..).zip(self.expected.iter().zip(cells)).filter_map(
            move |(at, (&expected, &cell))| {
                let differs = expected != 0 && char::from(expected) != compared(cell, characters);
                (differs && !buffer.is_stand_in(at)).then_some(at)
            },
        )
    }

    pub(super) fn weight(&self) -> usize {
        self.expected.iter().filter(|byte| byte.is_ascii_alphanumeric()).count()
    }
}

pub(super) struct Footprint {
    /// Attribute positions that nothing else in the map can overwrite.
    pub(super) required: Vec<usize>,
    /// All attribute positions, ascending.
    pub(super) attributes: Vec<usize>,
    /// All the positions that sending the map may write.
    pub(super) written: Spans,
    /// The text of unnamed protected fields, which neither the program nor the operator can change.
    pub(super) constants: Vec<Text>,
    /// The INITIAL of the other fields.
    pub(super) defaults: Vec<Text>,
    pub(super) targets: Targets,
    pub(super) drift: usize,
    pub(super) has_inputs: bool,
    /// The same for all the maps that give the same bytes for any input.
    pub(super) shape: usize,
}

impl Footprint {
    pub(super) fn of_all(maps: &[Map], screen: ScreenSize) -> Vec<Self> {
        let mut shapes = HashMap::default();
        let footprint = |(index, map): (usize, &Map)| {
            Self::new(map, screen, *shapes.entry(map.shape(screen)).or_insert(index))
        };
        maps.iter().enumerate().map(footprint).collect()
    }

    fn new(map: &Map, screen: ScreenSize, shape: usize) -> Self {
        let positions = screen.positions();
        let mut placed: Vec<_> = map
            .definitions
            .iter()
            .map(|definition| (map.locate(definition.position, screen), definition))
            .collect();
        placed.sort_by_key(|&(at, _)| at);

        // Real maps overlap their fields, and then the order of sending decides what is left.
        let (mut written, mut contested) = (Spans::default(), Spans::default());
        for &(at, definition) in &placed {
            let text_length = definition
                .initial
                .as_deref()
                .map_or(0, |text| text.chars().take(positions).count());
            let length =
                if definition.is_named { text_length.max(definition.length) } else { text_length };
            let (start, end) = (at + usize::from(definition.attribute.is_none()), at + 1 + length);
            if let Some(earlier) = written.as_slice().last() {
                contested.add(start..earlier.end.min(end));
            }
            written.add(start..end);
            contested.add(0..end.saturating_sub(positions));
        }

        let mut footprint = Self {
            required: Vec::new(),
            attributes: Vec::new(),
            constants: Vec::new(),
            defaults: Vec::new(),
            targets: Targets::new(map, screen),
            drift: map.drift(screen),
            written,
            has_inputs: map.fields.iter().any(|field| !field.attribute.is_protected()),
            shape,
        };
        // Of two attributes in one place, either may be the one that stays.
        let is_unprotected = |(_, definition): &&(usize, &Definition)| {
            definition.attribute.is_some_and(|attribute| !attribute.is_protected())
        };
        let unprotected: Vec<_> = placed.iter().filter(is_unprotected).map(|&(at, _)| at).collect();
        for &(at, definition) in &placed {
            if definition.attribute.is_some() {
                footprint.attributes.push(at);
                footprint.required.extend((!contested.contains(at)).then_some(at));
            }
            if let Some(initial) = &definition.initial {
                let mut text = Text::new(at + 1, initial, definition.length);
                (text.start..)
                    .zip(&mut text.expected)
                    .filter(|(at, _)| contested.contains(*at))
                    .for_each(|(_, byte)| *byte = 0);
                if definition.is_named || unprotected.binary_search(&at).is_ok() {
                    &mut footprint.defaults
                } else {
                    &mut footprint.constants
                }
                .push(text);
            }
        }
        for (at, definition) in placed.iter().filter(|_| map.closes_fields) {
            footprint.attributes.push((at + 1 + definition.length) % positions);
        }
        footprint.attributes.sort_unstable();
        footprint.attributes.dedup();
        footprint
    }

    pub(super) fn has_attribute(&self, at: usize) -> bool {
        self.attributes.binary_search(&at).is_ok()
    }

    /// In how many characters a screen differs from its constants, counting no further than `most`.
    pub(super) fn misses(&self, buffer: &Buffer, code_page: CodePage, most: usize) -> usize {
        self.constants.iter().flat_map(|text| text.misses(buffer, 0, code_page)).take(most).count()
    }

    pub(super) fn text_weight(&self) -> usize {
        self.constants.iter().map(Text::weight).sum()
    }

    /// Whether data sent from `address` belongs to a named field, with the map `shift` further on.
    pub(super) fn takes(&self, address: Address, shift: usize) -> bool {
        address
            .index()
            .checked_sub(shift)
            .is_some_and(|at| self.targets.at(Address::from_index(at)).next().is_some())
    }
}

/// A map at a place, `shift` positions further on than it is put for input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placement {
    pub(super) map: usize,
    pub(super) shift: usize,
}

/// The positions that sending some maps may have written.
pub(super) fn written(placements: &[Placement], footprints: &[Footprint]) -> Spans {
    let of_map = |&Placement { map, shift }: &Placement| {
        let spans = footprints[map].written.as_slice().iter();
        spans.map(move |span| (span.start + shift, span.end + shift))
    };
    // Copies of one map are common, and spans are quickest to add in order.
    let mut spans: Vec<_> = placements.iter().flat_map(of_map).collect();
    spans.sort_unstable();
    spans.dedup();
    let mut all = Spans::default();
    spans.into_iter().for_each(|(start, end)| all.add(start..end));
    all
}
