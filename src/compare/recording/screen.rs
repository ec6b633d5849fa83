//! A screen as the host left it, with nothing of how it was drawn.

use std::ops::Range;
use std::rc::Rc;

use super::names::Name;
use super::text::{Text, Texts};
use crate::datastream::{Address, Attribute, ScreenSize};
use crate::screen::Style;

/// A row and a column, from 1. Unlike an address, it means the same on screens of two sizes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub(crate) row: u32,
    pub(crate) column: u32,
}

impl Position {
    pub(crate) fn of(address: u16, size: ScreenSize) -> Self {
        let (row, column) = size.row_and_column(Address::new(address));
        Self { row, column }
    }

    /// `None` if the screen is too small to have it.
    pub(crate) fn address(self, size: ScreenSize) -> Option<u16> {
        let (rows, columns) = (u32::from(size.rows()), u32::from(size.columns()));
        ((1..=rows).contains(&self.row) && (1..=columns).contains(&self.column))
            .then(|| ((self.row - 1) * columns + self.column - 1) as u16)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Highlight {
    #[default]
    None,
    Blink,
    Reverse,
    Underscore,
}

/// Colour and highlighting.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Look {
    /// 0 for the default, then blue, red, pink, green, turquoise, yellow and white.
    pub(crate) colour: u8,
    pub(crate) highlight: Highlight,
}

impl Look {
    pub(super) fn of(style: Style) -> Self {
        let highlight = match style {
            _ if style.is_reverse() => Highlight::Reverse,
            _ if style.is_underscored() => Highlight::Underscore,
            _ if style.is_blinking() => Highlight::Blink,
            _ => Highlight::None,
        };
        Self { colour: style.colour(), highlight }
    }
}

/// A field or, on a screen that has none, a row.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    /// The first data position.
    pub(crate) start: u16,
    pub(crate) length: u16,
    /// The byte of its attribute. A row has none.
    pub(super) attribute: Option<u8>,
    pub(crate) look: Look,
    pub(crate) name: Option<Name>,
}

impl Field {
    pub(crate) fn attribute(&self) -> Option<Attribute> {
        self.attribute.map(Attribute::new)
    }

    pub(crate) fn takes_input(&self) -> bool {
        self.attribute().is_some_and(|attribute| !attribute.is_protected())
    }

    pub(crate) fn is_hidden(&self) -> bool {
        self.attribute().is_some_and(Attribute::is_hidden)
    }

    pub(crate) fn is_modified(&self) -> bool {
        self.attribute().is_some_and(Attribute::is_modified)
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_ref().map(Name::as_str)
    }
}

/// Characters that do not look as their field does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Run {
    pub(super) field: u16,
    /// Counted from the field's first data position.
    pub(super) offsets: Range<u16>,
    pub(super) look: Look,
}

/// How much of a screen the recording has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::compare) enum Coverage {
    Whole,
    /// What was written since the recording began, or since a malformed record.
    Part,
    /// Bytes were lost.
    Lost,
}

pub(crate) struct Screen {
    pub(crate) size: ScreenSize,
    pub(crate) cursor: u16,
    /// By ascending address. There is at least one.
    pub(crate) fields: Rc<[Field]>,
    pub(crate) map: Option<Name>,
    pub(in crate::compare) coverage: Coverage,
    pub(super) texts: Texts,
    /// In the order of their fields.
    pub(super) runs: Rc<[Run]>,
}

impl Screen {
    /// The memory that it shares with no other.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.texts.bytes()
    }

    pub(crate) fn is_formatted(&self) -> bool {
        self.fields[0].attribute.is_some()
    }

    /// Nulls are blanks, and there are none at the end.
    pub(crate) fn text(&self, field: usize) -> Text<'_> {
        self.texts.get(field)
    }

    pub(crate) fn position(&self, field: usize) -> Position {
        Position::of(self.fields[field].start, self.size)
    }

    pub(crate) fn field_starting(&self, address: u16) -> Option<usize> {
        self.fields.binary_search_by_key(&address, |field| field.start).ok()
    }

    /// The field that holds a position, and how far into it that is. An attribute counts as the
    /// end of the field before it.
    pub(crate) fn field_holding(&self, address: u16) -> (usize, usize) {
        let after = self.fields.partition_point(|field| field.start <= address);
        let field = after.checked_sub(1).unwrap_or(self.fields.len() - 1);
        let (start, positions) = (usize::from(self.fields[field].start), self.size.positions());
        (field, (usize::from(address) + positions - start) % positions)
    }

    fn runs_of(&self, field: usize) -> &[Run] {
        let from = &self.runs[self.runs.partition_point(|run| usize::from(run.field) < field)..];
        &from[..from.partition_point(|run| usize::from(run.field) == field)]
    }

    pub(in crate::compare) fn has_one_look(&self, field: usize) -> bool {
        self.runs_of(field).is_empty()
    }

    /// The look of each of a field's positions.
    pub(crate) fn looks(&self, field: usize) -> Vec<Look> {
        let mut looks = vec![self.fields[field].look; self.fields[field].length.into()];
        for run in self.runs_of(field) {
            looks[run.offsets.start.into()..run.offsets.end.into()].fill(run.look);
        }
        looks
    }

    /// The constant text just to the left of a field, on the same row.
    pub(crate) fn label(&self, field: usize) -> Option<Text<'_>> {
        const FARTHEST: usize = 12;
        let row = self.position(field).row;
        let mut left =
            (0..field).rev().take(FARTHEST).take_while(|&before| self.position(before).row == row);
        let found = left.find(|&at| self.fields[at].takes_input() || !self.text(at).is_empty())?;
        let is_constant = !self.fields[found].takes_input() && !self.fields[found].is_hidden();
        let end = usize::from(self.fields[found].start) + self.text(found).positions().count();
        let is_near = usize::from(self.fields[field].start).saturating_sub(end) <= FARTHEST;
        (is_constant && is_near).then(|| self.text(found))
    }
}
