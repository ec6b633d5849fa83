//! Patterns for addresses and names.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use ipnet::IpNet;
use wildmatch::WildMatch;

use crate::base::ParseError;

/// An IP address, a network, or an address with a port.
#[derive(Debug, Clone, Copy)]
pub struct AddressPattern {
    network: IpNet,
    port: Option<u16>,
}

impl FromStr for AddressPattern {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let socket = text.parse::<SocketAddr>().ok();
        let address = socket.map(|socket| socket.ip()).or(text.parse::<IpAddr>().ok());
        let network = address.map(IpNet::from).or(text.parse().ok());
        let network = network.ok_or_else(|| {
            ParseError::new(text, "an address such as 192.0.2.7, 192.0.2.0/24 or 192.0.2.1:23")
        })?;
        Ok(Self { network, port: socket.map(|socket| socket.port()) })
    }
}

impl AddressPattern {
    pub(super) fn matches(&self, socket: SocketAddr) -> bool {
        self.network.contains(&socket.ip()) && self.port.is_none_or(|port| port == socket.port())
    }
}

/// Whether a name fits a pattern, in any case. `*` stands for any text and `?` for one character.
pub(super) fn fits(pattern: &str, name: &str) -> bool {
    WildMatch::new_case_insensitive(pattern).matches(name)
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn stars_and_question_marks() {
        for pattern in ["dock0042", "DOCK*", "*42", "D?CK*4?", "*", "*0*0**2*"] {
            assert!(fits(pattern, "DOCK0042"), "{pattern}");
        }
        for pattern in ["DOCK", "DOCK0042?", "*43", "", "?OCK"] {
            assert!(!fits(pattern, "DOCK0042"), "{pattern}");
        }
    }
}
