//! The TLS 1.2 and 1.3 record layer, for an observer who holds a key log.

mod awaiting_keys;
mod failure;
mod handshake;
mod hello;
mod keylog;
mod outline;
mod suite;

use super::tcp::End;
use failure::{ALERT, Alert};
use hello::Hello;
use suite::{Construction, HANDSHAKE, HandshakeHash, Protection, Suite};

pub(crate) use awaiting_keys::AwaitingKeys;
pub use failure::TlsFailure;
pub use keylog::{KeyLog, Keys, Label};
pub(crate) use outline::{Outline, Stage};

const CHANGE_CIPHER_SPEC: u8 = 20;
const APPLICATION_DATA: u8 = 23;
const HEADER: usize = 5;
const LONGEST_BODY: usize = 16_384 + 2048;
const TLS_1_2: u16 = 0x0303;
const TLS_1_3: u16 = 0x0304;
/// How many records may have been lost in a gap. Only the right count passes the integrity check.
const LOST_RECORDS: u64 = 64;
/// How many records may fail before a key that has never worked is called wrong.
const UNPROVEN_FAILURES: u32 = 8;

pub enum TlsEvent<'a> {
    Plain(&'a [u8]),
    TlsFailure(TlsFailure),
}

#[derive(Default)]
struct Half {
    record: Vec<u8>,
    handshake: Vec<u8>,
    protection: Option<Protection>,
    /// TLS 1.3: the application traffic secret, and whether it is in use yet.
    secret: Vec<u8>,
    past_handshake: bool,
    /// Bytes were lost: the next record's start must be found, and then its number.
    seeking_header: bool,
    seeking_sequence: bool,
    is_proven: bool,
    failures: u32,
}

#[derive(Default)]
pub struct Tls {
    halves: [Half; 2],
    client: Option<(End, Hello)>,
    server: Option<(Suite, Hello)>,
    master: Vec<u8>,
    /// Kept only while a premaster secret may need it, and no part of the handshake is lost.
    handshake_hash: Option<Box<HandshakeHash>>,
    text: Vec<u8>,
    has_had_data: bool,
    is_abandoned: bool,
}

impl Tls {
    /// Whether bytes, however few, agree with the start of a record.
    #[inline]
    pub(crate) fn starts_record(bytes: &[u8]) -> bool {
        let body_fits =
            |high: u8, low: u8| usize::from(u16::from_be_bytes([high, low])) <= LONGEST_BODY;
        match *bytes {
            [20..=24] | [20..=24, 3] | [20..=24, 3, 0..=4] | [20..=24, 3, 0..=4, _] => true,
            [20..=24, 3, 0..=4, high, low, ..] => body_fits(high, low),
            _ => false,
        }
    }

    pub(crate) fn starts_hello(bytes: &[u8]) -> bool {
        Self::starts_record(bytes) && bytes[0] == HANDSHAKE
    }

    pub fn gap(&mut self, from: End) {
        self.handshake_hash = None;
        let half = &mut self.halves[from as usize];
        half.record.clear();
        half.handshake.clear();
        (half.seeking_header, half.seeking_sequence) = (true, true);
    }

