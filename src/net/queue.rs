//! Traffic on its way to one reader. Those who add to it never wait: bytes that it has no room for
//! are dropped, and a gap stands in their place.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::base::{Place, Side, Timestamp};
use crate::read::push::{Close, NewSession, PushedSessions, TlsStart};
use crate::read::wire::{Control, Slot, Slots, Wire};

/// The reader may have as much again in hand.
const MOST_BYTES: usize = 8 << 20;
/// So that a flood in one session leaves room for the others.
const MOST_BYTES_OF_A_SESSION: usize = 6 << 20;
/// Room beyond `MOST_BYTES` for new sessions, which would otherwise leave no trace.
const OPENING_BYTES: usize = 1 << 20;
/// About what the allocator and the reference counts add to some bytes.
const OVERHEAD_BYTES: usize = 32;

pub(super) enum Traffic {
    Open(Box<NewSession>),
    Bytes(Side, Arc<[u8]>, Timestamp),
    /// With how many bytes were dropped.
    Gap(Side, u64, Timestamp),
    Close(Close, Timestamp),
}

/// Traffic with the number of its session.
pub(super) type Batch = Vec<(u64, Traffic)>;

/// One session's part of the batch that is being filled.
#[derive(Default)]
struct OtherReceipt {
    bytes: usize,
    /// By side: where its gap is. After one, all the session's bytes are dropped for this batch.
    gaps: [Option<usize>; 2],
}

#[derive(Default)]
struct State {
    batch: Batch,
    bytes: usize,
    /// The open sessions.
    shares: BTreeMap<u64, OtherReceipt>,
    /// Counts of all traffic so far: added, taken by the reader, and dealt with by it.
    added: u64,
    taken: u64,
    done: u64,
    /// What was done when a wait for the reader last ran out.
    stalled_at: Option<u64>,
    has_dropped: bool,
    is_finished: bool,
}

impl State {
    fn add(&mut self, number: u64, traffic: Traffic, bytes: usize) {
        self.batch.push((number, traffic));
        self.bytes += size_of::<(u64, Traffic)>() + bytes;
        self.added += 1;
    }
}

pub(crate) struct Queue {
    state: Mutex<State>,
    has_traffic: Condvar,
    has_progress: Condvar,
    /// Is called when traffic is first dropped, and must not wait.
    on_drop: Box<dyn Fn() + Send + Sync>,
}

impl Queue {
    pub(crate) fn new(on_drop: impl Fn() + Send + Sync + 'static) -> Self {
        let (state, has_traffic, has_progress) = Default::default();
        Self { state, has_traffic, has_progress, on_drop: Box::new(on_drop) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        let (was_empty, had_dropped) = (state.batch.is_empty(), state.has_dropped);
        if !state.is_finished {
            change(&mut state);
        }
        let is_first_drop = state.has_dropped && !had_dropped;
        drop(state);
        if was_empty {
            self.has_traffic.notify_one();
        }
        if is_first_drop {
            (self.on_drop)();
        }
    }

    pub(super) fn open(&self, number: u64, new: &NewSession) {
        self.change(|state| {
            if state.bytes > MOST_BYTES + OPENING_BYTES {
                return state.has_dropped = true;
            }
            state.shares.insert(number, OtherReceipt::default());
            state.add(number, Traffic::Open(Box::new(new.clone())), size_of::<NewSession>());
        });
    }

    pub(super) fn bytes(&self, number: u64, from: Side, bytes: &Arc<[u8]>, time: Timestamp) {
        self.change(|state| {
            let Some(share) = state.shares.get_mut(&number) else { return };
            let size = bytes.len() + OVERHEAD_BYTES;
            if share.gaps == [None; 2]
                && share.bytes + size <= MOST_BYTES_OF_A_SESSION
                && state.bytes + size <= MOST_BYTES
            {
                share.bytes += size_of::<(u64, Traffic)>() + size;
                return state.add(number, Traffic::Bytes(from, Arc::clone(bytes), time), size);
            }
            state.has_dropped = true;
            let at = *share.gaps[from as usize].get_or_insert(state.batch.len());
            match state.batch.get_mut(at) {
                Some((_, Traffic::Gap(_, count, _))) => *count += bytes.len() as u64,
                _ => state.add(number, Traffic::Gap(from, bytes.len() as u64, time), 0),
            }
        });
    }

    pub(super) fn close(&self, number: u64, close: Close, time: Timestamp) {
        self.change(|state| {
            if state.shares.remove(&number).is_some() {
                state.add(number, Traffic::Close(close, time), 0);
            }
        });
    }

    /// Ends the sessions that are open, and takes nothing more.
    pub(super) fn finish(&self, time: Timestamp) {
        self.change(|state| {
            for number in std::mem::take(&mut state.shares).into_keys() {
                state.add(number, Traffic::Close(Close::Unseen, time), 0);
            }
            state.is_finished = true;
        });
    }

    /// Waits for traffic, and takes all that there is. The batch before it counts as dealt with.
    pub(super) fn take(&self) -> Option<Batch> {
        let mut state = self.lock();
        state.done = state.taken;
        self.has_progress.notify_all();
        let mut state = self
            .has_traffic
            .wait_while(state, |state| state.batch.is_empty() && !state.is_finished)
            .unwrap_or_else(PoisonError::into_inner);
        state.shares.values_mut().for_each(|share| *share = OtherReceipt::default());
        (state.taken, state.bytes) = (state.added, 0);
        Some(std::mem::take(&mut state.batch)).filter(|batch| !batch.is_empty())
    }

    /// Waits until the reader has dealt with all traffic so far. A reader that has once taken
    /// longer than `limit` is not waited for again until it has moved on.
    pub(super) fn wait_for_reader(&self, limit: Duration) {
        let state = self.lock();
        let added = state.added;
        let is_behind =
            |state: &mut State| state.done < added && state.stalled_at != Some(state.done);
        let (mut state, wait) = self
            .has_progress
            .wait_timeout_while(state, limit, is_behind)
            .unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            state.stalled_at = Some(state.done);
        }
    }

