//! Runs the readers on a second thread. The sessions get the same messages in the same order.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::wire::{Control, Payload, Slot, Wire};
use crate::{Place, Side};

/// Small enough to stay in cache, large enough that waking the other thread is rare.
const BATCH_BYTES: usize = 192 * 1024;
const BATCH_ENTRIES: usize = 4096;
const BATCHES_IN_FLIGHT: usize = 8;

struct Entry {
    place: Place,
    slot: Slot,
    length: u32,
    /// `None` stands for the next of the batch's controls.
    payload: Option<(Side, Payload)>,
}

#[derive(Default)]
struct Batch {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
    controls: Vec<Control>,
}

impl Batch {
    fn drain_into(&mut self, wire: &mut impl Wire) {
        let (mut bytes, mut controls) = (&self.bytes[..], self.controls.drain(..));
        for entry in &self.entries {
            if let Some((from, payload)) = entry.payload {
                let (these, rest) = bytes.split_at(entry.length as usize);
                wire.payload(entry.place, entry.slot, from, payload, these);
                bytes = rest;
            } else if let Some(control) = controls.next() {
                wire.control(entry.place, entry.slot, control);
            }
        }
        self.entries.clear();
        self.bytes.clear();
    }
}

struct Sender {
    batch: Batch,
    full: SyncSender<Batch>,
    empty: Receiver<Batch>,
    closed: bool,
}

impl Sender {
    fn send(&mut self) {
        let next = self.empty.try_recv().unwrap_or_default();
        self.closed |= self.full.send(std::mem::replace(&mut self.batch, next)).is_err();
    }

    #[inline]
    fn push(&mut self, entry: Entry) {
        self.batch.entries.push(entry);
        if self.batch.entries.len() >= BATCH_ENTRIES || self.batch.bytes.len() >= BATCH_BYTES {
            self.send();
        }
    }
}

impl Wire for Sender {
    fn payload(&mut self, place: Place, slot: Slot, from: Side, payload: Payload, bytes: &[u8]) {
        self.batch.bytes.extend_from_slice(bytes);
        self.push(Entry {
            place,
            slot,
            length: bytes.len() as u32,
            payload: Some((from, payload)),
        });
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        let urgent = matches!(control, Control::Waiting);
        self.batch.controls.push(control);
        self.push(Entry { place, slot, length: 0, payload: None });
        if urgent {
            self.send();
        }
    }

    fn is_closed(&self) -> bool {
        self.closed
    }
}

/// Runs `read` on a thread of its own, and delivers its messages to `wire` on this one.
pub(crate) fn relay<T: Send>(
    wire: &mut impl Wire,
    read: impl FnOnce(&mut dyn Wire) -> T + Send,
) -> T {
    let (full, filled) = sync_channel(BATCHES_IN_FLIGHT);
    let (emptied, empty) = sync_channel(BATCHES_IN_FLIGHT + 2);
    std::thread::scope(|scope| {
        let reader = scope.spawn(move || {
            let mut sender = Sender { batch: Batch::default(), full, empty, closed: false };
            let result = read(&mut sender);
            sender.send();
            result
        });
        for mut batch in filled {
            batch.drain_into(wire);
            if wire.is_closed() {
                break;
            }
            // A batch that the reader has no room or use for is simply dropped.
            let _ = emptied.try_send(batch);
        }
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
