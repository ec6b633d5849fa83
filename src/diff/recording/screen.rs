//! A screen as the host left it, with nothing of how it was drawn.

use std::ops::Range;
use std::rc::Rc;

use super::shared::{Name, Names, SharedLists};
use super::text::{SECOND_HALF, Text, Texts, Visibility};
use crate::bms::{Choice, MapLibrary, Recogniser};
use crate::datastream::{Address, Attribute, ScreenSize};
use crate::screen;
use crate::screen::{Glyphs, Marks, Stretch, Style};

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
pub(in crate::diff) enum Coverage {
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
    pub(in crate::diff) coverage: Coverage,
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

    pub(in crate::diff) fn has_one_look(&self, field: usize) -> bool {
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

// Makes a [`Screen`] from the session's model of one.

pub(super) struct ScreenReader<'a> {
    /// For BMS maps and for MFS formats.
    recognisers: [Recogniser<'a>; 2],
    layouts: SharedLists<Field>,
    run_lists: SharedLists<Run>,
    texts: Texts,
    characters: String,
}

/// The stretches from the attribute of the field that has the lowest address.
fn by_field(model: screen::Screen<'_>) -> Vec<Stretch<'_>> {
    // Each stretch's own marks say whether it may be shown.
    let mut stretches = screen::Screen { withheld: Marks::empty(), ..model }.stretches();
    let is_attribute = |stretch: &Stretch<'_>| matches!(stretch.glyphs, Glyphs::Attribute);
    let first = match stretches.last() {
        Some(last) if is_attribute(last) => stretches.len() - 1,
        _ => stretches.iter().position(is_attribute).unwrap_or(0),
    };
    stretches.rotate_left(first);
    stretches
}

impl<'a> ScreenReader<'a> {
    pub(super) fn new(libraries: [&'a MapLibrary; 2]) -> Self {
        Self {
            recognisers: libraries.map(|library| Recogniser::new(library, None)),
            layouts: SharedLists::default(),
            run_lists: SharedLists::default(),
            texts: Texts::default(),
            characters: String::new(),
        }
    }

    /// The memory that the screens which it has made share.
    pub(super) fn bytes(&self) -> usize {
        self.layouts.bytes + self.run_lists.bytes
    }

    /// `has_stars` is for VTAM's text, in which a `*` already stands for each masked character.
    pub(super) fn read(
        &mut self,
        model: screen::Screen<'_>,
        has_stars: bool,
        names: &mut Names,
    ) -> Screen {
        let (mut fields, mut runs) = (Vec::<Field>::with_capacity(128), Vec::<Run>::new());
        // Most of a screen is empty, so blanks wait for some text to follow them.
        let (columns, mut blanks) = (usize::from(model.size().columns()), 0);
        for stretch in by_field(model) {
            let look = Look::of(stretch.style);
            let starts = match stretch.field {
                Some((address, attribute)) => matches!(stretch.glyphs, Glyphs::Attribute)
                    .then_some((address.get(), Some(attribute.code()), look)),
                None => (stretch.start % columns == 0).then_some((
                    stretch.start as u16,
                    None,
                    Look::default(),
                )),
            };
            if let Some((start, attribute, look)) = starts {
                if !fields.is_empty() {
                    self.texts.end_trimmed();
                }
                fields.push(Field { start, length: 0, attribute, look, name: None });
                blanks = 0;
            }
            let index = fields.len().saturating_sub(1) as u16;
            let is_data = !matches!(stretch.glyphs, Glyphs::Attribute);
            let Some(field) = fields.last_mut().filter(|_| is_data) else { continue };
            let offsets = field.length..field.length + stretch.length as u16;
            field.length = offsets.end;
            match runs.last_mut() {
                _ if look == field.look => {}
                Some(run)
                    if (run.field, run.offsets.end, run.look) == (index, offsets.start, look) =>
                {
                    run.offsets.end = offsets.end
                }
                _ => runs.push(Run { field: index, offsets, look }),
            }
            if matches!(stretch.glyphs, Glyphs::Empty) {
                blanks += stretch.length;
            } else {
                (0..std::mem::take(&mut blanks))
                    .for_each(|_| self.texts.push(' ', Visibility::Open));
                self.add_text(&stretch, model, has_stars);
            }
        }
        self.texts.end_trimmed();
        let choice = choose(&mut self.recognisers, model);
        for field in &mut fields {
            let defined = choice.and_then(|choice| choice.field_at(Address::new(field.start)));
            field.name = defined.map(|defined| names.of_field(defined));
        }
        let texts = self.texts.take();

        Screen {
            size: model.size(),
            cursor: model.cursor().get(),
            fields: self.layouts.share(&fields),
            // The page of an MFS format need not have a name.
            map: choice.and_then(|choice| choice.map).map(|(map, _)| {
                names.other(if map.name().is_empty() { map.mapset() } else { map.name() })
            }),
            coverage: if has_stars || model.is_known() { Coverage::Whole } else { Coverage::Part },
            texts,
            runs: self.run_lists.share(&runs),
        }
    }

    fn add_text(&mut self, stretch: &Stretch<'_>, model: screen::Screen<'_>, has_stars: bool) {
        let marks =
            Marks::NON_DISPLAY.when(stretch.is_hidden()) | model.buffer.marks_at(stretch.start);
        let visibility = match stretch.field {
            Some((_, attribute)) if attribute.is_protected() => Visibility::in_protected_field(
                marks,
                model.withheld,
                &model.buffer.cells()[stretch.start..][..stretch.length],
            ),
            _ => Visibility::of(marks, model.withheld),
        };
        match stretch.glyphs {
            Glyphs::Covered => {}
            Glyphs::Wide(character, combining) => {
                self.texts.push(character, visibility);
                self.texts.push(combining.unwrap_or(SECOND_HALF), visibility);
            }
            _ => {
                self.characters.clear();
                stretch.push_to(&mut self.characters);
                match has_stars {
                    true => self.texts.push_starred(&self.characters),
                    false => self.texts.push_str(&self.characters, visibility),
                }
            }
        }
    }
}

fn choose<'r>(
    recognisers: &'r mut [Recogniser<'_>; 2],
    model: screen::Screen<'_>,
) -> Option<Choice<'r>> {
    let recognisers = recognisers.iter_mut().filter(|_| model.buffer.is_formatted());
    recognisers
        .filter_map(|recogniser| recogniser.choose(model.buffer, None, model.code_page, &[], None))
        .find(|choice| choice.map.is_some())
}