    pub(crate) fn has_dropped(&self) -> bool {
        self.lock().has_dropped
    }
}

// Numbers the sessions, and copies their traffic into each reader's queue.

pub(crate) struct Tap {
    queues: Vec<Arc<Queue>>,
    /// How many sessions there have been. Its lock gives all queues the same order.
    sessions: Mutex<u64>,
}

impl Tap {
    pub(crate) fn new(queues: Vec<Arc<Queue>>) -> Self {
        Self { queues, sessions: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, u64> {
        self.sessions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn open(&self, new: &NewSession) -> u64 {
        let mut sessions = self.lock();
        *sessions += 1;
        self.queues.iter().for_each(|queue| queue.open(*sessions, new));
        *sessions
    }

    pub(super) fn bytes(&self, number: u64, from: Side, bytes: &[u8], time: Timestamp) {
        let (bytes, _order) = (Arc::from(bytes), self.lock());
        self.queues.iter().for_each(|queue| queue.bytes(number, from, &bytes, time));
    }

    pub(super) fn close(&self, number: u64, close: Close, time: Timestamp) {
        let _order = self.lock();
        self.queues.iter().for_each(|queue| queue.close(number, close, time));
    }

    /// Ends all queues at the same point. Returns how many sessions there were.
    pub(crate) fn finish(&self) -> u64 {
        let (sessions, now) = (self.lock(), Timestamp::now());
        self.queues.iter().for_each(|queue| queue.finish(now));
        *sessions
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicU32, Ordering};

    const MIB: usize = 1 << 20;

    fn add(queue: &Queue, number: u64, from: Side, count: usize) {
        queue.bytes(number, from, &vec![0; count].into(), Timestamp::now());
    }

    fn taken(queue: &Queue) -> Vec<String> {
        let describe = |(number, traffic): (u64, Traffic)| match traffic {
            Traffic::Open(_) => format!("{number} open"),
            Traffic::Bytes(from, bytes, _) => format!("{number} {} {}", from.name(), bytes.len()),
            Traffic::Gap(from, count, _) => format!("{number} {} gap {count}", from.name()),
            Traffic::Close(..) => format!("{number} close"),
        };
        queue.take().unwrap_or_default().into_iter().map(describe).collect()
    }

    #[test]
    fn a_flood_leaves_a_gap_in_its_own_session_only() {
        static DROPS: AtomicU32 = AtomicU32::new(0);
        let queue = Queue::new(|| _ = DROPS.fetch_add(1, Ordering::Relaxed));
        (1..=2).for_each(|number| queue.open(number, &NewSession::default()));
        add(&queue, 1, Side::Host, 5 * MIB);
        add(&queue, 1, Side::Host, 2 * MIB);
        // It would fit, but was typed on a screen that is lost.
        add(&queue, 1, Side::Terminal, 10);
        add(&queue, 2, Side::Terminal, 20);
        add(&queue, 1, Side::Host, 1);
        assert_eq!(
            taken(&queue)[2..],
            ["1 host 5242880", "1 host gap 2097153", "1 terminal gap 10", "2 terminal 20"]
        );
        add(&queue, 1, Side::Host, 30);
        queue.finish(Timestamp::now());
        add(&queue, 1, Side::Host, 40);
        assert_eq!(taken(&queue), ["1 host 30", "1 close", "2 close"]);
        assert!(queue.take().is_none());
        assert_eq!(DROPS.load(Ordering::Relaxed), 1);
    }

    #[test]
    fn a_queue_that_is_never_read_stays_bounded() {
        let queue = Queue::new(|| {});
        for number in 1..=100_000 {
            queue.open(number, &NewSession::default());
            add(&queue, number, Side::Host, 1000);
            queue.close(number, Close::Unseen, Timestamp::now());
        }
        let all = taken(&queue);
        let count = |word| all.iter().filter(|line| line.ends_with(word)).count();
        assert!(queue.has_dropped());
        assert!(count("host 1000") * 1000 < 8 * MIB && count("open") < 20_000);
        assert_eq!(count("open"), count("close"));
        assert_eq!(count("open"), count("host 1000") + count("host gap 1000"));
    }
}
