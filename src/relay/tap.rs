//! Numbers the sessions, and copies their traffic into each reader's queue.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::queue::Queue;
use crate::base::{Side, Timestamp};
use crate::read::push::{Close, NewSession};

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
