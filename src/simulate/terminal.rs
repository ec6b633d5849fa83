//! A plain 3270, one position at a time. It is the oracle for the quick screen model, so it
//! shares no code with that model or its decoder.

use std::collections::{BTreeMap, BTreeSet};

use super::elements::{Element, GE, HIDDEN, MDT, PROTECTED, SBA, coded, element, is_short};

/// The values of the extended attributes. 0 is the default of each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Looks {
    pub colour: u8,
    pub highlight: u8,
    pub character_set: u8,
}

impl Looks {
    fn set(&mut self, kind: u8, value: u8) {
        match kind {
            0x00 => *self = Self::default(),
            0x41 => self.highlight = value,
            0x42 => self.colour = value,
            0x43 => self.character_set = value,
            _ => {}
        }
    }
}

/// A character, or the six bits of an attribute.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    pub byte: u8,
    pub is_escaped: bool,
    pub looks: Looks,
}

impl Position {
    pub fn is_protected(self) -> bool {
        self.byte & PROTECTED != 0
    }

    pub fn is_hidden(self) -> bool {
        self.byte & HIDDEN == HIDDEN
    }

    pub fn is_modified(self) -> bool {
        self.byte & MDT != 0
    }
}

#[derive(Debug, Clone)]
pub struct Terminal {
    pub rows: usize,
    pub columns: usize,
    pub attributes: BTreeMap<usize, Position>,
    /// Nulls are left out.
    pub characters: BTreeMap<usize, Position>,
    pub cursor: usize,
    /// Something has been put in the last position, so that the next one was the first.
    pub has_wrapped: bool,
    /// The positions of fields that have held a password, which may stay masked if they are uncovered.
    pub had_password: BTreeSet<usize>,
}

