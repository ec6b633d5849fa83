//! The few parts of a ClientHello or ServerHello that decryption needs.

use super::keylog::{Random, digest};

const ENCRYPT_THEN_MAC: u16 = 22;
const EXTENDED_MASTER_SECRET: u16 = 23;
const SESSION_TICKET: u16 = 35;
pub(super) const SUPPORTED_VERSIONS: u16 = 43;

#[derive(Debug, Clone, Copy)]
pub(super) struct Hello {
    pub(super) random: Random,
    /// The version and the suite are settled only in a ServerHello.
    pub(super) version: u16,
    pub(super) suite: u16,
    pub(super) is_compressed: bool,
    pub(super) encrypt_then_mac: bool,
    pub(super) has_extended_master: bool,
    pub(super) session_id: Option<Random>,
    pub(super) ticket: Option<Random>,
}

pub(super) fn halfword(bytes: &mut &[u8]) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.split_off(..2)?.first_chunk()?))
}

pub(super) fn short_vector<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = *bytes.split_off_first()?;
    bytes.split_off(..usize::from(length))
}

pub(super) fn long_vector<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = halfword(bytes)?;
    bytes.split_off(..usize::from(length))
}

fn identify(bytes: &[u8]) -> Option<Random> {
    (!bytes.is_empty()).then(|| digest(bytes))
}

/// The ticket in a NewSessionTicket of TLS 1.2.
pub(super) fn issued_ticket(body: &[u8]) -> Option<Random> {
    identify(long_vector(&mut body.get(4..)?)?)
}

impl Hello {
    pub(super) fn parse(mut body: &[u8], from_client: bool) -> Option<Self> {
        let body = &mut body;
        let (version, random) = (halfword(body)?, *body.split_off(..32)?.first_chunk()?);
        let session_id = identify(short_vector(body)?);
        let (suite, is_compressed) = if from_client {
            long_vector(body).and(short_vector(body)).map(|_| (0, false))?
        } else {
            (halfword(body)?, *body.split_off_first()? != 0)
        };
        let mut hello = Self {
            random,
            version,
            suite,
            is_compressed,
            encrypt_then_mac: false,
            has_extended_master: false,
            session_id,
            ticket: None,
        };
        let extensions = &mut long_vector(body).unwrap_or_default();
        while !extensions.is_empty() {
            match (halfword(extensions)?, long_vector(extensions)?) {
                (ENCRYPT_THEN_MAC, _) => hello.encrypt_then_mac = true,
                (EXTENDED_MASTER_SECRET, _) => hello.has_extended_master = true,
                (SESSION_TICKET, ticket) => hello.ticket = identify(ticket),
                (SUPPORTED_VERSIONS, &[major, minor]) => {
                    hello.version = u16::from_be_bytes([major, minor])
                }
                _ => {}
            }
        }
        Some(hello)
    }
}
