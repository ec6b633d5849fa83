//! Accepts terminals, and gives each a thread.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::notice::Notice;
use super::session::Relay;

const MOST_SESSIONS: usize = 1000;
/// After a failure to accept, such as a lack of file descriptors, which would recur at once.
const PAUSE: Duration = Duration::from_millis(200);

pub(crate) struct Listener {
    socket: TcpListener,
    pub(crate) address: SocketAddr,
}

impl Listener {
    pub(crate) fn bind(address: SocketAddr) -> Result<Self, String> {
        let bound = TcpListener::bind(address)
            .and_then(|socket| Ok(Self { address: socket.local_addr()?, socket }));
        bound.map_err(|error| {
            let cause = match error.kind() {
                ErrorKind::AddrInUse => "the port is in use".to_owned(),
                ErrorKind::PermissionDenied => "the system reserves that port".to_owned(),
                ErrorKind::AddrNotAvailable => "this machine has no such address".to_owned(),
                _ => error.to_string(),
            };
            format!("cannot listen on {address}: {cause}; choose another with --listen")
        })
    }

    /// Whether a connection to an address would come back here.
    pub(crate) fn is_at(&self, address: SocketAddr) -> bool {
        let (own, other) = (self.address.ip().to_canonical(), address.ip().to_canonical());
        // Only an address of this machine can be bound.
        let is_local = || UdpSocket::bind((other, 0)).is_ok();
        address.port() == self.address.port()
            && (own == other || other.is_unspecified() || (own.is_unspecified() && is_local()))
    }

    pub(crate) fn serve(self, relay: Relay) -> ! {
        let (relay, mut is_failing) = (Arc::new(relay), false);
        let fail = |cause: &dyn std::fmt::Display| {
            let outcome = Err(format!("cannot take another connection: {cause}"));
            (relay.notify)(Notice::Ended { number: None, outcome });
        };
        loop {
            match self.socket.accept() {
                // Each session's thread holds one reference.
                Ok(_) if Arc::strong_count(&relay) > MOST_SESSIONS => {
                    fail(&format!("{MOST_SESSIONS} sessions are open"))
                }
                Ok((socket, terminal)) => {
                    is_failing = false;
                    let relay = Arc::clone(&relay);
                    let started = thread::Builder::new().spawn(move || relay.run(socket, terminal));
                    if let Err(error) = started {
                        fail(&error);
                    }
                }
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset
                    ) => {}
                Err(error) => {
                    if !std::mem::replace(&mut is_failing, true) {
                        fail(&error);
                    }
                    thread::sleep(PAUSE);
                }
            }
        }
    }
}