impl Terminal {
    pub fn new((rows, columns): (usize, usize)) -> Self {
        Self {
            rows,
            columns,
            attributes: BTreeMap::new(),
            characters: BTreeMap::new(),
            cursor: 0,
            has_wrapped: false,
            had_password: BTreeSet::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.rows * self.columns
    }

    pub fn after(&self, at: usize) -> usize {
        (at + 1) % self.size()
    }

    /// How far `at` lies past `start`, wrapping.
    fn distance(&self, start: usize, at: usize) -> usize {
        (at + self.size() - start) % self.size()
    }

    /// How many data positions follow the attribute at `at`.
    pub fn length(&self, at: usize) -> usize {
        let next = self.attributes.range(at + 1..).chain(&self.attributes).next();
        next.map_or(0, |(&next, _)| self.distance(self.after(at), next))
    }

    /// The data positions of the field whose attribute is at `at`.
    pub fn positions(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        let size = self.size();
        (at + 1..=at + self.length(at)).map(move |at| at % size)
    }

    /// Whether the field whose attribute is at `at` has a position that has held a password.
    pub fn has_had_password(&self, at: usize) -> bool {
        let length = self.length(at);
        self.had_password.iter().any(|&held| self.distance(self.after(at), held) < length)
    }

    /// Where the dark input fields start. With no acknowledgements, the next key may be from one of them.
    pub fn dark_prompts(&self) -> impl Iterator<Item = usize> {
        let dark =
            self.attributes.iter().filter(|(_, field)| field.is_hidden() && !field.is_protected());
        dark.map(|(&at, _)| self.after(at))
    }

    /// The attribute that governs a position, and where that is.
    pub fn field_of(&self, at: usize) -> Option<(usize, Position)> {
        let found =
            self.attributes.range(..=at).next_back().or_else(|| self.attributes.last_key_value());
        found.map(|(&start, &attribute)| (start, attribute))
    }

    /// The positions that hold a character, among `count` from `start` on.
    fn used(&self, start: usize, count: usize) -> Vec<usize> {
        let around =
            self.characters.range(start..).chain(self.characters.range(..start)).map(|(&at, _)| at);
        around.take_while(|&at| self.distance(start, at) < count).collect()
    }

    pub fn reset_mdts(&mut self) {
        self.attributes.values_mut().for_each(|attribute| attribute.byte &= !MDT);
    }

    pub fn erase_all_unprotected(&mut self) {
        self.erase_unprotected(0, self.size());
        let open = self.attributes.iter_mut().filter(|(_, attribute)| !attribute.is_protected());
        let starts: Vec<_> = open
            .map(|(&at, attribute)| {
                attribute.byte &= !MDT;
                at
            })
            .collect();
        self.cursor = starts.first().map_or(0, |&at| self.after(at));
    }

    fn erase_unprotected(&mut self, start: usize, count: usize) {
        for at in self.used(start, count) {
            if self.field_of(at).is_none_or(|(_, attribute)| !attribute.is_protected()) {
                self.characters.remove(&at);
            }
        }
    }

    fn erase(&mut self, start: usize, count: usize) {
        self.used(start, count).iter().for_each(|at| _ = self.characters.remove(at));
    }

    /// Returns the next position.
    pub fn put(&mut self, at: usize, character: Position) -> usize {
        self.has_wrapped |= at + 1 == self.size();
        self.attributes.remove(&at);
        match character.byte {
            0 => self.characters.remove(&at),
            _ => self.characters.insert(at, character),
        };
        self.after(at)
    }

    fn define(&mut self, at: usize, mut attribute: Position, pairs: &[u8]) -> usize {
        for pair in pairs.chunks(2) {
            match pair[0] {
                0xC0 => attribute.byte = pair[1] % 64,
                kind => attribute.looks.set(kind, pair[1]),
            }
        }
        self.has_wrapped |= at + 1 == self.size();
        self.characters.remove(&at);
        self.attributes.insert(at, attribute);
        self.after(at)
    }

    /// Erases the field whose attribute is at `at`, and types in it.
    pub fn retype(&mut self, at: usize, text: &[u8]) {
        self.erase(self.after(at), self.length(at));
        text.iter().fold(self.after(at), |at, &byte| {
            self.put(at, Position { byte, ..Position::default() })
        });
        self.attributes.entry(at).and_modify(|attribute| attribute.byte |= MDT);
    }

    /// Carries out orders. Returns false if it had to stop at one.
    pub fn write(&mut self, mut orders: &[u8]) -> bool {
        let (mut at, mut follows_text, mut looks) = (self.cursor, false, Looks::default());
        while let Some((found, length)) = element(orders, true, self.size() > 16_384) {
            orders = &orders[length..];
            let was_text = std::mem::take(&mut follows_text);
            // To the same address means all the way round.
            let count_to = |stop: usize| self.distance(self.after(at), stop) + 1;
            at = match found {
                Element::Address(to) | Element::Repeat(to, ..) | Element::Erase(to)
                    if to >= self.size() =>
                {
                    return false;
                }
                Element::Address(to) => to,
                Element::Character(byte, is_escaped) => {
                    follows_text = is_escaped || matches!(byte, 0 | 0x40..=0xFE);
                    self.put(at, Position { byte, is_escaped, looks })
                }
                Element::Field(byte) => {
                    self.define(at, Position { byte, ..Position::default() }, &[])
                }
                Element::ExtendedField(pairs) => self.define(at, Position::default(), pairs),
                Element::Modify(pairs) => {
                    self.attributes.get(&at).copied().map_or(at, |old| self.define(at, old, pairs))
                }
                Element::Style(kind, value) => {
                    looks.set(kind, value);
                    at
                }
                Element::Cursor => {
                    self.cursor = at;
                    at
                }
                Element::Repeat(stop, 0, _) => {
                    let (count, size) = (count_to(stop), self.size());
                    self.erase(at, count);
                    self.attributes.retain(|&start, _| (start + size - at) % size >= count);
                    stop
                }
                Element::Repeat(stop, byte, is_escaped) => (0..count_to(stop))
                    .fold(at, |at, _| self.put(at, Position { byte, is_escaped, looks })),
                Element::Erase(stop) => {
                    self.erase_unprotected(at, count_to(stop));
                    stop
                }
                Element::Tab => {
                    let stop = self.program_tab(at, was_text);
                    follows_text = was_text && stop == 0;
                    stop
                }
                Element::Unknown(_) => at,
            };
        }
        orders.is_empty()
    }

    fn program_tab(&mut self, at: usize, nulls: bool) -> usize {
        if self.attributes.get(&at).is_some_and(|attribute| !attribute.is_protected()) {
            return self.after(at);
        }
        let mut around = self.attributes.range(at..).chain(self.attributes.range(..at));
        let found = around.find(|&(start, attribute)| {
            !attribute.is_protected() && !self.attributes.contains_key(&(start + 1))
        });
        let stop =
            found.map(|(&start, _)| self.after(start)).filter(|&stop| stop >= at).unwrap_or(0);
        if nulls && at != stop {
            self.erase(
                at,
                self.attributes.range(at..).next().map_or(self.size(), |(&next, _)| next) - at,
            );
        }
        stop
    }

    /// What `count` positions from `start` on send.
    pub fn content(&self, start: usize, count: usize) -> Vec<u8> {
        let used = self.used(start, count).into_iter().map(|at| self.characters[&at]);
        used.flat_map(|position| {
            position.is_escaped.then_some(GE).into_iter().chain([position.byte])
        })
        .collect()
    }

    pub fn read_modified(&self, key: u8) -> Vec<u8> {
        let (mut record, address) = (vec![key], |at| coded(at, self.size() <= 4096));
        if is_short(key) {
            return record;
        }
        record.extend(address(self.cursor));
        if self.attributes.is_empty() {
            record.extend(self.content(0, self.size()));
        }
        for (&at, _) in self.attributes.iter().filter(|(_, attribute)| attribute.is_modified()) {
            record.extend([SBA].into_iter().chain(address(self.after(at))));
            record.extend(self.content(self.after(at), self.length(at)));
        }
        record
    }
}
