//! What a ClientHello offers, and what a ServerHello chooses.

use std::fmt;

use super::keylog::{Random, digest};
use crate::base::text::counted;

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

/// More than this are only counted.
const MOST_LISTED: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Version(pub(super) u16);

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.to_be_bytes() {
            [3, 0] => f.write_str("SSL 3.0"),
            [3, minor @ 1..=4] => write!(f, "TLS 1.{}", minor - 1),
            _ => write!(f, "version {:04X}", self.0),
        }
    }
}

pub(super) struct Offer {
    /// Without a list of versions, a client names only its highest.
    highest: Version,
    versions: Vec<Version>,
    suites: Vec<u16>,
    suite_count: usize,
}

/// The codes in a list, without the reserved ones that clients mix in (RFC 8701).
fn codes(list: &[u8]) -> impl Iterator<Item = u16> + Clone {
    let is_reserved = |&[high, low]: &[u8; 2]| high == low && low & 0x0F == 0x0A;
    list.as_chunks()
        .0
        .iter()
        .copied()
        .filter(move |code| !is_reserved(code))
        .map(u16::from_be_bytes)
}

impl Offer {
    pub(super) fn parse(mut body: &[u8]) -> Option<Self> {
        /// They stand among the suites, and are none (RFC 5746 and 7507).
        const SIGNALS: [u16; 2] = [0x00FF, 0x5600];
        let body = &mut body;
        let highest = Version(halfword(body)?);
        let (_random, _session_id) = (body.split_off(..32)?, short_vector(body)?);
        let suites = codes(long_vector(body)?).filter(|suite| !SIGNALS.contains(suite));
        let _compression = short_vector(body)?;
        let (extensions, mut versions) = (&mut long_vector(body).unwrap_or_default(), Vec::new());
        while let Some((kind, mut data)) = halfword(extensions).zip(long_vector(extensions)) {
            if kind == SUPPORTED_VERSIONS {
                versions = codes(short_vector(&mut data)?).map(Version).collect();
            }
        }
        let suite_count = suites.clone().count();
        Some(Self { highest, versions, suites: suites.take(MOST_LISTED).collect(), suite_count })
    }
}

impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let versions: Vec<_> = self.versions.iter().map(Version::to_string).collect();
        match &versions[..] {
            [] => write!(f, "{} at most", self.highest)?,
            [only] => f.write_str(only)?,
            [others @ .., last] => write!(f, "{} and {last}", others.join(", "))?,
        }
        let suites: Vec<_> = self.suites.iter().map(|suite| format!("{suite:04X}")).collect();
        write!(
            f,
            ", with {} ({}{})",
            counted(self.suite_count, "cipher suite"),
            suites.join(" "),
            if self.suite_count > suites.len() { " and more" } else { "" }
        )
    }
}
