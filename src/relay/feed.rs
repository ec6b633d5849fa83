//! Reads a queue's traffic onto a wire.

use std::collections::BTreeMap;
use std::time::Duration;

use super::queue::{Queue, Traffic};
use crate::base::Place;
use crate::read::push::{PushedSessions, TlsStart};
use crate::read::wire::{Control, Slot, Slots, Wire};

/// How long one reader waits for the one that it follows.
const LONGEST_LAG: Duration = Duration::from_secs(1);

/// What a reader learns on the way.
pub(crate) enum Fed {
    /// Some more traffic has been dealt with.
    Progress,
    /// The ends of the session with this number speak TLS to each other.
    Tls(u64, TlsStart),
}

/// Runs until the queue is finished. Traffic is read only after the reader of `leader` has dealt
/// with it, unless that reader is stalled.
pub(crate) fn feed(
    queue: &Queue,
    leader: Option<&Queue>,
    wire: &mut dyn Wire,
    tell: &mut dyn FnMut(Fed),
) {
    let (mut sessions, mut slots) = (PushedSessions::default(), Slots::default());
    let mut ids = BTreeMap::new();
    while let Some(batch) = queue.take() {
        if let Some(leader) = leader {
            leader.wait_for_reader(LONGEST_LAG);
        }
        for (number, traffic) in batch {
            match (traffic, ids.get(&number).copied()) {
                (Traffic::Open(new), _) => {
                    ids.insert(number, sessions.open(&new, &mut slots, wire));
                }
                (Traffic::Bytes(from, bytes, time), Some(id)) => {
                    if let Some(start) = sessions.feed(id, from, &bytes, Some(time), wire) {
                        tell(Fed::Tls(number, start));
                    }
                }
                (Traffic::Gap(from, count, time), Some(id)) => {
                    sessions.gap(id, from, Some(count), Some(time), wire)
                }
                (Traffic::Close(close, time), Some(id)) => {
                    sessions.close(id, close, Some(time), &mut slots, wire);
                    ids.remove(&number);
                }
                (_, None) => {}
            }
            tell(Fed::Progress);
        }
        wire.control(Place::default(), Slot::NONE, Control::Waiting);
    }
}
