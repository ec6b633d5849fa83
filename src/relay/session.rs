//! One terminal's connection, from reaching the host to its end.

use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;

use super::address::HostAddress;
use super::forward::{Observer, forward};
use super::leg::Leg;
use super::notice::{Notice, Notify};
use super::owner;
use super::tap::Tap;
use super::tls::{self, TlsClient};
use crate::base::{Side, Timestamp};
use crate::read::push::{Close, NewSession};

/// What all sessions share.
pub(crate) struct Relay {
    pub(crate) host: HostAddress,
    pub(crate) tls: Option<TlsClient>,
    /// The host would take any terminal for the owner of the client certificate.
    pub(crate) serves_own_user_only: bool,
    pub(crate) tap: Arc<Tap>,
    pub(crate) notify: Notify,
}

/// A session is opened only when it first does something, since in TLS 1.3 a host refuses a client
/// after the handshake.
struct Session<'a> {
    relay: &'a Relay,
    terminal: SocketAddr,
    host: SocketAddr,
    connected: Timestamp,
    number: Option<u64>,
}

impl Session<'_> {
    fn open(&mut self) -> u64 {
        let Self { relay, terminal, host, connected, .. } = *self;
        *self.number.get_or_insert_with(|| {
            let number = relay.tap.open(&NewSession {
                client: Some(terminal),
                host: Some(host),
                is_encrypted: relay.tls.is_some(),
                joined_late: false,
                time: Some(connected),
            });
            (relay.notify)(Notice::Opened { number, terminal, host });
            number
        })
    }
}

impl Observer for Session<'_> {
    fn bytes(&mut self, from: Side, bytes: &[u8], time: Timestamp) {
        let number = self.open();
        self.relay.tap.bytes(number, from, bytes, time);
    }

    fn silence(&mut self) {
        let number = self.open();
        if self.relay.tls.is_none() {
            (self.relay.notify)(Notice::Silent { number });
        }
    }
}

impl Relay {
    pub(super) fn run(&self, socket: TcpStream, terminal: SocketAddr) {
        if self.serves_own_user_only {
            let is_own = socket.local_addr().ok().and_then(|relay| owner::is_own(terminal, relay));
            if is_own != Some(true) {
                return (self.notify)(Notice::Refused {
                    terminal,
                    is_owner_known: is_own.is_some(),
                });
            }
        }
        let mut number = None;
        let outcome = self.relay(socket, terminal, &mut number);
        (self.notify)(Notice::Ended { number, outcome });
    }

    fn relay(
        &self,
        socket: TcpStream,
        terminal: SocketAddr,
        number: &mut Option<u64>,
    ) -> Result<Close, String> {
        let unusable = |error| format!("cannot relay the connection from {terminal}: {error}");
        let terminal_leg = Leg::new(socket, None).map_err(unusable)?;
        let (mut socket, host) = self.host.connect()?;
        let tls = self.tls.as_ref().map(|tls| tls.shake_hands(&mut socket, &self.host));
        let host_leg = Leg::new(socket, tls.transpose()?).map_err(unusable)?;

        let connected = Timestamp::now();
        let mut session = Session { relay: self, terminal, host, connected, number: None };
        let ending = forward(host_leg, terminal_leg, &mut session);
        if ending.tls_failure.is_none() || session.number.is_some() {
            self.tap.close(*number.insert(session.open()), ending.close, ending.time);
        }
        match ending.tls_failure {
            Some(error) => Err(tls::describe_later_failure(&error, &self.host)),
            None => Ok(ending.close),
        }
    }
}
