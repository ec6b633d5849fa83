//! The screen as reports and library users see it.

use super::{Buffer, Knowledge, Marks, Style};
use crate::datastream::{Address, Attribute, ScreenSize};
use crate::ebcdic::{CodePage, SHIFT_IN, SHIFT_OUT, UNASSIGNED, apl_character};

/// A read-only view of a session's screen.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub(crate) buffer: &'a Buffer,
    pub(crate) code_page: CodePage,
    /// Text with any of these marks is drawn as `*`.
    pub(crate) withheld: Marks,
}

/// One field of a [`Screen`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The first data position, one after the attribute.
    pub address: Address,
    /// The number of data positions.
    pub length: usize,
    /// The attribute, with the MDT as it is now.
    pub attribute: Attribute,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GlyphKind {
    Attribute,
    /// A null or a control code.
    Empty,
    Text,
    /// Text in a non-display field. It is `*` unless hidden data is shown.
    Hidden,
    /// The first position of a double-byte character.
    Wide,
    /// The second position of a double-byte character.
    Covered,
}

/// What one position shows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Glyph {
    pub(crate) kind: GlyphKind,
    pub(crate) character: char,
    pub(crate) combining: Option<char>,
    /// The first data position and the attribute of its field.
    pub(crate) field: Option<(Address, Attribute)>,
    pub(crate) style: Style,
}

impl Glyph {
    pub(crate) fn push_to(&self, text: &mut String) {
        if self.kind != GlyphKind::Covered {
            text.push(self.character);
            text.extend(self.combining);
        }
    }
}

impl<'a> Screen<'a> {
    /// The current size.
    pub fn size(&self) -> ScreenSize {
        self.buffer.size
    }

    /// The cursor position.
    pub fn cursor(&self) -> Address {
        Address::from_index(self.buffer.cursor)
    }

    /// Whether everything that shaped the screen was seen. After a gap, or when the input starts
    /// in mid-session, it is not known until the host next erases it.
    pub fn is_known(&self) -> bool {
        self.buffer.knowledge == Knowledge::Whole
    }

    /// Whether nothing at all is masked.
    pub(crate) fn shows_hidden(&self) -> bool {
        self.withheld.is_empty()
    }

    pub(crate) fn shows_unknown(&self) -> bool {
        !self.withheld.has(Marks::UNKNOWN)
    }

    /// The fields, in the order of their attributes.
    pub fn fields(&self) -> impl Iterator<Item = Field> + use<'a> {
        let buffer = self.buffer;
        buffer.attribute_positions().map(|at| Field {
            address: Address::from_index(buffer.advance(at, 1)),
            length: buffer.data_of(at).iter().map(ExactSizeIterator::len).sum(),
            attribute: buffer.attribute(at),
        })
    }

    /// The rows as the operator sees them, without trailing blanks. Attributes, nulls and
    /// non-display text are blanks.
    pub fn rows(&self) -> Vec<String> {
        let draw = |glyphs: &[Glyph]| {
            let mut row = String::with_capacity(glyphs.len());
            for glyph in glyphs {
                if glyph.kind == GlyphKind::Hidden {
                    row.push(' ')
                } else {
                    glyph.push_to(&mut row)
                }
            }
            row.truncate(row.trim_end_matches(' ').len());
            row
        };
        self.glyphs().chunks(self.size().columns().into()).map(draw).collect()
    }

    /// One glyph for each position.
    pub(crate) fn glyphs(&self) -> Vec<Glyph> {
        let positions = self.buffer.cells.len();
        // Starting at an attribute keeps a wrapping field's shift state right.
        let first = self.buffer.index.next(0).unwrap_or(0);
        let mut glyphs = self.glyphs_from(first, positions);
        glyphs.rotate_right(first);
        glyphs
    }

    /// The glyphs of `count` positions from `start`, wrapping.
    pub(super) fn glyphs_from(&self, start: usize, count: usize) -> Vec<Glyph> {
        let mut glyphs = Vec::with_capacity(count);
        self.each_glyph(start, count, |glyph| glyphs.push(glyph));
        glyphs
    }

    #[inline]
    pub(super) fn each_glyph(&self, start: usize, count: usize, mut visit: impl FnMut(Glyph)) {
        let buffer = self.buffer;
        let characters = &self.code_page.single_bytes().characters;
        let mixed = self.code_page.is_mixed();
        let describe = |at: usize| {
            let field = (Address::from_index(buffer.advance(at, 1)), buffer.attribute(at));
            (Some(field), buffer.field_style(at))
        };
        let (mut field, mut field_style) =
            buffer.index.governing(start).map(describe).unwrap_or_default();
        let mut shifted = false;
        let mut double = String::new();
        let mut done = 0;
        while done < count {
            let at = buffer.advance(start, done);
            done += 1;
            let mut glyph = Glyph {
                kind: GlyphKind::Empty,
                character: ' ',
                combining: None,
                field,
                style: field_style,
            };
            if buffer.index.is_start(at) {
                ((field, field_style), shifted) = (describe(at), false);
                visit(Glyph { kind: GlyphKind::Attribute, field, style: field_style, ..glyph });
                continue;
            }
            let (byte, next) = (buffer.cells[at], buffer.advance(at, 1));
            glyph.style = buffer.character_style(at).over(field_style);
            let hidden = field.is_some_and(|(_, attribute)| attribute.is_hidden());
            let masked = self.withheld.has(Marks::NON_DISPLAY.when(hidden) | buffer.marks_at(at));
            let pairs_up = mixed
                && (shifted || glyph.style.is_double_byte())
                && done < count
                && !buffer.index.is_start(next)
                && buffer.cells[next] >= 0x40;
            glyph.kind = if hidden { GlyphKind::Hidden } else { GlyphKind::Text };
            match byte {
                1.. if masked => glyph.character = '*',
                0x40.. if pairs_up => {
                    double.clear();
                    self.code_page.push_double([byte, buffer.cells[next]], &mut double);
                    let mut decoded = double.chars();
                    let character = decoded.next().unwrap_or(UNASSIGNED);
                    let kind = if hidden { GlyphKind::Hidden } else { GlyphKind::Wide };
                    visit(Glyph { kind, character, combining: decoded.next(), ..glyph });
                    done += 1;
                    glyph.kind = GlyphKind::Covered;
                }
                0x40.. if glyph.style.is_apl() => glyph.character = apl_character(byte),
                0x1C | 0x1E | 0x3F.. => glyph.character = characters[usize::from(byte)],
                _ => {
                    shifted = byte == SHIFT_OUT || (shifted && byte != SHIFT_IN);
                    glyph.kind = GlyphKind::Empty;
                }
            }
            // A terminal has no glyph for an unassigned code.
            if glyph.character == UNASSIGNED {
                glyph.character = ' ';
            }
            visit(glyph);
        }
    }
}
