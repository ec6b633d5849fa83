//! Accepts terminals, and relays each to the host on a thread of its own.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::address::HostAddress;
use super::leg::{Leg, Observer, forward};
use super::queue::Tap;
use super::tls;
use super::tls::TlsClient;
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
            let is_own = socket.local_addr().ok().and_then(|relay| is_own(terminal, relay));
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

// Accepts terminals, and gives each a thread.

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

// What the relay has to tell its user.

pub(crate) enum Notice {
    Opened {
        number: u64,
        terminal: SocketAddr,
        host: SocketAddr,
    },
    /// Neither end has sent anything for some seconds after connecting, and there is no TLS.
    Silent {
        number: u64,
    },
    /// A connection was closed, because it is not known to be of the user who runs the relay.
    Refused {
        terminal: SocketAddr,
        is_owner_known: bool,
    },
    /// A terminal's connection is over. One that was never opened has no number.
    Ended {
        number: Option<u64>,
        outcome: Result<Close, String>,
    },
}

/// Takes notices from any thread, and must not wait.
pub(crate) type Notify = Arc<dyn Fn(Notice) + Send + Sync>;

// Which user a terminal's connection belongs to.

fn is_same(one: SocketAddr, other: SocketAddr) -> bool {
    (one.ip().to_canonical(), one.port()) == (other.ip().to_canonical(), other.port())
}

/// Whether the socket from `terminal` to `relay` is one of the user who runs this program. `None`
/// if that cannot be told, as for a socket of another machine.
#[cfg(target_os = "linux")]
pub(super) fn is_own(terminal: SocketAddr, relay: SocketAddr) -> Option<bool> {
    let mut sockets =
        [procfs::net::tcp, procfs::net::tcp6].into_iter().flat_map(|list| list()).flatten();
    // A socket that has been closed has no inode, and counts as root's.
    let found = sockets.find(|socket| {
        is_same(socket.local_address, terminal)
            && is_same(socket.remote_address, relay)
            && socket.inode != 0
    })?;
    Some(found.uid == rustix::process::geteuid().as_raw())
}

/// The same, by the processes that hold the socket.
#[cfg(not(target_os = "linux"))]
pub(super) fn is_own(terminal: SocketAddr, relay: SocketAddr) -> Option<bool> {
    use netstat2::{AddressFamilyFlags, ProtocolFlags, ProtocolSocketInfo, get_sockets_info};
    use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System, UpdateKind};

    let sockets = get_sockets_info(AddressFamilyFlags::all(), ProtocolFlags::TCP).ok()?;
    let found = sockets.into_iter().find(|socket| {
        matches!(&socket.protocol_socket_info, ProtocolSocketInfo::Tcp(tcp)
            if is_same((tcp.local_addr, tcp.local_port).into(), terminal)
                && is_same((tcp.remote_addr, tcp.remote_port).into(), relay))
    })?;
    let processes = [*found.associated_pids.first()?, std::process::id()].map(Pid::from_u32);
    let (mut system, users) =
        (System::new().ok()?, ProcessRefreshKind::nothing().with_user(UpdateKind::Always));
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&processes), false, users);
    let [owner, own] = processes.map(|process| system.process(process)?.user_id());
    Some(owner? == own?)
}
