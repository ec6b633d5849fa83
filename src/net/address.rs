//! The host that sessions are relayed to.

use std::fmt;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::str::FromStr;
use std::time::Duration;

/// For each of the host's addresses.
const CONNECT_TIME: Duration = Duration::from_secs(15);

/// A name or an IP address, and a port if one was given.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct HostAddress {
    pub(super) name: String,
    port: Option<u16>,
}

impl HostAddress {
    pub(crate) const TELNET_PORT: u16 = 23;
    pub(crate) const TLS_PORT: u16 = 992;

    pub(crate) fn or_port(self, port: u16) -> Self {
        Self { port: self.port.or(Some(port)), ..self }
    }

    pub(crate) fn port(&self) -> u16 {
        self.port.unwrap_or(Self::TELNET_PORT)
    }

    pub(crate) fn resolve(&self) -> Result<Vec<SocketAddr>, String> {
        let found = (&self.name[..], self.port()).to_socket_addrs();
        found.ok().map(Vec::from_iter).filter(|found| !found.is_empty()).ok_or_else(|| {
            format!("cannot find the host {}; check its name, and your network or VPN", self.name)
        })
    }

    /// The name is looked up anew, as an emulator would.
    pub(super) fn connect(&self) -> Result<(TcpStream, SocketAddr), String> {
        let mut failure = io::Error::from(ErrorKind::HostUnreachable);
        for address in self.resolve()? {
            match TcpStream::connect_timeout(&address, CONNECT_TIME) {
                Ok(socket) => return Ok((socket, address)),
                Err(error) => failure = error,
            }
        }
        let cause = match failure.kind() {
            ErrorKind::ConnectionRefused => {
                "connection refused; check the port, and that the host is up".to_owned()
            }
            ErrorKind::TimedOut => format!(
                "no answer in {} seconds; the host is down, or a firewall is in the way",
                CONNECT_TIME.as_secs()
            ),
            _ => failure.to_string(),
        };
        Err(format!("cannot reach {self}: {cause}"))
    }
}

impl FromStr for HostAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const SHAPE: &str = "give HOST or HOST:PORT, such as mainframe.example:992";
        let (name, port) = match text.strip_prefix('[') {
            _ if text.parse::<IpAddr>().is_ok() => (text, None),
            Some(rest) => match rest.split_once(']').ok_or(SHAPE)? {
                (name, "") => (name, None),
                (name, port) => (name, Some(port.strip_prefix(':').ok_or(SHAPE)?)),
            },
            None => text.rsplit_once(':').map_or((text, None), |(name, port)| (name, Some(port))),
        };
        let is_name = |character: char| character.is_alphanumeric() || "-._".contains(character);
        if name.is_empty() || !(name.chars().all(is_name) || name.parse::<Ipv6Addr>().is_ok()) {
            return Err(SHAPE);
        }
        let number = |port: &str| port.parse().ok().filter(|&port| port != 0);
        let port = port.map(|port| number(port).ok_or("a port is a number from 1 to 65535"));
        Ok(Self { name: name.to_owned(), port: port.transpose()? })
    }
}

impl fmt::Display for HostAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [open, close] = if self.name.contains(':') { ["[", "]"] } else { [""; 2] };
        write!(f, "{open}{}{close}:{}", self.name, self.port())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_a_name_or_an_address_with_any_port() {
        for (given, meant) in [
            ("mvs.example", "mvs.example:992"),
            ("mvs.example:2023", "mvs.example:2023"),
            ("192.0.2.1", "192.0.2.1:992"),
            ("2001:db8::23", "[2001:db8::23]:992"),
            ("[2001:db8::1]", "[2001:db8::1]:992"),
            ("[2001:db8::1]:23", "[2001:db8::1]:23"),
        ] {
            assert_eq!(given.parse::<HostAddress>().unwrap().or_port(992).to_string(), meant);
        }
        for wrong in ["", ":23", "mvs:", "mvs:0", "mvs:65536", "L:mvs:23", "lu@mvs", "[::1]23", "["]
        {
            assert!(wrong.parse::<HostAddress>().is_err(), "{wrong}");
        }
    }
}
