//! Carries the readers' messages to the lanes, many at a time.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::lane::{IN_FLIGHT, Lane, is_for_all, lane_of};
use super::merge::Renderer;
use crate::base::Place;
use crate::read::wire::{Control, Envelope, Slot, Wire};

/// Small enough to stay in cache, large enough that waking another thread is rare.
const BATCH_BYTES: usize = 256 * 1024;
const BATCH_MESSAGES: u64 = 4096;

struct Entry {
    /// Its place in the order of all messages.
    sequence: u64,
    place: Place,
    slot: Slot,
    length: u32,
    /// `None` stands for the next of the batch's controls.
    envelope: Option<Envelope>,
}

#[derive(Default)]
pub(super) struct Batch {
    entries: Vec<Entry>,
    bytes: Vec<u8>,
    controls: Vec<Control>,
    /// The lane has had all its messages with a lower sequence number than this.
    horizon: u64,
}

struct Outbox {
    batch: Batch,
    full: SyncSender<Batch>,
    spent: Receiver<Batch>,
}

#[derive(Default)]
pub(super) struct Dispatcher {
    outboxes: Vec<Outbox>,
    sequence: u64,
    sent_until: u64,
    is_closed: bool,
}

impl Dispatcher {
    /// Returns where the lane gets its batches, and where it gives them back.
    pub(super) fn add_lane(&mut self) -> (Receiver<Batch>, SyncSender<Batch>) {
        let (full, batches) = sync_channel(IN_FLIGHT);
        let (give_back, spent) = sync_channel(IN_FLIGHT + 2);
        self.outboxes.push(Outbox { batch: Batch::default(), full, spent });
        (batches, give_back)
    }

    /// Every lane gets a batch, even an empty one, so that none holds the merge up.
    pub(super) fn send(&mut self) {
        self.sent_until = self.sequence;
        for outbox in &mut self.outboxes {
            outbox.batch.horizon = self.sequence;
            let next = outbox.spent.try_recv().unwrap_or_default();
            self.is_closed |= outbox.full.send(std::mem::replace(&mut outbox.batch, next)).is_err();
        }
    }

    #[inline]
    fn push(
        &mut self,
        lane: usize,
        place: Place,
        slot: Slot,
        envelope: Option<Envelope>,
        bytes: &[u8],
    ) {
        let batch = &mut self.outboxes[lane].batch;
        batch.bytes.extend_from_slice(bytes);
        batch.entries.push(Entry {
            sequence: self.sequence,
            place,
            slot,
            length: bytes.len() as u32,
            envelope,
        });
        self.sequence += 1;
        if self.sequence - self.sent_until >= BATCH_MESSAGES || batch.bytes.len() >= BATCH_BYTES {
            self.send();
        }
    }

    fn push_control(&mut self, lane: usize, place: Place, slot: Slot, control: Control) {
        self.outboxes[lane].batch.controls.push(control);
        self.push(lane, place, slot, None, &[]);
    }
}

impl Wire for Dispatcher {
    fn payload(&mut self, place: Place, slot: Slot, envelope: Envelope, bytes: &[u8]) {
        self.push(lane_of(slot, self.outboxes.len()), place, slot, Some(envelope), bytes);
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        if !is_for_all(&control) {
            return self.push_control(lane_of(slot, self.outboxes.len()), place, slot, control);
        }
        (0..self.outboxes.len())
            .for_each(|lane| self.push_control(lane, place, slot, control.clone()));
        self.send();
    }

    fn is_closed(&self) -> bool {
        self.is_closed
    }
}

/// Runs one lane until its batches end or the output closes.
pub(super) fn work(
    lane: &mut Lane<'_>,
    batches: &Receiver<Batch>,
    give_back: &SyncSender<Batch>,
    mut renderer: Renderer,
) -> Option<()> {
    for mut batch in batches {
        let (mut bytes, mut controls) = (&batch.bytes[..], batch.controls.drain(..));
        for entry in &batch.entries {
            match entry.envelope {
                Some(envelope) => lane.payload(
                    entry.place,
                    entry.slot,
                    envelope,
                    bytes.split_off(..entry.length as usize)?,
                ),
                None => lane.control(entry.place, entry.slot, controls.next()?),
            }
            renderer.note(entry.sequence, &mut lane.sink.text)?;
        }
        drop(controls);
        renderer.send(batch.horizon, &mut lane.sink.text)?;
        batch.entries.clear();
        batch.bytes.clear();
        // A batch that the reader has no room or use for is simply dropped.
        let _ = give_back.try_send(batch);
    }
    Some(())
}
