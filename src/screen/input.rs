//! Sets the data of one field against the buffer, and stores it.

use std::ops::Range;

use super::buffer::TYPED;
use super::{Buffer, FieldState, Marks, Mismatch, Sent, Style};
use crate::base::Side;
use crate::datastream::{Address, AddressMode, Attribute, InboundField, Order, Orders};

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
