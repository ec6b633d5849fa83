//! A screen that something other than BMS lays out, as a map that can be recognised and drawn.

use super::map::{Definition, Justify, Mode, Position};
use super::{Map, MapField};
use crate::datastream::Attribute;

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
