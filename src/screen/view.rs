//! The screen as reports and library users see it.

use super::buffer::same_run;
use super::{Buffer, Known, Marks, SizeSource, Style};
use crate::base::Side;
use crate::datastream::{Address, AddressMode, Attribute, CutFrame, Order, Orders, ScreenSize};
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT, UNASSIGNED, apl_character};

/// A read-only view of a session's screen.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub(crate) buffer: &'a Buffer,
    #[doc(hidden)]
    pub code_page: CodePage,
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
        self.buffer.knowledge.is_complete()
    }

    #[doc(hidden)]
    pub fn shows_hidden(&self) -> bool {
        !self.withheld.intersects(Marks::NON_DISPLAY)
    }

    #[doc(hidden)]
    pub fn shows_unknown(&self) -> bool {
        !self.withheld.intersects(Marks::UNKNOWN)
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
}

/// It shows the rows as a report would, with masked text left out.
impl std::fmt::Debug for Screen<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Screen")
            .field("size", &self.size())
            .field("cursor", &self.cursor())
            .field("is_known", &self.is_known())
            .field("rows", &self.rows().iter().map(|row| row.trim_end()).collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

// What a screen shows, as stretches of positions that are all of one kind.

#[derive(Debug, Clone, Copy)]
pub(crate) enum Glyphs<'a> {
    Attribute,
    /// Nulls or control codes.
    Empty,
    /// Bytes, and the character of each code.
    Text(&'a [u8], &'a [char; 256]),
    /// One character throughout: the `*` of masked text, or one from the APL set.
    Same(char),
    /// The first position of a double-byte character, with any combining mark.
    Wide(char, Option<char>),
    /// The second position of a double-byte character.
    Covered,
}

/// Positions in one row and one field, with one style.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub(crate) start: usize,
    pub(crate) length: usize,
    pub(crate) glyphs: Glyphs<'a>,
    /// The first data position and the attribute of its field.
    pub(crate) field: Option<(Address, Attribute)>,
    pub(crate) style: Style,
}

const BLANKS: &str = "                                                                ";
const UNDERSCORES: &str = "________________________________________________________________";

#[inline]
fn push_repeated(text: &mut String, run: &str, mut count: usize) {
    while count > 0 {
        text.push_str(&run[..count.min(run.len())]);
        count = count.saturating_sub(run.len());
    }
}

/// A terminal has no glyph for an unassigned code.
#[inline]
pub(crate) fn glyph(character: char) -> char {
    if character == UNASSIGNED { ' ' } else { character }
}

/// Whether a code takes a position with a character. DUP and FM have signs of their own.
#[inline]
fn is_graphic(byte: u8) -> bool {
    matches!(byte, 0x1C | 0x1E | 0x3F..)
}

/// Most of a screen is nulls, so they are counted eight at a time.
#[inline]
fn leading_nulls(cells: &[u8]) -> usize {
    let whole = 8 * cells.as_chunks().0.iter().take_while(|&&eight| eight == [0_u8; 8]).count();
    whole + cells[whole..].iter().take_while(|&&cell| cell == 0).count()
}

impl<'a> Stretch<'a> {
    #[inline]
    pub(crate) fn is_hidden(&self) -> bool {
        self.field.is_some_and(|(_, attribute)| attribute.is_hidden())
    }

    /// It is in no field that takes input or hides it.
    #[inline]
    pub(crate) fn is_constant(&self) -> bool {
        self.field.is_none_or(|(_, attribute)| attribute.is_protected() && !attribute.is_hidden())
    }

    /// The part that is `length` long, after the first `skip` positions.
    #[inline]
    pub(crate) fn part(&self, skip: usize, length: usize) -> Self {
        let glyphs = match self.glyphs {
            Glyphs::Text(bytes, characters) => {
                Glyphs::Text(&bytes[skip..skip + length], characters)
            }
            other => other,
        };
        Self { start: self.start + skip, length, glyphs, ..*self }
    }

    #[inline]
    pub(crate) fn push_to(&self, text: &mut String) {
        match self.glyphs {
            Glyphs::Attribute | Glyphs::Empty => push_repeated(text, BLANKS, self.length),
            Glyphs::Text(bytes, characters) => {
                text.extend(bytes.iter().map(|&byte| glyph(characters[usize::from(byte)])))
            }
            Glyphs::Same('_') => push_repeated(text, UNDERSCORES, self.length),
            Glyphs::Same(character) => text.extend(std::iter::repeat_n(character, self.length)),
            Glyphs::Wide(character, combining) => {
                text.extend([character].into_iter().chain(combining))
            }
            Glyphs::Covered => {}
        }
    }
}

