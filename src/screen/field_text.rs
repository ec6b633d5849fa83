//! The text that one field holds.

use super::{Glyphs, Marks, Screen};
use crate::datastream::{Address, CutFrame};

/// As the terminal would send it: with its blanks, and without its nulls.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FieldText {
    /// With `*` for what is masked.
    pub text: String,
    /// An empty non-display field counts.
    pub is_masked: bool,
}

impl FieldText {
    pub(crate) fn masked_whole(self) -> Self {
        Self { text: "*".repeat(self.text.chars().count()), is_masked: true }
    }
}

impl Screen<'_> {
    /// The text in so many positions from `start`, or up to the next attribute.
    pub(crate) fn text_at(&self, start: Address, length: usize) -> FieldText {
        let (mut found, positions) = (FieldText::default(), self.size().positions());
        if start.index() >= positions {
            return found;
        }
        let mut has_ended = false;
        self.each_stretch(start.index(), length.min(positions), |stretch| {
            has_ended |= matches!(stretch.glyphs, Glyphs::Attribute);
            if has_ended {
                return;
            }
            let mut marks = Marks::NON_DISPLAY.when(stretch.is_hidden());
            if !matches!(stretch.glyphs, Glyphs::Empty) {
                marks |= self.buffer.marks_at(stretch.start);
                match stretch.glyphs {
                    // A code with no glyph is drawn as a blank, but is not sent as one.
                    Glyphs::Text(bytes, characters) => {
                        found.text.extend(bytes.iter().map(|&byte| characters[usize::from(byte)]))
                    }
                    _ => stretch.push_to(&mut found.text),
                }
            }
            found.is_masked |= self.withheld.intersects(marks);
        });
        found
    }

    /// The message in the last frame of a transfer in CUT mode. A frame is non-display only so that
    /// the operator does not see the protocol. Emulators show its message, which is known by its id.
    pub(crate) fn transfer_message(&self) -> Option<FieldText> {
        let (start, length) = CutFrame::MESSAGE;
        let shown = Screen { withheld: self.withheld.difference(Marks::NON_DISPLAY), ..*self };
        Some(shown.text_at(start, length))
            .filter(|found| found.text.trim_start().starts_with("TRANS"))
    }

    /// The text of the field whose data starts at `address`.
    pub(crate) fn field_text(&self, address: Address) -> Option<FieldText> {
        Some(self.text_at(address, self.buffer.length_of_field(address)?))
    }
}
