//! The readers' messages, kept to be delivered later or on another thread.

use crate::base::Place;
use crate::read::wire::{Control, Envelope, Slot, Wire};

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) place: Place,
    pub(super) slot: Slot,
    /// In a batch, its place among the messages that went to all workers in the same round.
    pub(super) turn: u32,
    /// Where its bytes start, or which of the controls it is.
    start: u32,
    length: u32,
    /// A control has none.
    envelope: Option<Envelope>,
}

/// One message.
#[derive(Clone, Copy)]
pub(super) enum Delivery<'a> {
    Payload(&'a Envelope, &'a [u8]),
    Control(&'a Control),
}

impl Delivery<'_> {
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
pub(super) struct Deliveries {
    pub(super) entries: Vec<Entry>,
    bytes: Vec<u8>,
    controls: Vec<Control>,
}

impl Deliveries {
    #[inline(always)]
    pub(super) fn push(&mut self, turn: u32, place: Place, slot: Slot, message: Delivery<'_>) {
        let (start, length, envelope) = match message {
            Delivery::Payload(envelope, bytes) => {
                let start = self.bytes.len();
                if !bytes.is_empty() {
                    self.bytes.extend_from_slice(bytes);
                }
                (start, bytes.len(), Some(*envelope))
            }
            Delivery::Control(control) => {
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
    pub(super) fn message<'a>(&'a self, entry: &'a Entry) -> Delivery<'a> {
        let (start, length) = (entry.start as usize, entry.length as usize);
        match &entry.envelope {
            Some(envelope) => Delivery::Payload(envelope, &self.bytes[start..start + length]),
            None => Delivery::Control(&self.controls[start]),
        }
    }

    /// About how much memory they fill.
    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.entries[..])
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.bytes.clear();
        self.controls.clear();
    }
}