impl<'a> Screen<'a> {
    /// The rows as the operator sees them, without trailing blanks. Attributes, nulls and
    /// non-display text are blanks.
    pub fn rows(&self) -> Vec<String> {
        let columns = usize::from(self.size().columns());
        let mut rows = vec![String::new(); self.size().rows().into()];
        for stretch in self.stretches() {
            let row = &mut rows[stretch.start / columns];
            match stretch.glyphs {
                Glyphs::Covered => {}
                _ if stretch.is_hidden() => row.extend(std::iter::repeat_n(' ', stretch.length)),
                _ => stretch.push_to(row),
            }
        }
        rows.iter_mut().for_each(|row| row.truncate(row.trim_end_matches(' ').len()));
        rows
    }

    /// The character in each position. The second half of a double-byte character is `None`.
    pub(crate) fn characters(&self) -> Vec<Option<char>> {
        let mut all = vec![Some(' '); self.size().positions()];
        for stretch in self.stretches() {
            let places = &mut all[stretch.start..][..stretch.length];
            match stretch.glyphs {
                Glyphs::Attribute | Glyphs::Empty => {}
                Glyphs::Text(bytes, characters) => places
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(place, &byte)| *place = Some(characters[usize::from(byte)])),
                Glyphs::Same(character) | Glyphs::Wide(character, _) => {
                    places.fill(Some(character))
                }
                Glyphs::Covered => places.fill(None),
            }
        }
        all
    }

    /// The whole screen, from its first position.
    pub(crate) fn stretches(&self) -> Vec<Stretch<'a>> {
        // Starting at an attribute keeps a wrapping field's shift state right.
        let (first, mut all) = (self.buffer.index.next(0).unwrap_or(0), Vec::with_capacity(192));
        self.each_stretch(first, self.buffer.cells.len(), |stretch| all.push(stretch));
        let wrapped = all.partition_point(|stretch| stretch.start >= first);
        all.rotate_left(wrapped);
        all
    }

    /// Visits `count` positions from `start`, wrapping.
    #[inline]
    pub(crate) fn each_stretch(
        &self,
        start: usize,
        mut count: usize,
        mut visit: impl FnMut(Stretch<'a>),
    ) {
        let (buffer, columns) = (self.buffer, usize::from(self.size().columns()));
        let (characters, is_mixed) =
            (&self.code_page.single_bytes().characters, self.code_page.is_mixed());
        let describe = |at: usize| {
            (
                Some((Address::from_index(buffer.advance(at, 1)), buffer.attribute(at))),
                buffer.field_style(at),
            )
        };
        let (mut field, mut field_style) =
            buffer.index.governing(start).map(describe).unwrap_or_default();
        let (mut at, mut is_shifted) = (start, false);
        let (mut row, mut data) = (0..0, 0..0);
        while count > 0 {
            if buffer.index.is_start(at) {
                ((field, field_style), is_shifted) = (describe(at), false);
                visit(Stretch {
                    start: at,
                    length: 1,
                    glyphs: Glyphs::Attribute,
                    field,
                    style: field_style,
                });
                (at, count) = (buffer.advance(at, 1), count - 1);
                continue;
            }
            if !row.contains(&at) {
                row.start = at - at % columns;
                row.end = row.start + columns;
            }
            if !data.contains(&at) {
                data = at..buffer.index.next(at).unwrap_or(usize::MAX);
            }
            let cells = &buffer.cells[at..row.end.min(data.end).min(at + count)];
            let mut stretch = Stretch {
                start: at,
                length: 1,
                glyphs: Glyphs::Empty,
                field,
                style: buffer.character_style(at).over(field_style),
            };
            let is_masked = self
                .withheld
                .intersects(Marks::NON_DISPLAY.when(stretch.is_hidden()) | buffer.marks_at(at));
            let is_double = is_mixed && (is_shifted || stretch.style.is_double_byte());
            let next = buffer.advance(at, 1);
            let cells = &cells[..same_run(
                &buffer.marks,
                at,
                same_run(&buffer.character_styles, at, cells.len()),
            )];
            let alike =
                |holds: fn(u8) -> bool| cells.iter().take_while(|&&cell| holds(cell)).count();
            match cells[0] {
                0 => stretch.length = leading_nulls(cells),
                _ if is_masked => {
                    (stretch.glyphs, stretch.length) = (Glyphs::Same('*'), alike(|cell| cell != 0))
                }
                first @ 0x40..
                    if is_double
                        && count > 1
                        && !buffer.index.is_start(next)
                        && buffer.cells[next] >= 0x40 =>
                {
                    visit(Stretch { glyphs: self.wide([first, buffer.cells[next]]), ..stretch });
                    (stretch.glyphs, stretch.start, at, count) =
                        (Glyphs::Covered, next, next, count - 1);
                }
                code @ 0x40.. if stretch.style.is_apl() => {
                    stretch.glyphs = Glyphs::Same(glyph(apl_character(code)))
                }
                code if is_graphic(code) => {
                    stretch.length =
                        if is_double || stretch.style.is_apl() { 1 } else { alike(is_graphic) };
                    stretch.glyphs = Glyphs::Text(&cells[..stretch.length], characters);
                }
                code => is_shifted = code == SHIFT_OUT || (is_shifted && code != SHIFT_IN),
            }
            visit(stretch);
            (at, count) = (buffer.advance(at, stretch.length), count - stretch.length);
        }
    }

    #[cold]
    fn wide(&self, code: [u8; 2]) -> Glyphs<'a> {
        let mut text = String::new();
        self.code_page.push_double(code, &mut text);
        let mut characters = text.chars();
        Glyphs::Wide(characters.next().unwrap_or(UNASSIGNED), characters.next())
    }
}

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

