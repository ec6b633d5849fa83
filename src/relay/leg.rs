//! One of a session's two connections. Nothing here waits.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use rustix::net::sockopt;
use rustls::ClientConnection;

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
