//! How far a handshake got, from the parts of its records that are in the clear.

use super::alert::{ALERT, Alert};
use super::hello::Hello;
use super::offer::{Offer, Version};
use super::protection::HANDSHAKE;
use super::{APPLICATION_DATA, CHANGE_CIPHER_SPEC, HEADER, TLS_1_3, Tls};
use crate::read::capture::tcp::End;

/// An alert's two bytes, its content type and the tag, as TLS 1.3 encrypts them.
const ENCRYPTED_ALERT_BYTES: usize = 19;
/// A hello that is longer is not read.
const LONGEST_HELLO: usize = 32 * 1024;

#[derive(Default)]
struct Half {
    /// The header of the record in hand, and as much of its body as an alert has.
    start: Vec<u8>,
    /// How much of that body has come.
    taken: usize,
    /// The first handshake message, until it is whole.
    hello: Vec<u8>,
    is_past_hello: bool,
    has_changed_cipher: bool,
    has_encrypted: bool,
    /// Its latest record has just the length of an encrypted alert.
    may_have_alerted: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    #[default]
    UnderWay,
    Refused(End, Alert),
    /// This end answered a hello with something that is not TLS.
    NotTls(End),
    /// Encrypted data flows.
    Done,
    /// Bytes were lost, or the start was not captured.
    Unknown,
}

#[derive(Default)]
pub(crate) struct Progress {
    halves: [Half; 2],
    pub(crate) stage: Stage,
    client: Option<(End, Offer)>,
    /// The version and the cipher suite that the server chose.
    choice: Option<(u16, u16)>,
}

impl Progress {
    pub(crate) fn feed(&mut self, from: End, mut data: &[u8]) {
        while self.stage == Stage::UnderWay && !data.is_empty() {
            let half = &mut self.halves[from as usize];
            let count = HEADER.saturating_sub(half.start.len()).min(data.len());
            half.start.extend_from_slice(data.split_off(..count).unwrap_or_default());
            if !Tls::starts_record(&half.start) {
                let is_answer = !half.is_past_hello && self.client() == Some(from.other());
                return self.stage = if is_answer { Stage::NotTls(from) } else { Stage::Unknown };
            }
            let [kind, _, _, high, low, ..] = half.start[..] else { return };
            let length = usize::from(u16::from_be_bytes([high, low]));
            let part = data.split_off(..(length - half.taken).min(data.len())).unwrap_or_default();
            half.start.extend(part.iter().take(2_usize.saturating_sub(half.taken)));
            half.taken += part.len();
            let is_whole = half.taken == length;
            if kind == HANDSHAKE && !half.is_past_hello {
                self.hello(from, part);
            }
            if is_whole {
                self.end_record(from, kind, length);
            }
        }
    }

    fn hello(&mut self, from: End, part: &[u8]) {
        const CLIENT_HELLO: u8 = 1;
        const SERVER_HELLO: u8 = 2;
        let half = &mut self.halves[from as usize];
        half.hello.extend_from_slice(part);
        let [kind, a, b, c, ref rest @ ..] = half.hello[..] else { return };
        let length = u32::from_be_bytes([0, a, b, c]) as usize;
        match (kind, rest.get(..length)) {
            (CLIENT_HELLO, Some(body)) => {
                self.client = Offer::parse(body).map(|offer| (from, offer))
            }
            (SERVER_HELLO, Some(body)) => {
                self.choice = Hello::parse(body, false).map(|hello| (hello.version, hello.suite))
            }
            (CLIENT_HELLO | SERVER_HELLO, None) if length <= LONGEST_HELLO => return,
            _ => self.stage = Stage::Unknown,
        }
        (half.hello, half.is_past_hello) = (Vec::new(), true);
    }

    fn end_record(&mut self, from: End, kind: u8, length: usize) {
        let is_tls13 = self.choice.is_some_and(|(version, _)| version == TLS_1_3);
        let is_client_done =
            self.client().is_some_and(|client| self.halves[client as usize].has_encrypted);
        let is_from_server = self.client() == Some(from.other());
        let half = &mut self.halves[from as usize];
        half.may_have_alerted = is_tls13 && length == ENCRYPTED_ALERT_BYTES;
        match kind {
            // An encrypted one is longer.
            ALERT if length == 2 => {
                if let Some(alert) = Alert::fatal(&half.start[HEADER..]) {
                    self.stage = Stage::Refused(from, alert);
                }
            }
            CHANGE_CIPHER_SPEC => half.has_changed_cipher = true,
            APPLICATION_DATA if !half.is_past_hello => self.stage = Stage::Unknown,
            APPLICATION_DATA if half.may_have_alerted => {}
            APPLICATION_DATA => {
                half.has_encrypted = true;
                // In TLS 1.3 the server may still refuse the client's last message.
                if is_tls13 && is_from_server && is_client_done {
                    self.stage = Stage::Done;
                }
            }
            _ => {}
        }
        (half.taken, half.start) = (0, Vec::new());
        if !is_tls13 && self.halves.iter().all(|half| half.has_changed_cipher) {
            self.stage = Stage::Done;
        }
    }

    pub(crate) fn lose(&mut self) {
        if self.stage == Stage::UnderWay {
            self.stage = Stage::Unknown;
        }
    }

    /// The end that sent the ClientHello.
    pub(crate) fn client(&self) -> Option<End> {
        self.client.as_ref().map(|(end, _)| *end)
    }

    /// Whether the handshake has stopped short, with no data that a key would open.
    pub(crate) fn is_unfinished(&self) -> bool {
        let has_gone_on = |client: End| {
            let half = &self.halves[client as usize];
            let is_tls13 = self.choice.is_some_and(|(version, _)| version == TLS_1_3);
            half.has_encrypted || (half.has_changed_cipher && !is_tls13)
        };
        matches!(self.stage, Stage::UnderWay | Stage::NotTls(_))
            && self.client().is_some_and(|client| !has_gone_on(client))
    }

    /// The end that seems to have ended a handshake of TLS 1.3 with an alert.
    pub(crate) fn encrypted_alert(&self) -> Option<End> {
        match (self.stage, self.halves.each_ref().map(|half| half.may_have_alerted)) {
            (Stage::UnderWay, [true, false]) => Some(End::A),
            (Stage::UnderWay, [false, true]) => Some(End::B),
            _ => None,
        }
    }

    /// What the client offered and the server chose, as sentences that each follow a blank.
    pub(crate) fn hellos(&self) -> String {
        let offer =
            self.client.as_ref().map(|(_, offer)| format!(" The terminal offered {offer}."));
        let choice = self.choice.map(|(version, suite)| {
            format!(" The host chose {} and suite {suite:04X}.", Version(version))
        });
        offer.into_iter().chain(choice).collect()
    }

    pub(crate) fn has_server_hello(&self) -> bool {
        self.choice.is_some()
    }

    pub(crate) fn footprint(&self) -> usize {
        self.halves.iter().map(|half| half.hello.capacity()).sum()
    }
}
