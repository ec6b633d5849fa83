//! Letting go of connections: when they end, go idle, or are too many.

use super::{Flow, Flows, Followed, Key, State};
use crate::base::Place;
use crate::read::capture::cleartext::Close;
use crate::read::capture::tcp::{End, Piece};
use crate::read::wire::Wire;

const OTHER_IDLE_SECONDS: u64 = 120;
const SESSION_IDLE_SECONDS: u64 = 24 * 3600;
/// Operators go to lunch, so the shorter wait applies only when memory is worth saving.
const CROWDED_SESSIONS: usize = 2000;
const CROWDED_IDLE_SECONDS: u64 = 30 * 60;

impl Flows<'_> {
    /// Ends a connection and forgets it. Returns the sequence numbers that it had reached.
    pub(super) fn release(&mut self, key: Key, wire: &mut dyn Wire) -> [Option<u32>; 2] {
        let Some(Flow { state: State::Followed(mut followed), .. }) = self.table.remove(&key)
        else {
            return [None; 2];
        };
        self.buffered_bytes -= followed.counted_memory.0;
        self.probe_bytes -= followed.counted_memory.1;
        let Followed { tcp, stream, last_place, close, .. } = &mut *followed;
        let close = close.unwrap_or_else(|| {
            let next_break = self.breaks.partition_point(|&end| Some(end) < last_place.time());
            let time = self.breaks.get(next_break).copied().or(self.captured_until);
            Close { time, ..Close::default() }
        });
        let shared = &mut self.shared;
        tcp.finish(*last_place, &mut |from, piece: Piece<'_>, origin| {
            stream.feed(from, piece, origin, shared, wire)
        });
        stream.close(*last_place, close, shared, wire);
        End::BOTH.map(|end| tcp.next_sequence(end))
    }

    /// The chosen connections, least recently heard first, in an order that does not vary by run.
    fn oldest_first(&self, choose: impl Fn(&Flow) -> bool) -> Vec<Key> {
        let age = |flow: &Flow| match &flow.state {
            State::Followed(followed) => (flow.last_second, followed.last_place.frame()),
            _ => (flow.last_second, None),
        };
        let mut chosen: Vec<_> = self
            .table
            .iter()
            .filter(|(_, flow)| choose(flow))
            .map(|(key, flow)| (age(flow), *key))
            .collect();
        chosen.sort_unstable();
        chosen.into_iter().map(|(_, key)| key).collect()
    }

    pub(super) fn shed_older_half(&mut self, choose: impl Fn(&Flow) -> bool, wire: &mut dyn Wire) {
        let keys = self.oldest_first(choose);
        for &key in &keys[..keys.len().div_ceil(2)] {
            self.release(key, wire);
        }
    }

    /// Looks after timeouts. Each scan waits for enough segments to pay for it.
    pub(super) fn tick(&mut self, place: Place, wire: &mut dyn Wire) {
        if self.segments_since_tick < self.waiting.len() / 16 {
            return;
        }
        if self.last_tick == 0 {
            // Packets with no time came first, and their connections have not been idle since 1970.
            for flow in self.table.values_mut() {
                flow.last_second = self.now;
            }
        }
        self.last_tick = self.now;
        self.segments_since_sweep += std::mem::take(&mut self.segments_since_tick);
        let Self { table, shared, waiting, .. } = self;
        waiting.retain(|key| {
            let (Some(Flow { state: State::Followed(followed), .. }), Some(now)) =
                (table.get_mut(key), place.time())
            else {
                return false;
            };
            let Followed { tcp, stream, .. } = &mut **followed;
            tcp.expire(now, &mut |from, piece: Piece<'_>, origin| {
                stream.feed(from, piece, origin, shared, wire)
            });
            followed.is_listed_as_waiting = followed.tcp.is_waiting();
            followed.is_listed_as_waiting
        });

        if self.now.abs_diff(self.last_sweep) < 60
            || self.segments_since_sweep < self.table.len() / 8
        {
            return;
        }
        (self.last_sweep, self.segments_since_sweep) = (self.now, 0);
        let is_crowded = self.shared.slots.in_use() > CROWDED_SESSIONS;
        let session_timeout = if is_crowded { CROWDED_IDLE_SECONDS } else { SESSION_IDLE_SECONDS };
        let now = self.now;
        let is_idle = |flow: &Flow| {
            let timeout = match flow.state {
                State::Followed(_) => session_timeout,
                _ => OTHER_IDLE_SECONDS,
            };
            now.saturating_sub(flow.last_second) > timeout as i64
        };
        for key in self.oldest_first(is_idle) {
            self.release(key, wire);
        }
        self.table.shrink_to(4 * self.table.len());
    }

    /// Ends every connection.
    pub(in crate::read::capture) fn finish(&mut self, wire: &mut dyn Wire) {
        for key in self.oldest_first(|flow| matches!(flow.state, State::Followed(_))) {
            self.release(key, wire);
        }
        debug_assert_eq!(
            (self.buffered_bytes, self.probe_bytes),
            (0, 0),
            "memory is still charged"
        );
        self.table.clear();
        self.closed.clear();
        self.waiting.clear();
        self.breaks.clear();
    }
}
