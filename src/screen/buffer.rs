//! The screen buffer: its fields and marks, and what a key or a loss does to it.

use std::ops::Range;

use super::index::FieldIndex;
use super::{FieldState, Knowledge, Known, Marks, Mismatch, Sent, SizeSource, Style};
use crate::base::Side;
use crate::datastream::{
    Address, AddressMode, Aid, Attribute, Command, Fault, Inbound, InboundField, Order, Orders,
    ScreenSize, code,
};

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

    pub(crate) fn character_style(&self, at: usize) -> Style {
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

// The marks on a buffer's positions.

impl Buffer {
    /// Whether a position lies in a non-display field.
    #[inline]
    pub(crate) fn is_in_hidden_field(&self, address: Address) -> bool {
        self.index.may_have_hidden()
            && self
                .index
                .governing(address.index())
                .is_some_and(|at| self.attribute(at).is_hidden())
    }

    /// Whether text written at a position goes into a non-display field. An attribute that is
    /// there now does not count, since the text replaces it.
    #[inline]
    pub(super) fn would_hide_text_at(&self, address: Address) -> bool {
        self.is_in_hidden_field(Address::from_index(self.before(address.index())))
    }

    /// False only if nothing that was written since the last erase has had a mark.
    #[inline]
    pub(crate) fn may_have_marks(&self) -> bool {
        !self.marks.is_empty() || self.index.may_have_hidden()
    }

    /// All the marks that anything on the screen has.
    pub(crate) fn all_marks(&self) -> Marks {
        let is_hidden = self.index.has_hidden();
        self.marks.iter().fold(Marks::NON_DISPLAY.when(is_hidden), |all, &marks| all | marks)
    }

    /// The marks of `count` positions from `start` on, wrapping, as runs with their lengths.
    #[inline]
    pub(crate) fn marked_runs(
        &self,
        start: Address,
        mut count: usize,
    ) -> impl Iterator<Item = (usize, Marks)> {
        let (mut at, mut is_hidden) = (start.index(), self.is_in_hidden_field(start));
        let mut field_end = at;
        std::iter::from_fn(move || {
            if count == 0 {
                return None;
            }
            if at == field_end || at == 0 {
                if self.index.is_start(at) {
                    is_hidden = self.attribute(at).is_hidden();
                }
                field_end = self.index.next(at + 1).unwrap_or(self.cells.len());
            }
            let length = same_run(&self.marks, at, count.min(field_end - at));
            let marks = Marks::NON_DISPLAY.when(is_hidden) | self.marks_at(at);
            (at, count) = (self.advance(at, length), count - length);
            Some((length, marks))
        })
    }

    #[inline]
    pub(crate) fn marks_at(&self, at: usize) -> Marks {
        self.marks.get(at).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn is_stand_in(&self, at: usize) -> bool {
        self.marks_at(at).intersects(Marks::STAND_IN)
    }

    /// Whether a position is in a protected field that is displayed, and has no mark.
    pub(crate) fn is_open_constant(&self, at: usize) -> bool {
        let attribute = self.index.governing(at).map(|at| self.attribute(at));
        attribute.is_some_and(|found| found.is_protected() && !found.is_hidden())
            && self.marks_at(at).difference(Marks::REQUESTED).is_empty()
    }

    /// Appends the cells of some positions, with SBA's code, which no text has, for each stand-in.
    #[inline]
    pub(crate) fn push_text(&self, range: Range<usize>, text: &mut Vec<u8>) {
        let start = text.len();
        text.extend_from_slice(&self.cells[range.clone()]);
        let marked = text[start..].iter_mut().zip(self.marks.get(range).unwrap_or_default());
        marked
            .filter(|(_, marks)| marks.intersects(Marks::STAND_IN))
            .for_each(|(cell, _)| *cell = code::SBA);
    }

    /// Replaces the marks of some positions.
    #[inline]
    pub(super) fn set_marks(&mut self, range: Range<usize>, marks: Marks) {
        if self.marks.is_empty() {
            if marks.is_empty() {
                return;
            }
            self.marks.resize(self.cells.len(), Marks::empty());
        }
        self.marks[range].fill(marks);
    }

    /// Adds marks to some positions. They stay until the text there is replaced.
    pub(crate) fn mark(&mut self, range: Range<usize>, marks: Marks) {
        if !marks.is_empty() {
            self.marks.resize(self.cells.len(), Marks::empty());
            self.marks[range].iter_mut().for_each(|known| *known |= marks);
        }
    }

    /// Takes marks off the field whose data starts at `address`.
    pub(crate) fn unmark_field(&mut self, address: Address, marks: Marks) {
        for at in self.data_of(self.before(address.index())).into_iter().flatten() {
            self.set_marks(at..at + 1, self.marks_at(at).difference(marks));
        }
    }

    /// Adds marks to the whole screen.
    pub(crate) fn mark_all(&mut self, marks: Marks) {
        self.mark(0..self.cells.len(), marks);
    }

    /// Adds marks to the data of the field whose attribute is at `at`.
    #[inline]
    pub(super) fn mark_field(&mut self, at: usize, marks: Marks) {
        if !marks.is_empty() {
            self.data_of(at).into_iter().for_each(|range| self.mark(range, marks));
        }
    }
}

/// What may have happened on the terminal that the model did not see.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loss {
    /// Something made no sense, but the screen is as it was.
    Meaning,
    /// An input was lost, or a write passed a place where the screen may end. The cursor may be
    /// elsewhere, so later attributes may not land where they seem to.
    Position,
    /// The terminal may have drawn what the model did not, so no attribute is sure.
    Fields,
}

impl Buffer {
    #[inline]
    pub(crate) fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    #[cold]
    pub(crate) fn lose(&mut self, loss: Loss) {
        let was_complete = self.knowledge.is_complete();
        self.knowledge.has_had_loss = true;
        match loss {
            Loss::Meaning => return,
            Loss::Position if was_complete => {
                self.knowledge.known = Known::Fields;
                self.knowledge.sure_attributes = self.layout().collect();
            }
            Loss::Position => {}
            Loss::Fields => {
                self.knowledge.known = Known::Part;
                self.knowledge.sure_attributes.clear();
            }
        }
        if was_complete {
            self.mark_hidden_fields();
        }
    }

    /// An order that takes `length` positions from `at` acts past the end of the screen. The model
    /// wraps, but a terminal that is larger than it says does not, and keeps the non-display fields
    /// that the model then loses. Returns further marks for the order's text.
    #[cold]
    pub(super) fn pass_end(&mut self, at: usize, length: usize, has_wrapped: bool) -> Marks {
        let size = self.cells.len();
        let wrapped =
            if has_wrapped { at..at + length } else { 0..(at + length).saturating_sub(size) };
        let first = self.index.governing(wrapped.start).filter(|_| !wrapped.is_empty());
        let covered =
            first.into_iter().chain(self.attribute_positions().filter(|at| wrapped.contains(at)));
        let hidden: Vec<_> = covered.filter(|&at| self.attribute(at).is_hidden()).collect();
        for field in hidden {
            self.mark_field(field, Marks::ONCE_HIDDEN);
            for range in self.data_of(field) {
                self.knowledge.dark_if_larger.add(range);
            }
        }
        Marks::ONCE_HIDDEN
            .when(!wrapped.is_empty() && self.would_hide_text_at(Address::from_index(at)))
    }

    /// The marks of text that is written or typed at an address, by what [`Self::pass_end`] found.
    #[inline]
    pub(super) fn marks_past_end(&self, at: usize) -> Marks {
        Marks::ONCE_HIDDEN.when(self.knowledge.dark_if_larger.contains(at))
    }

    /// Outside [`Known::All`], the marks of text that directly follows a position.
    pub(super) fn marks_after(&self, at: usize) -> Marks {
        match self.index.is_start(at) {
            true if self.attribute(at).is_hidden() => Marks::ONCE_HIDDEN,
            _ => Marks::UNKNOWN.when(!self.has_sure_attribute(at)),
        }
    }

    pub(super) fn has_sure_attribute(&self, at: usize) -> bool {
        let word = self.knowledge.sure_attributes.get(at / 64);
        self.index.is_start(at) && word.is_some_and(|word| word >> (at % 64) & 1 != 0)
    }

    /// Marks what is non-display now, so that it stays masked if its attribute changes.
    #[cold]
    pub(super) fn mark_hidden_fields(&mut self) {
        let hidden: Vec<_> =
            self.attribute_positions().filter(|&at| self.attribute(at).is_hidden()).collect();
        hidden.into_iter().for_each(|at| self.mark_field(at, Marks::ONCE_HIDDEN));
    }
}

/// The characters of field data, one a position: the offset of each, and whether it is from the
/// APL set.
fn characters(data: &[u8]) -> impl Iterator<Item = (usize, bool)> + Clone {
    let orders = Orders::new(data, 0, AddressMode::Standard, Side::Terminal).map_while(Result::ok);
    orders.flat_map(|(span, order)| {
        let (offsets, escaped) = match order {
            Order::Text(_) => (span, false),
            Order::GraphicEscape(_) => (span.start + 1..span.end, true),
            _ => (0..0, false),
        };
        offsets.map(move |offset| (offset, escaped))
    })
}

/// The offsets of the same characters, less the nulls, which a screen does not keep.
pub(crate) fn character_offsets(data: &[u8]) -> impl Iterator<Item = usize> {
    characters(data).map(|(offset, _)| offset).filter(|&offset| data[offset] != 0)
}

/// The same characters as bytes.
fn bytes_of(data: &[u8]) -> impl Iterator<Item = u8> {
    characters(data).map(|(offset, _)| data[offset])
}

/// With no early exit, this compiles to vector code.
#[inline]
fn is_all_null(cells: &[u8]) -> bool {
    cells.iter().fold(0, |any, cell| any | cell) == 0
}

/// The length without the nulls at the end.
fn used_length(cells: &[u8]) -> usize {
    let blocks = cells.as_rchunks::<64>().1.iter().rev();
    let rest = &cells[..cells.len() - 64 * blocks.take_while(|&block| *block == [0; 64]).count()];
    rest.iter().rposition(|&cell| cell != 0).map_or(0, |at| at + 1)
}

impl Buffer {
    /// Compares a sent field with the screen, then stores its data. MDTs wait for `settle_mdts`.
    #[inline]
    pub(super) fn receive_field(
        &mut self,
        address: Address,
        field: &InboundField<'_>,
        by_pen: bool,
    ) -> Sent {
        let mut sent = Sent::new(address, field, by_pen);
        if address.index() >= self.cells.len() {
            (sent.marks, sent.mismatch) = (Marks::UNKNOWN, Some(Mismatch::OutOfRange));
            return sent;
        }
        let at = self.before(address.index());
        if !self.index.is_start(at) {
            sent.marks = Marks::UNKNOWN | Marks::NON_DISPLAY.when(self.is_in_hidden_field(address));
            sent.mismatch = (self.knowledge.has_fields()).then_some(Mismatch::StartsNoField);
            return sent;
        }
        let attribute = self.attribute(at);
        sent.attribute = Some(attribute);
        if sent.state != FieldState::Selected {
            self.compare_and_store(at, field, &mut sent);
        }
        if !self.knowledge.is_complete() {
            self.mark_sent(&mut sent, self.marks_after(at));
        }
        self.mark_sent(&mut sent, self.marks_past_end(address.index()));
        sent.marks |= Marks::NON_DISPLAY.when(attribute.is_hidden());
        sent
    }

    #[inline]
    fn compare_and_store(&mut self, at: usize, field: &InboundField<'_>, sent: &mut Sent) {
        let (attribute, room) = (self.attribute(at), self.data_of(at));
        if !self.marks.is_empty() {
            sent.marks = self.surviving_marks(&room, field.data);
        }
        if (attribute.is_modified() || attribute.is_protected()) && self.is_unchanged(&room, field)
        {
            if attribute.is_modified() {
                sent.state = FieldState::Resent;
            }
            return;
        }
        let certain = self.knowledge.is_complete();
        if certain && attribute.is_protected() && !self.is_pen_selection(at, &room, field) {
            sent.mismatch = Some(Mismatch::ProtectedChanged);
        }
        let length = room[0].len() + room[1].len();
        // What is typed in the last field may wrap in the model alone.
        let may_wrap =
            (self.knowledge.is_size_guessed() || !certain) && field.data.len() > room[0].len();
        sent.marks |= Marks::ONCE_HIDDEN.when(may_wrap && attribute.is_hidden());
        if self.store(room, field) > length && certain {
            sent.mismatch = sent.mismatch.or(Some(Mismatch::TooLong { room: length }));
        }
        self.cells[at] |= TYPED;
        self.any_typed = true;
        self.mark_field(at, sent.marks);
    }

    /// The marks of the characters in a field that the operator seems to have left standing.
    #[cold]
    fn surviving_marks(&self, room: &[Range<usize>; 2], data: &[u8]) -> Marks {
        let pairs = self.used_positions(room).zip(bytes_of(data));
        let kept = pairs.filter(|&(at, byte)| self.cells[at] == byte);
        kept.fold(Marks::empty(), |all, (at, _)| all | self.marks_at(at))
            .difference(Marks::STAND_IN)
    }

    /// Gives the stored copy of some received data the marks of each of its bytes, in place of
    /// any guess at where its password is. Data with no field is from an unformatted screen.
    pub(crate) fn mark_received(
        &mut self,
        field: Option<&Sent>,
        data: &[u8],
        marks_of: impl Fn(usize) -> Marks,
    ) {
        let room = match field {
            Some(field) if field.attribute.is_some() => {
                self.data_of(self.before(field.address.index()))
            }
            None if !self.is_formatted() => [0..self.cells.len(), 0..0],
            _ => return,
        };
        for (at, offset) in
            self.used_positions(&room).zip(character_offsets(data)).collect::<Vec<_>>()
        {
            self.set_marks(
                at..at + 1,
                self.marks_at(at).difference(Marks::PASSWORD) | marks_of(offset),
            );
        }
    }

    /// Whether a field starts where data was sent from, and is long enough for it.
    pub(crate) fn has_room_for(&self, sent: &Sent) -> bool {
        self.length_of_field(sent.address)
            .is_some_and(|room| sent.has_orders || sent.span.len() <= room)
    }

    /// Adds marks to a sent field, and to the copy of it that the screen holds.
    pub(crate) fn mark_sent(&mut self, sent: &mut Sent, marks: Marks) {
        sent.marks |= marks;
        if sent.attribute.is_some() {
            self.mark_field(self.before(sent.address.index()), marks);
        }
    }

    /// Turns on the MDTs of the fields sent. A `whole` input also proves all others to be off.
    pub(super) fn settle_mdts(&mut self, sent: &[Sent], whole: bool) {
        if whole {
            self.index.reset_modified();
        }
        for field in sent.iter().filter(|field| field.attribute.is_some()) {
            self.index.set_modified(self.before(field.address.index()));
        }
    }

    pub(super) fn move_cursor(&mut self, cursor: Address) {
        if cursor.index() < self.cells.len() {
            self.cursor = cursor.index();
        }
    }

    /// The positions in some ranges that hold a character. Long stretches of nulls are passed over quickly.
    fn used_positions(&self, ranges: &[Range<usize>; 2]) -> impl Iterator<Item = usize> + use<'_> {
        let chunks = ranges.clone().into_iter().flat_map(|range| {
            range.clone().step_by(64).map(move |start| start..range.end.min(start + 64))
        });
        chunks
            .filter(|chunk| !is_all_null(&self.cells[chunk.clone()]))
            .flatten()
            .filter(|&at| self.cells[at] != 0)
    }

    /// The positions that hold a character, in the field whose data starts at `address`.
    pub(crate) fn used_in_field(&self, address: Address) -> impl Iterator<Item = usize> {
        self.used_positions(&self.data_of(self.before(address.index())))
    }

    /// Where the characters of a sent field stand or, with no field, those of a screen that has none.
    /// `None` if the screen did not take them.
    pub(crate) fn positions_of_sent(&self, field: Option<&Sent>) -> Option<Vec<usize>> {
        match field {
            Some(field) if field.attribute.is_some() => {
                Some(self.used_in_field(field.address).collect())
            }
            None if !self.is_formatted() => {
                Some(self.used_positions(&[0..self.cells.len(), 0..0]).collect())
            }
            _ => None,
        }
    }

    fn content(&self, ranges: &[Range<usize>; 2]) -> impl Iterator<Item = u8> {
        self.used_positions(ranges).map(|at| self.cells[at])
    }

    /// Whether a field came back as the screen has it, nulls left out.
    #[inline]
    fn is_unchanged(&self, room: &[Range<usize>; 2], field: &InboundField<'_>) -> bool {
        match self.cells[room[0].clone()].strip_prefix(field.data) {
            Some(rest) if !field.has_orders && room[1].is_empty() => is_all_null(rest),
            _ => {
                let sent = bytes_of(field.data).filter(|&byte| byte != 0);
                self.content(room).eq(sent)
            }
        }
    }

    /// Selecting a detectable field turns its `?` into `>`, even if it is protected.
    fn is_pen_selection(
        &self,
        at: usize,
        room: &[Range<usize>; 2],
        field: &InboundField<'_>,
    ) -> bool {
        let mut before = self.content(room);
        let mut after = bytes_of(field.data);
        self.attribute(at).is_detectable()
            && matches!((before.next(), after.next()), (Some(0x6F), Some(0x6E)))
            && before.eq(after)
    }

    /// Puts data at the start of a field, since its nulls were not sent. Returns its length.
    #[inline]
    fn store(&mut self, room: [Range<usize>; 2], field: &InboundField<'_>) -> usize {
        for range in room.iter().filter(|range| range.start < range.end) {
            self.cells[range.clone()].fill(0);
            self.set_character_styles(range.clone(), Style::default());
            self.set_marks(range.clone(), Marks::empty());
        }
        if !field.has_orders && field.data.len() <= room[0].len() {
            self.cells[room[0].start..][..field.data.len()].copy_from_slice(field.data);
            return field.data.len();
        }
        for (at, (offset, escaped)) in room.into_iter().flatten().zip(characters(field.data)) {
            self.cells[at] = field.data[offset];
            self.set_character_styles(at..at + 1, Style::default().escaped(escaped));
        }
        characters(field.data).count()
    }

    /// Stores the input of an unformatted screen, which does not say where its text stood.
    ///
    /// Text that only adds to what the screen held is taken to end at the cursor. Otherwise it
    /// replaces what was there.
    pub(super) fn receive_unformatted(&mut self, data: &[u8], marks: Marks) {
        let used = used_length(&self.cells);
        let (mut rest, mut end_of_kept) = (characters(data), used);
        let is_next = |cell| rest.next().is_some_and(|(offset, _)| data[offset] == cell);
        if !self.content(&[0..used, 0..0]).all(is_next) {
            self.fill(0..self.cells.len(), 0, Style::default());
            (rest, end_of_kept) = (characters(data), 0);
        }
        let added = rest.clone().count();
        let start = self.cursor.saturating_sub(added).max(end_of_kept);
        for (at, (offset, escaped)) in (start..self.cells.len()).zip(rest) {
            self.cells[at] = data[offset];
            self.set_marks(at..at + 1, marks);
            self.set_character_styles(at..at + 1, Style::default().escaped(escaped));
        }
    }

    /// The first data positions of the unprotected fields, in ascending order.
    pub(crate) fn unprotected_fields(&self) -> impl Iterator<Item = Address> {
        let last = self.cells.len() - 1;
        let mut wrapped = self.index.next_unprotected(last).map(|_| 0);
        let mut attributes = self.index.unprotected();
        std::iter::from_fn(move || {
            let next = wrapped
                .take()
                .or_else(|| attributes.next().filter(|&at| at < last).map(|at| at + 1));
            next.map(Address::from_index)
        })
    }

    /// The first data positions of the non-display fields that can be typed in.
    #[inline]
    pub(crate) fn dark_input_fields(&self) -> impl Iterator<Item = Address> {
        let fields = self.index.may_have_hidden().then(|| self.unprotected_fields());
        fields.into_iter().flatten().filter(|&address| {
            self.attribute(self.before(address.index())).is_hidden()
                && !self.is_attribute(address.index())
        })
    }

    /// The first data position of the field that holds a position.
    pub(crate) fn field_holding(&self, at: usize) -> Option<Address> {
        Some(Address::from_index(self.advance(self.index.governing(at)?, 1)))
    }

    /// The attribute and style of the field whose data starts at `address`.
    #[inline]
    pub(crate) fn field_starting(&self, address: Address) -> Option<(Attribute, Style)> {
        let at = self.before(address.index());
        (address.index() < self.cells.len() && self.index.is_start(at))
            .then(|| (self.attribute(at), self.field_style(at)))
    }

    /// The number of data positions of the field whose data starts at `address`.
    pub(crate) fn length_of_field(&self, address: Address) -> Option<usize> {
        self.field_starting(address)?;
        Some(self.data_of(self.before(address.index())).iter().map(Range::len).sum())
    }

    /// Whether the host's attribute for a field had its MDT on, as FSET makes it.
    pub(super) fn was_sent_with_mdt(&self, address: Address) -> bool {
        self.cells[self.before(address.index())] & Attribute::MODIFIED != 0
    }

    /// Whether the MDT of a field is the host's doing, and not that of an operator who typed in it.
    pub(crate) fn has_mdt_from_host(&self, address: Address) -> bool {
        self.was_sent_with_mdt(address) && self.cells[self.before(address.index())] & TYPED == 0
    }

    /// Fields that still show what the operator typed, although their MDT is off.
    pub(crate) fn typed_but_unmodified(&self) -> impl Iterator<Item = Address> {
        let mut fields = self.unprotected_fields();
        std::iter::from_fn(move || {
            let is_lost = |address: &Address| {
                let at = self.before(address.index());
                self.cells[at] & TYPED != 0
                    && !self.index.is_modified(at)
                    && self.content(&self.data_of(at)).next().is_some()
            };
            if self.has_reset_typing { fields.find(is_lost) } else { None }
        })
    }
}

