//! A map, and its symbolic input layout.

use crate::datastream::{Address, Attribute, ScreenSize};
use crate::screen::Buffer;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    In,
    #[default]
    Out,
    InOut,
}

/// An attribute's place within its map, counted from 0. The column may run past the map's edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Position {
    pub(super) row: i32,
    pub(super) column: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Justify {
    pub(crate) right: bool,
    pub(crate) zero_fill: bool,
    /// JUSTIFY was coded, and not left to follow from ATTRB.
    pub(crate) is_explicit: bool,
}

/// What one DFHMDF, or one occurrence of it, puts on the screen.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Definition {
    pub(super) position: Position,
    pub(super) length: usize,
    /// Later members of a group have none.
    pub(super) attribute: Option<Attribute>,
    pub(super) initial: Option<std::sync::Arc<str>>,
    pub(super) is_named: bool,
}

/// A named field, as the program sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MapField {
    pub(super) name: String,
    pub(super) position: Position,
    pub(super) offset: usize,
    pub(crate) data_offset: usize,
    pub(super) length: usize,
    pub(crate) attribute: Attribute,
    pub(crate) justify: Justify,
    pub(crate) has_numeric_picture: bool,
    /// A detectable field of an input-only map, whose I is one byte (BMS-36).
    pub(crate) is_selection: bool,
    /// The I bytes that data for this field may fill: those of the whole group for its first
    /// member, and `None` for the later members, which no SBA addresses.
    #[doc(hidden)]
    pub capacity: Option<usize>,
    /// Its data positions on the screen.
    pub(crate) extent: usize,
}

impl MapField {
    /// The name in upper case. OCCURS gives `NAME(1)`, `NAME(2)` and so on.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The offset of L in the input structure. F follows it. Members of a group share both.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The offset of I in the input structure.
    pub fn data_offset(&self) -> usize {
        self.data_offset
    }

    /// The length of I.
    pub fn length(&self) -> usize {
        self.length
    }
}

/// One DFHMDI with its fields.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Map {
    pub(super) name: String,
    pub(super) mapset: String,
    pub(crate) mode: Mode,
    /// Rows and columns.
    pub(crate) size: Option<(u16, u16)>,
    /// `None` for NEXT, SAME or no value: wherever there is room on output, and 1 on input.
    pub(super) line: Option<u16>,
    pub(super) column: Option<u16>,
    pub(super) from_right: bool,
    pub(super) at_bottom: bool,
    pub(super) is_last: bool,
    /// It is only ever sent to a screen of its own size.
    pub(super) needs_exact_size: bool,
    /// An attribute may follow each field, though no definition says so.
    pub(super) closes_fields: bool,
    #[doc(hidden)]
    pub has_prefix: bool,
    pub(crate) cursor_location: bool,
    /// Why its layout may be wrong: something in its source was not carried out.
    pub(crate) doubt: Option<std::sync::Arc<str>>,
    pub(super) length: usize,
    pub(super) definitions: Vec<Definition>,
    pub(super) fields: Vec<MapField>,
}

impl Map {
    /// The name in upper case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its mapset in upper case.
    pub fn mapset(&self) -> &str {
        &self.mapset
    }

    /// `MAPSET.MAP`.
    pub(crate) fn full_name(&self) -> String {
        format!("{}.{}", self.mapset, self.name)
    }

    /// Whether an upper-case `MAP` or `MAPSET.MAP` names it.
    pub(crate) fn is_called(&self, name: &str) -> bool {
        name.split_once('.')
            .map_or(name == self.name, |both| both == (&self.mapset[..], &self.name[..]))
    }

    /// The length of the input structure. For a MODE=OUT map, which has none, this and the
    /// offsets are what MODE=INOUT would give.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The named fields, in source order.
    pub fn fields(&self) -> &[MapField] {
        &self.fields
    }

    /// The first data position of one of its fields, as the map is placed for input.
    pub fn address_of(&self, field: &MapField, screen: ScreenSize) -> Address {
        Address::from_index((self.locate(field.position, screen) + 1) % screen.positions())
    }

    /// Whether a screen has a field wherever this map takes input.
    pub(crate) fn has_fields_on(&self, buffer: &Buffer) -> bool {
        let mut addressed = self.fields.iter().filter(|field| field.capacity.is_some());
        addressed
            .all(|field| buffer.field_starting(self.address_of(field, buffer.size())).is_some())
    }

    /// Each INITIAL, with its position and whether its field has a name.
    pub(crate) fn initial_texts(
        &self,
        screen: ScreenSize,
    ) -> impl Iterator<Item = (usize, &str, bool)> {
        self.definitions.iter().filter_map(move |definition| {
            let start = (self.locate(definition.position, screen) + 1) % screen.positions();
            Some((start, definition.initial.as_deref()?, definition.is_named))
        })
    }

    /// All that decides which bytes an input gives, as numbers. Names and text play no part.
    pub(super) fn shape(&self, screen: ScreenSize) -> Vec<usize> {
        let own = [
            self.length,
            self.mode as usize,
            self.cursor_location.into(),
            self.fits(screen).1.into(),
            self.doubt.is_some().into(),
        ];
        let of_field = |field: &MapField| {
            let Justify { right, zero_fill, .. } = field.justify;
            [
                self.address_of(field, screen).index(),
                field.offset,
                field.data_offset,
                field.length,
                field.extent,
                right.into(),
                zero_fill.into(),
                field.is_selection.into(),
            ]
        };
        own.into_iter().chain(self.fields.iter().flat_map(of_field)).collect()
    }

