//! Does for the usual segment what [`Flows::segment`] would, with fewer steps.

use super::{Flows, Key, State, rouses};
use crate::base::{Place, Timestamp};
use crate::read::capture::tcp::{End, Piece, Segment};
use crate::read::wire::Wire;

impl Flows<'_> {
    /// Takes a segment that its connection expects next, or one of a connection that is of no
    /// interest. Returns false, with nothing done, for any other.
    #[inline(always)]
    pub(in crate::read::capture) fn take_if_expected(
        &mut self,
        key: Key,
        from: End,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) -> bool {
        let now = place.time().map_or(self.now, Timestamp::unix_seconds);
        if now != self.last_tick || segment.syn || segment.fin || segment.rst || segment.missing > 0
        {
            return false;
        }
        let Some(flow) = self.table.get_mut(&key) else { return false };
        let followed = match &mut flow.state {
            State::Followed(followed) if followed.expects(from, segment) => Some(followed),
            State::Dormant { is_tls } if !rouses(*is_tls, segment.payload) => None,
            _ => return false,
        };
        (self.now, flow.last_second) = (now, now);
        self.segments_since_tick += 1;
        let Some(followed) = followed else { return true };
        followed.observe(from, segment, place, wire);
        if let Some(passage) = followed.tcp.accept_expected(from, segment, place) {
            let data = Piece::Data(segment.payload);
            followed.stream.feed(from, data, passage, &mut self.shared, wire);
            if followed.charged != followed.charge() || followed.stream.is_other() {
                self.review(key, false, wire);
            }
        }
        true
    }
}