    /// Takes bytes from `input` up to the next event. `None` means that it needs more.
    pub fn next(
        &mut self,
        from: End,
        input: &mut &[u8],
        keys: &mut Keys<'_>,
    ) -> Option<TlsEvent<'_>> {
        while !self.is_abandoned {
            let outcome = if self.gather(from, input)? {
                let record = std::mem::take(&mut self.halves[from as usize].record);
                let outcome = self.record(from, &record, keys);
                let half = &mut self.halves[from as usize];
                half.record = record;
                half.record.clear();
                outcome
            } else {
                self.gap(from);
                Err(if self.halves[from as usize].is_proven {
                    TlsFailure::DamagedRecord
                } else {
                    TlsFailure::DamagedHandshake
                })
            };
            match outcome {
                Ok(false) => {}
                Ok(true) => return Some(TlsEvent::Plain(&self.text)),
                Err(failure) => {
                    self.is_abandoned = failure != TlsFailure::DamagedRecord;
                    return Some(TlsEvent::TlsFailure(failure));
                }
            }
        }
        None
    }

    /// Collects one record. False if its header is no header.
    fn gather(&mut self, from: End, input: &mut &[u8]) -> Option<bool> {
        let half = &mut self.halves[from as usize];
        if half.seeking_header {
            let is_header = |bytes: &[u8]| bytes[1..3] == [3, 3] && Self::starts_record(bytes);
            let Some(at) = input.windows(HEADER).position(is_header) else {
                *input = &[];
                return None;
            };
            (*input, half.seeking_header) = (&input[at..], false);
        }
        loop {
            let wanted = match half.record[..] {
                [_, _, _, high, low, ..] if Self::starts_record(&half.record) => {
                    HEADER + usize::from(u16::from_be_bytes([high, low]))
                }
                [_, _, _, _, _, ..] => return Some(false),
                _ => HEADER,
            };
            if half.record.len() == wanted {
                return Some(true);
            }
            let count = (wanted - half.record.len()).min(input.len());
            half.record.extend_from_slice(input.split_off(..count).filter(|_| count > 0)?);
        }
    }

    /// Whether the key log names this connection, which shows that the user cares about it.
    pub(crate) fn has_secret(&self, keys: &Keys<'_>) -> bool {
        self.client.is_some_and(|(_, hello)| keys.opens(hello.random))
    }

    fn is_tls13(&self) -> bool {
        self.server.is_some_and(|(_, hello)| hello.version == TLS_1_3)
    }

    /// Returns whether `self.text` now holds application data.
    fn record(
        &mut self,
        from: End,
        record: &[u8],
        keys: &mut Keys<'_>,
    ) -> Result<bool, TlsFailure> {
        let half = &self.halves[from as usize];
        let is_protected =
            if self.is_tls13() { record[0] == APPLICATION_DATA } else { half.protection.is_some() };
        let kind = match record[0] {
            _ if is_protected => match self.decrypt(from, record)? {
                Some(kind) => kind,
                None => return Ok(false),
            },
            APPLICATION_DATA if self.client.is_none() || self.server.is_some() => {
                return Err(TlsFailure::NoHandshake);
            }
            // Early data, which only a key of its own would open.
            APPLICATION_DATA => return Ok(false),
            // After a gap, unprotected bytes may be the middle of a message.
            HANDSHAKE if half.seeking_sequence => return Ok(false),
            kind => {
                self.text.clear();
                self.text.extend_from_slice(&record[HEADER..]);
                kind
            }
        };
        match kind {
            APPLICATION_DATA => {
                self.has_had_data = true;
                return Ok(!self.text.is_empty());
            }
            ALERT if is_protected && !self.has_had_data => {
                if let Some(alert) = Alert::fatal(&self.text) {
                    return Err(TlsFailure::Refused(alert));
                }
            }
            HANDSHAKE => self.handshake(from, keys)?,
            CHANGE_CIPHER_SPEC if !self.is_tls13() => self.change_cipher(from)?,
            _ => {}
        }
        Ok(false)
    }

    /// The content type, or `None` for a record that is passed over without remark.
    fn decrypt(&mut self, from: End, record: &[u8]) -> Result<Option<u8>, TlsFailure> {
        let suite = self.server.map(|(suite, _)| suite);
        let is_tls13 = self.is_tls13();
        let half = &mut self.halves[from as usize];
        let tries = if half.seeking_sequence { LOST_RECORDS } else { 1 };
        let mut attempt = |protection: &mut Protection| {
            (protection.sequence..protection.sequence + tries).find_map(|sequence| {
                let kind = protection.open(record, sequence, &mut self.text)?;
                protection.sequence = sequence + 1;
                Some(kind)
            })
        };
        let mut kind = half.protection.as_mut().and_then(&mut attempt);
        // The Finished may have been lost, or the key log may lack the handshake secrets.
        if kind.is_none()
            && is_tls13
            && !half.past_handshake
            && let Some(mut protection) =
                suite.and_then(|suite| tls13_protection(suite, &half.secret))
        {
            kind = attempt(&mut protection);
            if kind.is_some() {
                (half.protection, half.past_handshake) = (Some(protection), true);
            }
        }
        if kind.is_some() {
            (half.is_proven, half.seeking_sequence, half.failures) = (true, false, 0);
            return Ok(kind);
        }
        half.failures += 1;
        let is_first_in_a_row = half.failures == 1;
        match (half.is_proven, half.failures) {
            (false, UNPROVEN_FAILURES..) => Err(TlsFailure::WrongKey),
            (true, 32..) => Err(TlsFailure::WrongKey),
            (true, _) if is_first_in_a_row => {
                half.seeking_sequence = true;
                Err(TlsFailure::DamagedRecord)
            }
            (true, _) => Ok(None),
            // Early data and unreadable handshake records use numbers of their own.
            (false, _) if is_tls13 => Ok(None),
            (false, _) => {
                half.seeking_sequence = true;
                Ok(None)
            }
        }
    }

    /// What went wrong, for a connection that ends before that was certain.
    pub fn verdict_at_close(&self) -> Option<TlsFailure> {
        if self.is_abandoned {
            return None;
        }
        if self.halves.iter().any(|half| half.failures > 0 && !half.is_proven) {
            return Some(TlsFailure::WrongKey);
        }
        (!self.halves.iter().any(|half| half.is_proven)).then_some(TlsFailure::NoHandshake)
    }

    pub fn footprint(&self) -> usize {
        let halves: usize =
            self.halves.iter().map(|half| half.record.capacity() + half.handshake.capacity()).sum();
        let hash = self.handshake_hash.as_deref().map_or(0, size_of_val);
        size_of::<Self>() + halves + hash + self.text.capacity()
    }
}

fn tls13_protection(suite: Suite, secret: &[u8]) -> Option<Protection> {
    Some(Protection::new(suite, suite.tls13_keys(secret)?, Construction::Tls13))
}