    /// The rows above the map and the columns to its left (MAP-03 to MAP-06).
    fn origin(&self, screen: ScreenSize) -> (i32, i32) {
        let [line, column] =
            [self.line, self.column].map(|value| i32::from(value.unwrap_or(1)) - 1);
        let Some((rows, columns)) = self.size else { return (line, column) };
        let spare = |screen: u16, map: u16| i32::from(screen.saturating_sub(map));
        (
            if self.at_bottom { spare(screen.rows(), rows) } else { line },
            if self.from_right {
                (spare(screen.columns(), columns) - column).max(0)
            } else {
                column
            },
        )
    }

    /// The screen address of an attribute.
    pub(super) fn locate(&self, position: Position, screen: ScreenSize) -> usize {
        let (top, left) = self.origin(screen);
        let address = (top + position.row) * i32::from(screen.columns()) + left + position.column;
        address.rem_euclid(screen.positions() as i32) as usize
    }

    /// Whether SIZE fits the screen, and whether it still does at its LINE and COLUMN (BMS-11).
    pub(crate) fn fits(&self, screen: ScreenSize) -> (bool, bool) {
        let Some((rows, columns)) = self.size else { return (true, true) };
        if self.needs_exact_size && (rows, columns) != (screen.rows(), screen.columns()) {
            return (false, false);
        }
        let fits_from = |(top, left): (i32, i32)| {
            top + i32::from(rows) <= screen.rows().into()
                && left + i32::from(columns) <= screen.columns().into()
        };
        (fits_from((0, 0)), fits_from(self.origin(screen)))
    }

    /// How many rows further down than on input the map may have been sent.
    pub(super) fn drift(&self, screen: ScreenSize) -> usize {
        match self.size {
            Some((rows, _)) if (self.line.is_none() || self.is_last) && !self.at_bottom => {
                (i32::from(screen.rows()) - i32::from(rows) - self.origin(screen).0).max(0) as usize
            }
            _ => 0,
        }
    }

    /// The smallest screen of at least 24 rows that holds the map, `columns` wide if that is given.
    pub(crate) fn natural_screen(&self, columns: Option<u16>) -> ScreenSize {
        let (top, left) = self.origin(ScreenSize::MODEL_2);
        let (rows, width) = self.size.unwrap_or((0, 0));
        let width = columns.map_or((left + i32::from(width)).clamp(80, 255), i32::from);
        let last_row = self
            .definitions
            .iter()
            .map(|definition| {
                definition.position.row + (left + definition.position.column) / width + 1
            })
            .max();
        let rows = (top + last_row.unwrap_or(0).max(rows.into())).clamp(24, 255);
        ScreenSize::new(rows as u16, width as u16).unwrap_or_default()
    }

    /// The map as its screen: constants as they are, and named fields as underscores.
    #[doc(hidden)]
    pub fn draw(&self) -> Vec<String> {
        let screen = self.natural_screen(None);
        let mut cells = vec![' '; screen.positions()];
        for definition in &self.definitions {
            let start = self.locate(definition.position, screen);
            let filler = match definition.attribute {
                _ if !definition.is_named => ' ',
                Some(attribute) if attribute.is_protected() => '·',
                _ => '_',
            };
            let text = definition.initial.as_deref().unwrap_or_default().chars();
            let text = text.take(definition.length).collect::<String>();
            let shown =
                text.trim_end().chars().chain(std::iter::repeat(filler)).take(definition.length);
            for (at, character) in (start + 1..).zip(shown) {
                cells[at % screen.positions()] = character;
            }
        }
        cells.chunks(screen.columns().into()).map(String::from_iter).collect()
    }
}

// A screen that something other than BMS lays out, as a map that can be recognised and drawn.

pub(crate) struct PageField<'a> {
    pub(crate) name: Option<&'a str>,
    /// The row and column of its first data position, from 1.
    pub(crate) start: (u16, u16),
    pub(crate) length: usize,
    pub(crate) attribute: Attribute,
    pub(crate) literal: Option<&'a str>,
}

impl Map {
    /// A map whose fields may each be closed by an attribute that the source does not have.
    /// Without a `size`, it suits any screen that holds its fields.
    pub(crate) fn of_page<'a>(
        name: &str,
        part: &str,
        size: Option<(u16, u16)>,
        fields: impl Iterator<Item = PageField<'a>>,
    ) -> Self {
        let mut map = Self {
            name: part.to_owned(),
            mapset: name.to_owned(),
            mode: Mode::InOut,
            line: Some(1),
            needs_exact_size: size.is_some(),
            closes_fields: true,
            ..Self::default()
        };
        let mut reach = (1, 1);
        for PageField { name, start: (row, column), length, attribute, literal } in fields {
            reach = (reach.0.max(row), reach.1.max(column));
            let position = Position { row: i32::from(row) - 1, column: i32::from(column) - 2 };
            let (initial, is_named) = (literal.map(Into::into), literal.is_none());
            map.definitions.push(Definition {
                position,
                length,
                attribute: Some(attribute),
                initial,
                is_named,
            });
            map.fields.extend(name.map(|name| MapField {
                name: name.to_owned(),
                position,
                offset: 0,
                data_offset: 0,
                length,
                attribute,
                justify: Justify { right: false, zero_fill: false, is_explicit: false },
                has_numeric_picture: false,
                is_selection: false,
                capacity: Some(length),
                extent: length,
            }));
        }
        Self { size: size.or(Some(reach)), ..map }
    }
}