// VTAM's logon panel: SSCP-LU data, which a terminal shows line by line.

pub(crate) const NEW_LINE: u8 = 0x15;
const LINE_FEED: u8 = 0x25;
const SUBSTITUTE: u8 = 0x3F;

/// The characters and line ends. USS tables made for 3270 mode put orders among them, which have
/// no effect here, except that an attribute takes up its position.
pub(crate) fn filter_vtam_text(data: &[u8]) -> Vec<u8> {
    let shown = |byte: u8| match byte {
        NEW_LINE | LINE_FEED => NEW_LINE,
        0 | SHIFT_OUT | SHIFT_IN | BLANK.. => byte,
        _ => BLANK,
    };
    let (mut text, mut start) = (Vec::with_capacity(data.len()), Some(0));
    while let Some(offset) = start.take() {
        for item in Orders::new(data, offset, AddressMode::SixteenBit, Side::Host) {
            match item.map(|(_, order)| order) {
                Ok(Order::Text(run)) => text.extend(run.iter().copied().map(shown)),
                Ok(Order::Unknown(byte)) => text.push(shown(byte)),
                Ok(Order::GraphicEscape(_)) => text.push(SUBSTITUTE),
                Ok(Order::StartField(_) | Order::StartFieldExtended(_) | Order::ProgramTab) => {
                    text.push(BLANK)
                }
                Ok(_) => {}
                Err(fault) => start = Some(fault.offset + 1),
            }
        }
    }
    text
}

impl Buffer {
    pub(crate) fn empty(size: ScreenSize) -> Self {
        let mut buffer = Self::default();
        buffer.erase_to(size, SizeSource::Sure, Known::All);
        buffer
    }

    /// Writes filtered text at the cursor of a screen that has no fields, and scrolls as needed.
    pub(crate) fn add_lines(&mut self, text: &[u8]) {
        let (columns, positions) = (usize::from(self.size.columns()), self.size.positions());
        let scroll = |cells: &mut Vec<u8>| {
            cells.drain(..(cells.len() + 1).saturating_sub(positions).next_multiple_of(columns));
        };
        self.cells.truncate(self.cursor);
        for &byte in text {
            match byte {
                NEW_LINE => self.cells.resize((self.cells.len() + 1).next_multiple_of(columns), 0),
                _ => self.cells.push(byte),
            }
            if self.cells.len() > 2 * positions {
                scroll(&mut self.cells);
            }
        }
        scroll(&mut self.cells);
        self.cursor = self.cells.len();
        self.cells.resize(positions, 0);
    }
}
