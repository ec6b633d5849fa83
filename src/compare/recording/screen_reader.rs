//! Makes a [`Screen`] from the session's model of one.

use super::names::Names;
use super::screen::{Coverage, Field, Look, Run, Screen};
use super::shared::SharedLists;
use super::text::{SECOND_HALF, Texts, Visibility};
use crate::bms::{Choice, MapLibrary, Recogniser};
use crate::datastream::Address;
use crate::screen::{self, Glyphs, Marks, Stretch};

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