/// What a record held besides its fields.
pub(crate) struct Reception {
    /// The data that has no SBA.
    pub(crate) text: Option<Range<usize>>,
    pub(crate) text_marks: Marks,
    /// That data came although the screen has fields.
    pub(crate) is_text_mismatch: bool,
    /// The record was read to its proper end.
    pub(crate) is_whole: bool,
    /// A fault in the data that ended the reading.
    pub(crate) fault: Option<Fault>,
    pub(crate) has_orders: bool,
    /// A keyboard could have made the input on this screen, as far as that is known.
    pub(crate) fits: bool,
}

impl Buffer {
    /// Stores the data, and lists the fields in `sent` in the order in which they came.
    #[inline]
    pub(crate) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        is_whole: bool,
        is_doubtful: bool,
        sent: &mut Vec<Sent>,
    ) -> Reception {
        let aid = inbound.aid();
        let mut reception = Reception {
            text: None,
            text_marks: Marks::empty(),
            is_text_mismatch: false,
            is_whole,
            fault: None,
            has_orders: false,
            fits: true,
        };
        sent.clear();
        let mut is_misread = is_doubtful || !aid.is_defined();
        for item in inbound.fields() {
            let field = match item {
                Ok(field) => field,
                Err(fault) => {
                    reception.is_whole = false;
                    reception.fault =
                        Some(fault).filter(|&fault| Some(fault) != inbound.header_fault());
                    continue;
                }
            };
            if field.has_orders
                && !std::mem::replace(&mut reception.has_orders, true)
                && seems_a_screen(inbound)
            {
                is_misread = true;
                self.lose(Loss::Fields);
                sent.iter_mut().for_each(|field| self.mark_sent(field, Marks::UNKNOWN));
            }
            match field.address {
                Some(address) => {
                    let field = self.receive_field(address, &field, aid == Aid::PEN);
                    reception.fits &= field.mismatch.is_none();
                    if field.mismatch.is_some() && self.is_past_last_field(&field) {
                        self.lose(Loss::Meaning);
                    }
                    sent.push(field);
                }
                None => reception.text = Some(field.span),
            }
        }
        if is_misread {
            self.lose(Loss::Meaning);
        }
        if !aid.is_short_read() {
            // A trigger sends its own field only, and says nothing of the others.
            self.settle_mdts(sent, reception.is_whole && aid != Aid::TRIGGER);
        }
        if let Some(cursor) = inbound.cursor() {
            self.move_cursor(cursor);
        }
        if let Some(span) = reception.text.clone() {
            let is_formatted = self.is_formatted();
            // An SBA shows that the terminal's screen has fields, whatever the model has.
            let may_be_in_field = is_formatted || is_misread || !sent.is_empty();
            reception.text_marks =
                self.all_marks().difference(Marks::STAND_IN) | Marks::UNKNOWN.when(may_be_in_field);
            reception.is_text_mismatch =
                is_formatted && self.knowledge.is_complete() && !aid.is_magnetic_stripe();
            reception.fits &= !reception.is_text_mismatch;
            if !is_formatted && !aid.is_reply() {
                self.receive_unformatted(&inbound.record()[span], reception.text_marks);
            }
        }
        reception
    }

    /// Whether data comes from where the fields stop, as it does if the screen has lost its end.
    fn is_past_last_field(&self, field: &Sent) -> bool {
        field.attribute.is_none()
            && self.is_formatted()
            && self.index.next(field.address.index()).is_none()
    }

    /// Whether a keyboard could have made an input on this screen. `None` if it is not known.
    pub(crate) fn fits(&self, inbound: &Inbound<'_>) -> Option<bool> {
        let fits = || self.clone().receive(inbound, true, false, &mut Vec::new()).fits;
        (self.knowledge.has_fields()).then(fits)
    }
}

/// No key sends an attribute, so an input with one may be a screen that was taken for an input.
#[cold]
fn seems_a_screen(inbound: &Inbound<'_>) -> bool {
    let aid = inbound.aid();
    let is_unlike_key = !aid.is_defined() || Command::from_code(aid.code()).is_some();
    let mut attributes = inbound.orders().flatten().filter_map(|(_, order)| order.started_field());
    !aid.is_reply() && attributes.any(|attribute| is_unlike_key || attribute.is_hidden())
}
