//! Deals the readers' messages out to the workers, many at a time.

use crate::base::Place;
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::report::Filter;
use crate::session::BySlot;

/// Over all workers. It is large enough that waking another thread is rare.
const ROUND_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Batch {
    pub(super) messages: Deliveries,
    /// How many messages there were in earlier rounds.
    start: u64,
    /// The worker has had all its messages with a lower sequence number than this.
    pub(super) horizon: u64,
}

impl Batch {
    /// A message's place in the order of all messages.
    #[inline]
    pub(super) fn sequence(&self, entry: &Entry) -> u64 {
        self.start + u64::from(entry.turn)
    }
}

/// Hands a batch to a worker, and leaves any batch in its place. `None` if the output has closed.
pub(super) type Post<'a> = &'a mut dyn FnMut(usize, &mut Batch) -> Option<()>;

pub(super) struct Dispatcher<'a> {
    batches: Vec<Batch>,
    /// By group of slots.
    workers: [u8; Slot::GROUPS],
    post: Post<'a>,
    filter: &'a Filter,
    /// Sessions that the filter rules out from their start.
    is_ruled_out: BySlot<bool>,
    sent: u64,
    unsent: u32,
    unsent_bytes: usize,
    is_closed: bool,
}

impl<'a> Dispatcher<'a> {
    pub(super) fn new(workers: usize, filter: &'a Filter, post: Post<'a>) -> Self {
        Self {
            batches: (0..workers).map(|_| Batch::default()).collect(),
            workers: std::array::from_fn(|group| (group % workers) as u8),
            post,
            filter,
            is_ruled_out: BySlot::default(),
            sent: 0,
            unsent: 0,
            unsent_bytes: 0,
            is_closed: false,
        }
    }

    /// Every worker gets a batch, even an empty one, so that none holds the merge up.
    pub(super) fn send(&mut self) {
        let start = self.sent;
        (self.sent, self.unsent, self.unsent_bytes) = (start + u64::from(self.unsent), 0, 0);
        for (worker, batch) in self.batches.iter_mut().enumerate() {
            (batch.start, batch.horizon) = (start, self.sent);
            self.is_closed |= (self.post)(worker, batch).is_none();
            batch.messages.clear();
        }
    }

    #[inline(always)]
    fn push(&mut self, worker: usize, place: Place, slot: Slot, message: Delivery<'_>) {
        let batch = &mut self.batches[worker];
        batch.messages.push(self.unsent, place, slot, message);
        self.unsent += 1;
        self.unsent_bytes += message.size();
        if self.unsent_bytes >= ROUND_BYTES {
            self.send();
        }
    }
}

impl Wire for Dispatcher<'_> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]) {
        if slot != Slot::NONE && !*self.is_ruled_out.at(slot) {
            self.push(
                self.workers[slot.group()].into(),
                place,
                slot,
                Delivery::Payload(envelope, bytes),
            );
        }
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        if let Control::Open(number, opening) = &control {
            *self.is_ruled_out.at(slot) =
                !self.filter.allows_ends(*number, opening.client, opening.host);
        }
        let message = Delivery::Control(&control);
        if !control.is_for_all() {
            return self.push(self.workers[slot.group()].into(), place, slot, message);
        }
        (0..self.batches.len()).for_each(|worker| self.push(worker, place, slot, message));
        self.send();
    }

    fn is_closed(&self) -> bool {
        self.is_closed
    }
}

// The readers' messages, kept to be delivered later or on another thread.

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
