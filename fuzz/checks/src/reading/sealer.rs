//! Both ends of a TLS connection, as far as an observer can tell.

use aes::cipher::block_padding::NoPadding;
use aes::cipher::{BlockModeEncrypt, KeyIvInit};
use aes::{Aes128, Aes256};
use aes_gcm::aead::{AeadInOut, KeyInit};
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use chacha20poly1305::ChaCha20Poly1305;
use dissect3270::internal::End;

use super::key_schedule::{Cipher, Keys, Suite, hmac};
use crate::story::hex;

const SERVER_RANDOM: [u8; 32] = [0x0C; 32];
/// What the server gives out in the first handshake.
const SESSION_ID: u8 = 5;
const TICKET: u8 = 7;
const ENCRYPTED_PREMASTER: [u8; 64] = [0x0A; 64];

/// How a client of TLS 1.2 names an earlier session.
#[derive(Debug, Clone, Copy, PartialEq, Eq, arbitrary::Arbitrary)]
pub(crate) enum Resumption {
    SessionId,
    Ticket,
}

/// The RSA key exchange of TLS 1.2, of which the key log has only the premaster secret.
#[derive(Debug, Clone, Copy, arbitrary::Arbitrary)]
pub(crate) struct Rsa {
    has_extended_master: bool,
}

/// End A is the client.
pub(crate) struct Connection {
    suite: Suite,
    encrypt_then_mac: bool,
    resumes: Option<Resumption>,
    rsa: Option<Rsa>,
    master: Vec<u8>,
    secrets: [Vec<u8>; 2],
    keys: [Keys; 2],
    sequences: [u64; 2],
}

fn with_length(length_bytes: usize, body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32).to_be_bytes()[4 - length_bytes..], body].concat()
}

fn record(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind, 3, 3], &with_length(2, body)[..]].concat()
}

fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind], &with_length(3, body)[..]].concat()
}

impl Connection {
    pub(crate) fn new(suite: Suite, encrypt_then_mac: bool) -> Self {
        let (secrets, keys, sequences) = Default::default();
        let master = [&[0][..], &[1; 47]].concat();
        Self { suite, encrypt_then_mac, resumes: None, rsa: None, master, secrets, keys, sequences }
    }

    pub(crate) fn with_rsa(self, rsa: Option<Rsa>) -> Self {
        Self { rsa: rsa.filter(|_| !self.is_tls13()), ..self }
    }

    /// A later connection with the same master secret. TLS 1.3 has none.
    pub(crate) fn resumed(&self, how: Resumption) -> Option<Self> {
        (!self.is_tls13()).then(|| Self {
            resumes: Some(how),
            master: self.master.clone(),
            ..Self::new(self.suite, self.encrypt_then_mac)
        })
    }

    fn is_tls13(&self) -> bool {
        self.suite.is_tls13()
    }

    fn client_random(&self) -> [u8; 32] {
        [if self.resumes.is_some() { 0x0D } else { 0x0A }; 32]
    }

    /// Every secret ends in the bytes 01 01.
    fn secret(&self, first: u8) -> Vec<u8> {
        let mut secret = vec![1; if self.is_tls13() { self.suite.hash } else { 48 }];
        secret[0] = first;
        secret
    }

    pub(crate) fn key_log(&self) -> String {
        if self.rsa.is_some() {
            return format!("RSA {} {}\n", hex(&ENCRYPTED_PREMASTER[..8]), hex(&self.secret(9)));
        }
        let labels = [
            "CLIENT_RANDOM",
            "CLIENT_HANDSHAKE_TRAFFIC_SECRET",
            "SERVER_HANDSHAKE_TRAFFIC_SECRET",
            "CLIENT_TRAFFIC_SECRET_0",
            "SERVER_TRAFFIC_SECRET_0",
        ];
        let wanted = (0..).zip(labels).filter(|(number, _)| (*number > 0) == self.is_tls13());
        wanted
            .map(|(number, label)| {
                format!("{label} {} {}\n", hex(&self.client_random()), hex(&self.secret(number)))
            })
            .collect()
    }

    fn use_secret(&mut self, from: End, secret: Vec<u8>) {
        self.keys[from as usize] = match self.is_tls13() {
            true => self.suite.tls13(&secret),
            false => self.suite.tls12(&secret, &[SERVER_RANDOM, self.client_random()].concat())
                [from as usize]
                .clone(),
        };
        (self.secrets[from as usize], self.sequences[from as usize]) = (secret, 0);
    }

