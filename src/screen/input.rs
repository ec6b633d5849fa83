//! What an input says of each field, and what it does to the buffer.

use std::ops::Range;

use super::buffer::TYPED;
use super::{Buffer, Knowledge, Style};
use crate::base::Side;
use crate::datastream::{Address, AddressMode, Attribute, InboundField, Order, Orders};

/// What became of a field in one input.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldState {
    /// Not sent.
    Untouched,
    /// Its MDT was already on, and it came back unchanged.
    Resent,
    /// Sent with no data.
    Erased,
    /// Sent with data.
    Entered,
    /// Sent by a selector-pen attention, as an address alone.
    Selected,
}

impl FieldState {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Untouched => "untouched",
            Self::Resent => "resent",
            Self::Erased => "erased",
            Self::Entered => "entered",
            Self::Selected => "selected",
        }
    }
}

/// How a sent field disagrees with the modelled screen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Misfit {
    OutOfRange,
    StartsNoField,
    ProtectedChanged,
    TooLong { room: usize },
}

/// A field that an input sent.
#[derive(Debug, Clone)]
pub(crate) struct Sent {
    pub(crate) address: Address,
    /// The data in the record.
    pub(crate) span: Range<usize>,
    pub(crate) state: FieldState,
    /// As it was before the input. `None` if the model has no field here.
    pub(crate) attribute: Option<Attribute>,
    pub(crate) hidden: bool,
    /// It came back unchanged with data that was masked when it was typed.
    pub(crate) secret: bool,
    pub(crate) has_orders: bool,
    pub(crate) misfit: Option<Misfit>,
}

impl Sent {
    /// A field as its bytes alone describe it.
    #[inline]
    pub(crate) fn new(address: Address, field: &InboundField<'_>, by_pen: bool) -> Self {
        let state = match (field.data.is_empty(), by_pen) {
            (false, _) => FieldState::Entered,
            (true, false) => FieldState::Erased,
            (true, true) => FieldState::Selected,
        };
        let (span, has_orders) = (field.span.clone(), field.has_orders);
        Self {
            address,
            span,
            state,
            attribute: None,
            hidden: false,
            secret: false,
            has_orders,
            misfit: None,
        }
    }
}

/// The characters of field data, one a position, each with whether it is from the APL set.
fn characters(data: &[u8]) -> impl Iterator<Item = (u8, bool)> {
    let orders = Orders::new(data, 0, AddressMode::Standard, Side::Terminal).map_while(Result::ok);
    orders.flat_map(|(span, order)| {
        let (bytes, escaped) = match order {
            Order::Text(text) => (text, false),
            Order::GraphicEscape(_) => (&data[span.start + 1..span.end], true),
            _ => (&[][..], false),
        };
        bytes.iter().map(move |&byte| (byte, escaped))
    })
}

/// With no early exit, this compiles to vector code.
#[inline]
fn is_all_null(cells: &[u8]) -> bool {
    cells.iter().fold(0, |any, cell| any | cell) == 0
}

impl Buffer {
    /// Compares a sent field with the screen, then stores its data. MDTs wait for `settle_mdts`.
    #[inline]
    pub(crate) fn receive(
        &mut self,
        address: Address,
        field: &InboundField<'_>,
        by_pen: bool,
    ) -> Sent {
        let mut sent = Sent::new(address, field, by_pen);
        if address.index() >= self.cells.len() {
            sent.misfit = Some(Misfit::OutOfRange);
            return sent;
        }
        let at = self.before(address.index());
        if !self.index.is_start(at) {
            sent.hidden = self.is_in_hidden_field(address);
            sent.misfit = (self.knowledge != Knowledge::Partial).then_some(Misfit::StartsNoField);
            return sent;
        }
        let attribute = self.attribute(at);
        (sent.attribute, sent.hidden) = (Some(attribute), attribute.is_hidden());
        if sent.state == FieldState::Selected {
            return sent;
        }
        let room = self.data_of(at);
        if (attribute.is_modified() || attribute.is_protected()) && self.holds(&room, field) {
            if attribute.is_modified() {
                sent.state = FieldState::Resent;
            }
            sent.secret = self.character_style(address.index()).is_secret();
            return sent;
        }
        let certain = self.knowledge == Knowledge::Whole;
        if certain && attribute.is_protected() && !self.is_pen_selection(at, &room, field) {
            sent.misfit = Some(Misfit::ProtectedChanged);
        }
        let length = room[0].len() + room[1].len();
        if self.store(room, field) > length && certain {
            sent.misfit = sent.misfit.or(Some(Misfit::TooLong { room: length }));
        }
        self.cells[at] |= TYPED;
        self.any_typed = true;
        sent
    }

