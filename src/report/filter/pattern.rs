//! Patterns for addresses and names.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use crate::base::ParseError;

/// An IP address, a network, or an address with a port.
#[derive(Debug, Clone, Copy)]
pub struct AddressPattern {
    address: IpAddr,
    /// How many low bits may differ.
    free_bits: u32,
    port: Option<u16>,
}

impl FromStr for AddressPattern {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let network = || {
            let (address, prefix) = text.split_once('/').unzip();
            let address: IpAddr = address.unwrap_or(text).parse().ok()?;
            let bits: u32 = if address.is_ipv4() { 32 } else { 128 };
            Some(Self {
                address,
                free_bits: bits
                    .checked_sub(prefix.map_or(Some(bits), |prefix| prefix.parse().ok())?)?,
                port: None,
            })
        };
        let socket = || {
            text.parse::<SocketAddr>().ok().map(|socket| Self {
                address: socket.ip(),
                free_bits: 0,
                port: Some(socket.port()),
            })
        };
        network().or_else(socket).ok_or_else(|| {
            ParseError::new(text, "an address such as 192.0.2.7, 192.0.2.0/24 or 192.0.2.1:23")
        })
    }
}

impl AddressPattern {
    pub(super) fn matches(&self, socket: SocketAddr) -> bool {
        let difference = match (self.address, socket.ip()) {
            (IpAddr::V4(wanted), IpAddr::V4(found)) => {
                u128::from(wanted.to_bits() ^ found.to_bits())
            }
            (IpAddr::V6(wanted), IpAddr::V6(found)) => wanted.to_bits() ^ found.to_bits(),
            _ => return false,
        };
        difference.checked_shr(self.free_bits).unwrap_or(0) == 0
            && self.port.is_none_or(|port| port == socket.port())
    }
}

/// Whether a name fits a pattern, in any case. `*` stands for any text and `?` for one character.
pub(super) fn fits(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.as_bytes(), name.as_bytes());
    // Going back to the latest star alone is enough, and keeps the time small.
    let (mut wanted, mut found, mut star) = (0, 0, None);
    while found < name.len() {
        match (pattern.get(wanted), star) {
            (Some(b'*'), _) => (wanted, star) = (wanted + 1, Some((wanted + 1, found))),
            (Some(byte), _) if *byte == b'?' || byte.eq_ignore_ascii_case(&name[found]) => {
                (wanted, found) = (wanted + 1, found + 1)
            }
            (_, Some((after, from))) => {
                (wanted, found, star) = (after, from + 1, Some((after, from + 1)))
            }
            (_, None) => return false,
        }
    }
    pattern[wanted..].iter().all(|&byte| byte == b'*')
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