    pub(crate) fn handshake(&mut self) -> Vec<(End, Vec<u8>)> {
        let extensions: &[u8] = match (self.is_tls13(), self.encrypt_then_mac) {
            (true, _) => &[0, 43, 0, 2, 3, 4],
            (false, true) => &[0, 22, 0, 0],
            (false, false) => &[0, 35, 0, 0],
        };
        let is_extended = self.rsa.is_some_and(|rsa| rsa.has_extended_master);
        let extensions = &[extensions, if is_extended { &[0, 23, 0, 0] } else { &[] }].concat();
        // A server that agrees to resume repeats the client's session id.
        let (offered, ticket, id): (&[u8], _, _) = match self.resumes {
            None => (&[0], 9, SESSION_ID),
            Some(Resumption::SessionId) => (&[1, SESSION_ID], 9, SESSION_ID),
            Some(Resumption::Ticket) => (&[1, 6], TICKET, 6),
        };
        let client_hello = [
            &[3, 3][..],
            &self.client_random(),
            offered,
            &[0, 2],
            &self.suite.id.to_be_bytes(),
            &[1, 0],
            &with_length(2, &[0, 35, 0, 1, ticket]),
        ]
        .concat();
        let server_hello = [
            &[3, 3][..],
            &SERVER_RANDOM,
            &[1, id],
            &self.suite.id.to_be_bytes(),
            &[0],
            &with_length(2, extensions),
        ]
        .concat();
        let mut flights = vec![
            (End::A, record(22, &message(1, &client_hello))),
            (End::B, record(22, &message(2, &server_hello))),
        ];
        if self.rsa.is_some() {
            flights.push((End::A, record(22, &message(16, &with_length(2, &ENCRYPTED_PREMASTER)))));
            let all: Vec<u8> =
                flights.iter().flat_map(|(_, record)| &record[5..]).copied().collect();
            let randoms = [self.client_random(), SERVER_RANDOM].concat();
            self.master = self.suite.master(&self.secret(9), &randoms, is_extended.then_some(&all));
        }
        for from in [End::B, End::A] {
            let ticket = if from == End::B && !self.is_tls13() {
                record(22, &message(4, &[0, 0, 0, 9, 0, 1, TICKET]))
            } else {
                Vec::new()
            };
            let secret =
                if self.is_tls13() { self.secret(1 + from as u8) } else { self.master.clone() };
            self.use_secret(from, secret);
            flights.push((
                from,
                [ticket, record(20, &[1]), self.seal(from, 22, &message(20, &[0; 12]))].concat(),
            ));
            if self.is_tls13() {
                self.use_secret(from, self.secret(3 + from as u8));
            }
        }
        flights
    }

    pub(crate) fn update_key(&mut self, from: End) -> Vec<u8> {
        if !self.is_tls13() {
            return Vec::new();
        }
        let record = self.seal(from, 22, &message(24, &[0]));
        let next = self.suite.expand(&self.secrets[from as usize], "traffic upd", self.suite.hash);
        self.use_secret(from, next);
        record
    }

    pub(crate) fn seal(&mut self, from: End, kind: u8, text: &[u8]) -> Vec<u8> {
        let (keys, sequence) =
            (&self.keys[from as usize], self.sequences[from as usize].to_be_bytes());
        self.sequences[from as usize] += 1;
        if self.is_tls13() {
            let inner = [text, &[kind], &vec![0; text.len() % 3]].concat();
            return record(
                23,
                &self.aead(keys, sequence, &record(23, &vec![0; inner.len() + 16])[..5], inner),
            );
        }

        let Cipher::Cbc(mac) = self.suite.cipher else {
            let sealed = self.aead(
                keys,
                sequence,
                &[&sequence[..], &record(kind, text)[..5]].concat(),
                text.to_vec(),
            );
            return record(
                kind,
                &[if self.suite.cipher == Cipher::Gcm { &sequence[..] } else { &[] }, &sealed]
                    .concat(),
            );
        };
        let with_mac = |bytes: &[u8]| {
            [bytes, &hmac(mac, &keys.mac, &[&sequence[..], &record(kind, bytes)].concat())].concat()
        };
        record(
            kind,
            &if self.encrypt_then_mac {
                with_mac(&cbc(&keys.key, text.to_vec()))
            } else {
                cbc(&keys.key, with_mac(text))
            },
        )
    }

    fn aead(
        &self,
        keys: &Keys,
        sequence: [u8; 8],
        associated: &[u8],
        mut text: Vec<u8>,
    ) -> Vec<u8> {
        let nonce: [u8; 12] = std::array::from_fn(|at| {
            keys.iv.get(at).unwrap_or(&0) ^ at.checked_sub(4).map_or(0, |at| sequence[at])
        });
        let (key, nonce) = (&keys.key[..], &nonce.into());
        let sealed = match (self.suite.cipher, key.len()) {
            (Cipher::Gcm, 16) => Aes128Gcm::new_from_slice(key)
                .map(|cipher| cipher.encrypt_in_place(nonce, associated, &mut text)),
            (Cipher::Gcm, _) => Aes256Gcm::new_from_slice(key)
                .map(|cipher| cipher.encrypt_in_place(nonce, associated, &mut text)),
            _ => ChaCha20Poly1305::new_from_slice(key)
                .map(|cipher| cipher.encrypt_in_place(nonce, associated, &mut text)),
        };
        assert!(matches!(sealed, Ok(Ok(()))));
        text
    }
}

fn cbc(key: &[u8], mut text: Vec<u8>) -> Vec<u8> {
    const IV: [u8; 16] = [0x1F; 16];
    let length = (text.len() + 1).next_multiple_of(16);
    text.resize(length, (length - text.len() - 1) as u8);
    let sealed = match key.len() {
        16 => cbc::Encryptor::<Aes128>::new_from_slices(key, &IV)
            .map(|cipher| cipher.encrypt_padded::<NoPadding>(&mut text, length).is_ok()),
        _ => cbc::Encryptor::<Aes256>::new_from_slices(key, &IV)
            .map(|cipher| cipher.encrypt_padded::<NoPadding>(&mut text, length).is_ok()),
    };
    assert!(matches!(sealed, Ok(true)));
    [&IV[..], &text].concat()
}
