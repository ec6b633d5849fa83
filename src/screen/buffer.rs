//! The screen buffer.

use std::ops::Range;

use super::index::FieldIndex;
use super::{Knowledge, Known, Marks, SizeSource, Style};
use crate::datastream::{Attribute, ScreenSize};

/// An attribute uses six bits of its cell. This one says that it has an entry in `field_styles`.
pub(super) const STYLED: u8 = 0x40;
/// The operator has typed in the field since the host last defined it.
pub(super) const TYPED: u8 = 0x80;

#[derive(Clone, Default)]
pub(crate) struct Buffer {
    pub(super) size: ScreenSize,
    pub(super) cells: Vec<u8>,
    pub(super) index: FieldIndex,
    /// Valid at the attributes that are marked [`STYLED`].
    pub(super) field_styles: Vec<Style>,
    pub(super) has_styled_field: bool,
    /// Empty until a character has a style of its own.
    pub(super) character_styles: Vec<Style>,
    /// Empty until some text has a mark. `NON_DISPLAY` follows from the fields, and is not here.
    pub(super) marks: Vec<Marks>,
    pub(super) cursor: usize,
    /// The latest attribute that was written over a screen which was already there.
    pub(super) latest_field: Option<u16>,
    pub(super) any_typed: bool,
    /// The host has reset the MDTs since something was typed.
    pub(super) has_reset_typing: bool,
    pub(super) knowledge: Knowledge,
}

impl Buffer {
    /// Nulls the screen and gives it a size.
    #[inline]
    pub(crate) fn erase_to(&mut self, size: ScreenSize, source: SizeSource, known: Known) {
        self.size = size;
        self.knowledge.size_source = source;
        self.erase(known);
    }

    /// Nulls the screen.
    pub(crate) fn erase(&mut self, known: Known) {
        let size = self.size;
        self.cells.clear();
        self.cells.reserve_exact(size.positions());
        self.cells.resize(size.positions(), 0);
        self.index.reset(size.positions());
        self.character_styles.clear();
        self.marks.clear();
        self.knowledge.erase(known);
        self.latest_field = None;
        (self.has_reset_typing, self.has_styled_field) = (false, false);
        (self.cursor, self.any_typed) = (0, false);
    }

    /// Becomes a copy of `other`, in the memory that it has.
    #[inline]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
        self.index.copy_from(&other.index);
        if other.has_styled_field {
            self.field_styles.clone_from(&other.field_styles);
        }
        (self.has_styled_field, self.latest_field) = (other.has_styled_field, other.latest_field);
        self.character_styles.clone_from(&other.character_styles);
        self.marks.clone_from(&other.marks);
        self.knowledge.clone_from(&other.knowledge);
        (self.size, self.cursor) = (other.size, other.cursor);
        (self.any_typed, self.has_reset_typing) = (other.any_typed, other.has_reset_typing);
    }

    /// Takes a larger size, which is a guess, keeping every position at its address.
    pub(crate) fn grow(&mut self, size: ScreenSize) {
        self.size = size;
        self.knowledge.size_source = SizeSource::Guess;
        self.cells.resize(size.positions(), 0);
        self.index.grow(size.positions());
        if !self.character_styles.is_empty() {
            self.character_styles.resize(size.positions(), Style::default());
        }
        if !self.marks.is_empty() {
            self.marks.resize(size.positions(), Marks::empty());
        }
    }

    pub(crate) fn size(&self) -> ScreenSize {
        self.size
    }

    /// Characters, and at attribute positions bytes that mean nothing outside this module.
    pub(crate) fn cells(&self) -> &[u8] {
        &self.cells
    }

    /// Whether some text stands on it, in any field.
    pub(crate) fn shows(&self, text: &[u8]) -> bool {
        memchr::memmem::find(&self.cells, text).is_some()
    }

    pub(crate) fn latest_field(&self) -> Option<usize> {
        self.latest_field.map(usize::from)
    }

    /// The fields of an erase and its write all come at once, so none is later than another.
    #[inline]
    pub(crate) fn forget_latest_field(&mut self) {
        self.latest_field = None;
    }

    pub(crate) fn is_formatted(&self) -> bool {
        self.index.next(0).is_some()
    }

    #[inline]
    pub(crate) fn is_attribute(&self, at: usize) -> bool {
        self.index.is_start(at)
    }

    /// The attribute positions, 64 to a word.
    pub(crate) fn layout(&self) -> impl Iterator<Item = u64> {
        self.index.layout()
    }

    pub(crate) fn attribute_positions(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.index.next(0), |at| self.index.next(at + 1))
    }

    /// The attribute at an attribute position, with its MDT as it is now.
    #[inline]
    pub(super) fn attribute(&self, at: usize) -> Attribute {
        Attribute::new(self.cells[at] & !Attribute::MODIFIED | u8::from(self.index.is_modified(at)))
    }

    #[inline]
    pub(super) fn field_style(&self, at: usize) -> Style {
        if self.cells[at] & STYLED != 0 { self.field_styles[at] } else { Style::default() }
    }

    pub(super) fn character_style(&self, at: usize) -> Style {
        self.character_styles.get(at).copied().unwrap_or_default()
    }

    /// `at + count`, wrapping at the end of the screen.
    #[inline]
    pub(super) fn advance(&self, at: usize, count: usize) -> usize {
        let next = at + count;
        if next < self.cells.len() { next } else { next % self.cells.len() }
    }

    #[inline]
    pub(super) fn before(&self, at: usize) -> usize {
        at.checked_sub(1).unwrap_or(self.cells.len() - 1)
    }

    /// From `start` up to `stop`, in two pieces if that wraps. Equal ends mean the whole screen.
    #[inline]
    pub(super) fn stretch(&self, start: usize, stop: usize) -> [Range<usize>; 2] {
        if start < stop { [start..stop, 0..0] } else { [start..self.cells.len(), 0..stop] }
    }

    /// The data positions of the field whose attribute is at `at`.
    #[inline]
    pub(super) fn data_of(&self, at: usize) -> [Range<usize>; 2] {
        match self.index.next(at + 1) {
            Some(next) => [at + 1..next, 0..0],
            None => [at + 1..self.cells.len(), 0..self.index.next(0).unwrap_or(0)],
        }
    }

    #[inline]
    pub(super) fn set_character_styles(&mut self, range: Range<usize>, style: Style) {
        if self.character_styles.is_empty() {
            if style == Style::default() {
                return;
            }
            self.character_styles.resize(self.cells.len(), Style::default());
        }
        self.character_styles[range].fill(style);
    }
}

/// How many of `length` values from `at` on equal the first. A list that is empty has one value throughout.
#[inline]
pub(super) fn same_run<T: PartialEq>(values: &[T], at: usize, length: usize) -> usize {
    values
        .get(at..at + length)
        .map_or(length, |values| values.iter().take_while(|value| **value == values[0]).count())
}
