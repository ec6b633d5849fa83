//! Which user a terminal's connection belongs to.

use std::net::SocketAddr;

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
