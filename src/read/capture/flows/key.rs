//! What names a connection, whichever way a packet goes.

use std::hash::{Hash, Hasher};
use std::net::SocketAddr;

use crate::read::capture::packet::Ip;
use crate::read::capture::tcp::End;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::read::capture) struct Key {
    ips: [Ip; 2],
    /// That of end A in the high half. One word is quicker to build and compare than two.
    ports: u32,
}

impl Key {
    /// The key of a connection, and which of its ends `source` is.
    #[inline]
    pub(in crate::read::capture) fn new(source: (Ip, u16), destination: (Ip, u16)) -> (Self, End) {
        let forward = (source.1, source.0) <= (destination.1, destination.0);
        let (a, b) = if forward { (source, destination) } else { (destination, source) };
        (
            Self { ips: [a.0, b.0], ports: u32::from(a.1) << 16 | u32::from(b.1) },
            if forward { End::A } else { End::B },
        )
    }

    pub(super) fn ports(&self) -> [u16; 2] {
        [(self.ports >> 16) as u16, self.ports as u16]
    }

    pub(super) fn addresses(&self) -> [SocketAddr; 2] {
        [0, 1].map(|end| SocketAddr::new(self.ips[end].to_std(), self.ports()[end]))
    }
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ips[0].hash(state);
        self.ips[1].hash(state);
        state.write_u32(self.ports);
    }
}