    /// Turns on the MDTs of the fields sent. A `whole` input also proves all others to be off.
    pub(crate) fn settle_mdts(&mut self, sent: &[Sent], whole: bool) {
        if whole {
            self.index.reset_modified();
        }
        for field in sent.iter().filter(|field| field.attribute.is_some()) {
            self.index.set_modified(self.before(field.address.index()));
        }
    }

    pub(crate) fn move_cursor(&mut self, cursor: Address) {
        if cursor.index() < self.cells.len() {
            self.cursor = cursor.index();
        }
    }

    /// The non-null characters in some ranges. Long stretches of nulls are passed over quickly.
    fn content(&self, ranges: &[Range<usize>; 2]) -> impl Iterator<Item = u8> {
        let chunks = ranges.iter().flat_map(|range| self.cells[range.clone()].chunks(64));
        let used = chunks.filter(|chunk| !is_all_null(chunk));
        used.flatten().copied().filter(|&cell| cell != 0)
    }

    #[inline]
    fn holds(&self, room: &[Range<usize>; 2], field: &InboundField<'_>) -> bool {
        match self.cells[room[0].clone()].strip_prefix(field.data) {
            Some(rest) if !field.has_orders && room[1].is_empty() => is_all_null(rest),
            _ => {
                let sent = characters(field.data).map(|(byte, _)| byte).filter(|&byte| byte != 0);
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
        let mut after = characters(field.data).map(|(byte, _)| byte);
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
        }
        if !field.has_orders && field.data.len() <= room[0].len() {
            self.cells[room[0].start..][..field.data.len()].copy_from_slice(field.data);
            return field.data.len();
        }
        for (at, (byte, escaped)) in room.into_iter().flatten().zip(characters(field.data)) {
            self.cells[at] = byte;
            self.set_character_styles(at..at + 1, Style::default().escaped(escaped));
        }
        characters(field.data).count()
    }

    /// Stores the input of an unformatted screen, which does not say where its text stood.
    ///
    /// Text that only adds to what the screen held is taken to end at the cursor. Otherwise it
    /// replaces what was there.
    pub(crate) fn receive_unformatted(&mut self, data: &[u8], secret: bool) {
        let everything = [0..self.cells.len(), 0..0];
        let mut sent = characters(data);
        let adds =
            self.content(&everything).all(|cell| sent.next().is_some_and(|(byte, _)| byte == cell));
        let (kept, end_of_kept) = if adds && !secret {
            let end = self.cells.chunks(64).rposition(|chunk| !is_all_null(chunk));
            let rough = end.map_or(0, |chunk| self.cells.len().min(chunk * 64 + 64));
            let exact =
                self.cells[..rough].iter().rposition(|&cell| cell != 0).map_or(0, |at| at + 1);
            (self.content(&everything).count(), exact)
        } else {
            self.fill(everything[0].clone(), 0, Style::default());
            (0, 0)
        };
        let added = characters(data).count() - kept;
        let start = self.cursor.saturating_sub(added).max(end_of_kept);
        for (at, (byte, escaped)) in (start..self.cells.len()).zip(characters(data).skip(kept)) {
            self.cells[at] = byte;
            self.set_character_styles(at..at + 1, Style::default().escaped(escaped).secret(secret));
        }
    }

    /// Masks what a field holds, whatever its attribute is or becomes.
    pub(crate) fn conceal_field(&mut self, address: Address) {
        self.conceal_data_of(self.before(address.index()));
    }

    fn conceal_data_of(&mut self, at: usize) {
        for range in self.data_of(at) {
            self.set_character_styles(range, Style::default().secret(true));
        }
    }

    /// An input was lost. It may have moved the cursor or cleared the screen, so what is hidden
    /// now must stay so wherever later attributes seem to land.
    pub(crate) fn lose_input(&mut self) {
        self.knowledge = Knowledge::Layout;
        let hidden: Vec<_> =
            self.attribute_positions().filter(|&at| self.attribute(at).is_hidden()).collect();
        for at in hidden {
            self.conceal_data_of(at);
        }
    }

    /// On a partly known screen, keeps a field's data masked unless it is surely displayed, since
    /// the model may later uncover what the terminal does not.
    #[cold]
    pub(crate) fn conceal_if_doubtful(&mut self, sent: &mut Sent) {
        if sent.attribute.is_some() && !self.surely_displays(self.before(sent.address.index())) {
            self.conceal_field(sent.address);
            sent.secret = true;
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

    /// The attribute and style of the field whose data starts at `address`.
    #[inline]
    pub(crate) fn field_starting(&self, address: Address) -> Option<(Attribute, Style)> {
        let at = self.before(address.index());
        (address.index() < self.cells.len() && self.index.is_start(at))
            .then(|| (self.attribute(at), self.field_style(at)))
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
