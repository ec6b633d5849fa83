//! Notices what in a connection bears on a wait: acknowledgements, retransmissions, full windows.

use super::half::Half;
use super::segment::{Segment, distance};
use crate::base::Timestamp;
use crate::read::wire::Transport;

/// A copy that comes sooner than this is a mirror port's, or the capture's own.
const SOONEST_RETRANSMISSION: u64 = 50_000_000;

/// Watches what one end sends.
#[derive(Default)]
pub(super) struct Monitor {
    /// The sequence number after its newest data, and when that came.
    newest: Option<(u32, Timestamp)>,
    /// The same for the round of retransmissions in hand.
    resent: Option<(u32, Timestamp)>,
    is_full: bool,
}

impl Monitor {
    /// `other` is the stream that the segment acknowledges, before it takes note of that.
    #[inline(always)]
    pub(super) fn observe(
        &mut self,
        segment: &Segment<'_>,
        other: &Half,
        now: Option<Timestamp>,
    ) -> Option<Transport> {
        let was_full = std::mem::replace(&mut self.is_full, segment.is_full);
        if segment.has_data() && self.is_retransmission(segment, now?) {
            return Some(Transport::Retransmission);
        }
        if segment.is_full && !was_full && !segment.syn && !segment.fin {
            return Some(Transport::ZeroWindow);
        }
        let acknowledged = segment.acknowledged.filter(|_| !segment.has_data())?;
        let is_news = other.acknowledged.is_none_or(|known| distance(known, acknowledged) > 0);
        is_news.then_some(Transport::Acknowledgement)
    }

    /// The first copy need not be in the capture: data from before the newest is late all the same.
    #[inline(always)]
    fn is_retransmission(&mut self, segment: &Segment<'_>, now: Timestamp) -> bool {
        let end = segment.end_sequence();
        let Some((_, since)) = self.newest.filter(|&(newest, _)| distance(newest, end) <= 0) else {
            self.newest = Some((end, now));
            return false;
        };
        let is_recent = |then| now.nanos_since(then) < SOONEST_RETRANSMISSION;
        let is_copy =
            self.resent.is_some_and(|(until, then)| is_recent(then) && distance(until, end) <= 0);
        // Probes, for a window or to keep alive, have one byte.
        let is_probe = segment.payload.len() == 1 && segment.missing == 0;
        if is_recent(since) || is_copy || is_probe {
            return false;
        }
        self.resent = Some((end, now));
        true
    }
}
