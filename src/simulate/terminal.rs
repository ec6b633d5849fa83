//! A plain 3270, one position at a time. It is the oracle for the quick screen model, so it
//! shares none of that model's shortcuts.

use crate::datastream::{Address, AddressMode, Aid, Attribute, Order, ScreenSize, code};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) character: u8,
    pub(crate) attribute: Option<Attribute>,
    pub(super) escaped: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Terminal {
    pub(crate) size: ScreenSize,
    pub(crate) positions: Vec<Position>,
    pub(crate) cursor: usize,
}

fn with_mdt(attribute: Attribute, is_on: bool) -> Attribute {
    Attribute::new(attribute.code() & !Attribute::MODIFIED | u8::from(is_on))
}

impl Terminal {
    pub(crate) fn new(size: ScreenSize) -> Self {
        Self { size, positions: vec![Position::default(); size.positions()], cursor: 0 }
    }

    fn after(&self, at: usize) -> usize {
        if at + 1 == self.positions.len() { 0 } else { at + 1 }
    }

    /// Each attribute with its position.
    pub(crate) fn fields(&self) -> Vec<(usize, Attribute)> {
        self.positions
            .iter()
            .enumerate()
            .filter_map(|(at, position)| Some((at, position.attribute?)))
            .collect()
    }

    /// The data positions of the field whose attribute is at `at`.
    pub(super) fn data(&self, at: usize) -> Vec<usize> {
        let following = std::iter::successors(Some(self.after(at)), |&at| Some(self.after(at)));
        following.take_while(|&at| self.positions[at].attribute.is_none()).collect()
    }

    /// For each position, the attribute that governs it.
    pub(super) fn governors(&self) -> Vec<Option<Attribute>> {
        let mut current = self.positions.iter().rev().find_map(|position| position.attribute);
        let follow = |position: &Position| {
            current = position.attribute.or(current);
            current
        };
        self.positions.iter().map(follow).collect()
    }

    pub(super) fn set_mdt(&mut self, at: usize, is_on: bool) {
        self.positions[at].attribute =
            self.positions[at].attribute.map(|attribute| with_mdt(attribute, is_on));
    }

    pub(super) fn reset_mdts(&mut self) {
        self.fields().into_iter().for_each(|(at, _)| self.set_mdt(at, false));
    }

    pub(super) fn erase_all_unprotected(&mut self) {
        self.erase_unprotected(0, 0);
        let open: Vec<_> =
            self.fields().into_iter().filter(|(_, attribute)| !attribute.is_protected()).collect();
        open.iter().for_each(|&(at, _)| self.set_mdt(at, false));
        self.cursor = open.first().map_or(0, |&(at, _)| self.after(at));
    }

    fn erase_unprotected(&mut self, mut at: usize, stop: usize) {
        let governors = self.governors();
        loop {
            if self.positions[at].attribute.is_none()
                && !governors[at].is_some_and(Attribute::is_protected)
            {
                self.positions[at] = Position::default();
            }
            at = self.after(at);
            if at == stop {
                return;
            }
        }
    }

    fn put(&mut self, at: &mut usize, position: Position) {
        self.positions[*at] = position;
        *at = self.after(*at);
    }

    /// Carries out orders, and stops at the first address that is off the screen.
    pub(crate) fn write<'a>(&mut self, orders: impl IntoIterator<Item = Order<'a>>) {
        let (mut at, mut follows_text) = (self.cursor, false);
        let text = |character, escaped| Position { character, attribute: None, escaped };
        let field = |attribute| Position { attribute: Some(attribute), ..Position::default() };
        for order in orders {
            let was_text = std::mem::take(&mut follows_text);
            match order {
                Order::SetBufferAddress(address)
                | Order::RepeatToAddress { stop: address, .. }
                | Order::EraseUnprotectedToAddress(address)
                    if address.index() >= self.positions.len() =>
                {
                    return;
                }
                Order::SetBufferAddress(address) => at = address.index(),
                Order::Text(characters) => {
                    characters
                        .iter()
                        .for_each(|&character| self.put(&mut at, text(character, false)));
                    follows_text = matches!(characters.last(), Some(0 | 0x40..=0xFE));
                }
                Order::GraphicEscape(character) => {
                    self.put(&mut at, text(character, true));
                    follows_text = true;
                }
                Order::StartField(attribute) => self.put(&mut at, field(attribute)),
                Order::StartFieldExtended(pairs) => {
                    self.put(&mut at, field(pairs.basic().unwrap_or_default()))
                }
                Order::ModifyField(pairs) => {
                    if let Some(old) = self.positions[at].attribute {
                        self.put(&mut at, field(pairs.basic().unwrap_or(old)));
                    }
                }
                Order::InsertCursor => self.cursor = at,
                Order::RepeatToAddress { stop, character, escaped } => {
                    self.put(&mut at, text(character, escaped));
                    while at != stop.index() {
                        self.put(&mut at, text(character, escaped));
                    }
                }
                Order::EraseUnprotectedToAddress(stop) => {
                    self.erase_unprotected(at, stop.index());
                    at = stop.index();
                }
                Order::ProgramTab => {
                    at = self.program_tab(at, was_text);
                    follows_text = was_text && at == 0;
                }
                Order::SetAttribute(_) | Order::Unknown(_) => {}
            }
        }
    }

    fn program_tab(&mut self, mut at: usize, nulls: bool) -> usize {
        let is_open = |at: usize| {
            self.positions[at].attribute.is_some_and(|attribute| !attribute.is_protected())
        };
        if is_open(at) {
            return self.after(at);
        }
        let has_room =
            |at: usize| self.positions.get(at + 1).is_none_or(|next| next.attribute.is_none());
        let mut around = (at..self.positions.len()).chain(0..at);
        let found = around.find(|&at| is_open(at) && has_room(at)).map(|at| self.after(at));
        let stop = found.filter(|&stop| stop >= at).unwrap_or(0);
        while nulls && at != stop && self.positions[at].attribute.is_none() {
            self.put(&mut at, Position::default());
        }
        stop
    }

    /// What these positions send: their characters without the nulls.
    pub(super) fn content(&self, positions: impl IntoIterator<Item = usize>) -> Vec<u8> {
        let used = positions
            .into_iter()
            .map(|at| self.positions[at])
            .filter(|position| position.character != 0);
        used.flat_map(|position| {
            position.escaped.then_some(code::GE).into_iter().chain([position.character])
        })
        .collect()
    }

    pub(super) fn read_modified(&self, key: Aid) -> Vec<u8> {
        let mut record = vec![key.code()];
        if key.is_short_read() {
            return record;
        }
        record.extend(Address::from_index(self.cursor).encode(AddressMode::Standard));
        let fields = self.fields();
        if fields.is_empty() {
            record.extend(self.content(0..self.positions.len()));
        }
        for (at, _) in fields.into_iter().filter(|(_, attribute)| attribute.is_modified()) {
            Order::SetBufferAddress(Address::from_index(self.after(at)))
                .encode(AddressMode::Standard, &mut record);
            record.extend(self.content(self.data(at)));
        }
        record
    }
}
