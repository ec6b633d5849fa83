//! The readers' messages, kept to be delivered later or on another thread.

use crate::base::{Place, cache};
use crate::read::wire::{Control, Envelope, Slot, Wire};

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) place: Place,
    pub(super) slot: Slot,
    /// In a batch, its place among the messages that went to all lanes in the same round.
    pub(super) turn: u32,
    /// Where its bytes start, or which of the controls it is.
    start: u32,
    length: u32,
    /// A control has none.
    envelope: Option<Envelope>,
}

/// One message.
#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Payload(&'a Envelope, &'a [u8]),
    Control(&'a Control),
}

impl Content<'_> {
    /// About how much memory it fills once it is kept.
    #[inline(always)]
    pub(super) fn size(self) -> usize {
        size_of::<Entry>() + if let Self::Payload(_, bytes) = self { bytes.len() } else { 0 }
    }

    #[inline(always)]
    pub(super) fn deliver(self, place: Place, slot: Slot, wire: &mut impl Wire) {
        match self {
            Self::Payload(envelope, bytes) => wire.payload(place, slot, envelope, bytes),
            Self::Control(control) => wire.control(place, slot, control.clone()),
        }
    }
}

#[derive(Default)]
pub(super) struct Messages {
    pub(super) entries: Vec<Entry>,
    bytes: Vec<u8>,
    controls: Vec<Control>,
}

impl Messages {
    #[inline(always)]
    pub(super) fn push(&mut self, turn: u32, place: Place, slot: Slot, content: Content<'_>) {
        let (start, length, envelope) = match content {
            Content::Payload(envelope, bytes) => {
                let start = self.bytes.len();
                if !bytes.is_empty() {
                    self.bytes.extend_from_slice(bytes);
                }
                (start, bytes.len(), Some(*envelope))
            }
            Content::Control(control) => {
                self.controls.push(control.clone());
                (self.controls.len() - 1, 0, None)
            }
        };
        self.entries.push(Entry {
            place,
            slot,
            turn,
            start: start as u32,
            length: length as u32,
            envelope,
        });
    }

    #[inline(always)]
    pub(super) fn content<'a>(&'a self, entry: &'a Entry) -> Content<'a> {
        let (start, length) = (entry.start as usize, entry.length as usize);
        match &entry.envelope {
            Some(envelope) => Content::Payload(envelope, &self.bytes[start..start + length]),
            None => Content::Control(&self.controls[start]),
        }
    }

    /// About how much memory they fill.
    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.entries[..])
    }

    /// Fetches the memory that later messages will fill.
    #[inline(always)]
    pub(super) fn fetch_room(&self) {
        cache::fetch_beyond(&self.entries);
        cache::fetch_beyond(&self.bytes);
    }

    /// How many messages and bytes there are.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.entries.len(), self.bytes.len())
    }

    /// Makes room for so many, and half as many again.
    pub(super) fn reserve(&mut self, (entries, bytes): (usize, usize)) {
        if self.entries.capacity() == 0 {
            self.entries.reserve(entries * 3 / 2);
            self.bytes.reserve(bytes * 3 / 2);
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.bytes.clear();
        self.controls.clear();
    }
}
