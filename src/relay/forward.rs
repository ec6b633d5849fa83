//! Passes bytes, closes and resets between the two legs of a session.
//!
//! A side is read only when the other has taken all before, so a slow end slows its sender as it
//! would with no relay. The two directions never wait for each other.

use std::time::Duration;

use rustix::event::{Timespec, poll};
use rustix::io::Errno;

use super::leg::{Leg, Stream};
use crate::base::{Side, Timestamp};
use crate::read::push::Close;

/// The most that a TLS record holds.
const BUFFER_BYTES: usize = 16 * 1024;
/// A host speaks first, and at once.
const SILENCE: Duration = Duration::from_secs(5);
/// How long a reset waits for the other end to take more of the bytes that came before it.
const RESET_DELAY: Duration = Duration::from_secs(2);

/// Is told what passes, and must not wait.
pub(super) trait Observer {
    fn bytes(&mut self, from: Side, bytes: &[u8], time: Timestamp);
    /// Neither side has sent anything in the first seconds.
    fn silence(&mut self);
}

pub(super) struct Ending {
    /// The first sign of the end, and its time.
    pub(super) close: Close,
    pub(super) time: Timestamp,
    pub(super) tls_failure: Option<rustls::Error>,
}

/// By side.
struct Legs([Leg; 2]);

impl Legs {
    fn of(&self, side: Side) -> &Leg {
        &self.0[side as usize]
    }

    /// Moves what can be moved from one side to the other. Returns whether anything changed.
    fn step(
        &mut self,
        side: Side,
        buffer: &mut [u8],
        mut passed: impl FnMut(&[u8], Timestamp),
    ) -> bool {
        let [host, terminal] = &mut self.0;
        let (from, to) = if side == Side::Host { (host, terminal) } else { (terminal, host) };
        let has_flushed = to.flush();
        if from.incoming != Stream::Open || !to.can_send() {
            return has_flushed;
        }
        let count = from.receive(buffer);
        if count > 0 {
            let time = Timestamp::now();
            to.send(&buffer[..count]);
            passed(&buffer[..count], time);
        } else if from.incoming == Stream::Closed {
            to.close();
        }
        // Reading may have left TLS with a message to send.
        from.flush() || has_flushed || count > 0 || from.incoming != Stream::Open
    }

    /// Whether a side has gone in a way that the other must learn of by a reset.
    fn is_reset_by(&self, side: Side) -> bool {
        let (own, other) = (self.of(side), self.of(side.other()));
        own.incoming == Stream::Failed
            || (own.outgoing == Stream::Failed && other.incoming == Stream::Open)
    }

    fn sign_of_end(&self) -> Option<Close> {
        Side::BOTH.into_iter().find_map(|side| match self.of(side) {
            Leg { incoming: Stream::Closed, .. } => Some(Close::By(side)),
            Leg { incoming: Stream::Failed, .. } | Leg { outgoing: Stream::Failed, .. } => {
                Some(Close::ResetBy(side))
            }
            _ => None,
        })
    }

    /// Whether nothing more can pass from a side to the other.
    fn is_finished(&self, side: Side) -> bool {
        let (from, to) = (self.of(side), self.of(side.other()));
        to.outgoing != Stream::Open || (from.incoming == Stream::Failed && to.is_drained())
    }

    /// Returns false if the time ran out, or the system cannot wait.
    fn wait(&self, limit: Option<Duration>) -> bool {
        let interest = |side: Side| self.of(side).interest(self.of(side.other()).can_send());
        let mut sockets: Vec<_> = Side::BOTH.into_iter().filter_map(interest).collect();
        let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
        matches!(poll(&mut sockets, limit.as_ref()), Ok(1..) | Err(Errno::INTR))
    }
}

/// Runs until the session is over, and closes both connections.
pub(super) fn forward(host: Leg, terminal: Leg, observer: &mut impl Observer) -> Ending {
    let (mut legs, mut buffer) = (Legs([host, terminal]), vec![0; BUFFER_BYTES]);
    let (mut first_sign, mut is_new) = (None, true);
    let reset_by = loop {
        let mut has_moved = false;
        // A key that is here already was made before the terminal had the host's next bytes.
        for side in [Side::Terminal, Side::Host] {
            has_moved |= legs.step(side, &mut buffer, |bytes, time| {
                is_new = false;
                observer.bytes(side, bytes, time);
            });
            first_sign = first_sign.or_else(|| Some((legs.sign_of_end()?, Timestamp::now())));
        }
        let reset_by = Side::BOTH.into_iter().find(|&side| legs.is_reset_by(side));
        let is_over = match reset_by {
            Some(side) => legs.is_finished(side),
            None => Side::BOTH.into_iter().all(|side| legs.is_finished(side)),
        };
        if is_over {
            break reset_by;
        }
        let limit = reset_by.map(|_| RESET_DELAY).or(is_new.then_some(SILENCE));
        if has_moved || legs.wait(limit) {
            continue;
        }
        if reset_by.is_some() || !std::mem::take(&mut is_new) {
            break reset_by;
        }
        observer.silence();
    };
    if let Some(side) = reset_by {
        legs.of(side.other()).reset_on_drop();
    }
    let (close, time) = first_sign.unwrap_or((Close::Unseen, Timestamp::now()));
    Ending { close, time, tls_failure: legs.0[Side::Host as usize].tls_failure.take() }
}
