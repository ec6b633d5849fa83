//! A session's two connections, and the bytes, closes and resets that pass between them.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::net::sockopt;
use rustls::ClientConnection;

use crate::base::{Side, Timestamp};
use crate::read::push::Close;

/// The state of one direction of a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Open,
    Closed,
    /// By a reset, a timeout or a TLS error.
    Failed,
}

pub(super) struct Leg {
    socket: TcpStream,
    tls: Option<ClientConnection>,
    /// What the socket has had no room for, after any encryption.
    unsent: Vec<u8>,
    /// The outgoing stream is to be closed once all is sent.
    is_closing: bool,
    pub(super) incoming: Stream,
    pub(super) outgoing: Stream,
    pub(super) tls_failure: Option<rustls::Error>,
}

impl Leg {
    pub(super) fn new(socket: TcpStream, tls: Option<ClientConnection>) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        // These fail only on a connection that is already reset, which the first read then reports.
        _ = socket.set_nodelay(true);
        _ = sockopt::set_socket_keepalive(&socket, true);
        // Telnet's Synch sends a byte as urgent data, which would otherwise be left out.
        _ = sockopt::set_socket_oobinline(&socket, true);
        Ok(Self {
            socket,
            tls,
            unsent: Vec::new(),
            is_closing: false,
            incoming: Stream::Open,
            outgoing: Stream::Open,
            tls_failure: None,
        })
    }

    /// Returns how many bytes came. With none, `incoming` says whether more may.
    pub(super) fn receive(&mut self, buffer: &mut [u8]) -> usize {
        loop {
            self.incoming = match self.read(buffer) {
                // A write that failed has taken the error of a reset, which now reads as an end.
                Ok(0) if self.outgoing == Stream::Failed => Stream::Failed,
                Ok(0) => Stream::Closed,
                Ok(count) => return count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) if error.kind() == ErrorKind::WouldBlock => Stream::Open,
                Err(_) => Stream::Failed,
            };
            return 0;
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(tls) = &mut self.tls else { return self.socket.read(buffer) };
        loop {
            match tls.reader().read(buffer) {
                Ok(count @ 1..) => return Ok(count),
                _ if self.tls_failure.is_some() => return Err(ErrorKind::InvalidData.into()),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                // Many hosts close with no close_notify.
                _ => return Ok(0),
            }
            tls.read_tls(&mut self.socket)?;
            self.tls_failure = tls.process_new_packets().err();
        }
    }

    /// Whether all that it was given has gone.
    pub(super) fn is_drained(&self) -> bool {
        self.unsent.is_empty()
    }

    pub(super) fn can_send(&self) -> bool {
        self.outgoing == Stream::Open && self.is_drained()
    }

    pub(super) fn send(&mut self, bytes: &[u8]) {
        match &mut self.tls {
            Some(tls) => {
                if tls.writer().write_all(bytes).is_err() {
                    self.outgoing = Stream::Failed;
                }
            }
            None => self.unsent.extend_from_slice(bytes),
        }
        self.flush();
    }

    /// Ends the outgoing stream, and leaves the incoming one open.
    pub(super) fn close(&mut self) {
        self.is_closing = true;
        if let Some(tls) = &mut self.tls {
            tls.send_close_notify();
        }
        self.flush();
    }

    /// Sends what the socket has room for, TLS's own messages included. Returns whether anything changed.
    pub(super) fn flush(&mut self) -> bool {
        let before = self.outgoing;
        if let Some(tls) = &mut self.tls {
            while tls.wants_write() && tls.write_tls(&mut self.unsent).is_ok() {}
        }
        let mut sent = 0;
        while self.outgoing == Stream::Open && sent < self.unsent.len() {
            match self.socket.write(&self.unsent[sent..]) {
                Ok(count @ 1..) => sent += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                _ => self.outgoing = Stream::Failed,
            }
        }
        self.unsent.drain(..if self.outgoing == Stream::Open { sent } else { self.unsent.len() });
        if self.is_closing && self.can_send() {
            // If the peer has gone, reading tells how.
            _ = self.socket.shutdown(Shutdown::Write);
            self.outgoing = Stream::Closed;
        }
        sent > 0 || self.outgoing != before
    }

    /// Makes the socket send a reset when it is dropped.
    pub(super) fn reset_on_drop(&self) {
        _ = sockopt::set_socket_linger(&self.socket, Some(Duration::ZERO));
    }

    /// What to wait for. A socket of which nothing is wanted is left out, since a hang-up would wake the wait.
    pub(super) fn interest(&self, wants_bytes: bool) -> Option<PollFd<'_>> {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, wants_bytes && self.incoming == Stream::Open);
        flags.set(PollFlags::OUT, !self.is_drained());
        (!flags.is_empty()).then(|| PollFd::new(&self.socket, flags))
    }
}

// Passes bytes, closes and resets between the two legs of a session.
//
// A side is read only when the other has taken all before, so a slow end slows its sender as it
// would with no relay. The two directions never wait for each other.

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
