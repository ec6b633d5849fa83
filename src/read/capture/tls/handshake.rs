//! The handshake messages that decide which keys protect the records.

use super::hello::Hello;
use super::keylog::{RSA_ID_BYTES, Random, digest};
use super::suite::{Construction, Protection, Suite};
use super::{Keys, Label, TLS_1_2, TLS_1_3, Tls, TlsFailure, hello, tls13_protection};
use crate::base::limits;
use crate::read::capture::tcp::End;

const HELLO_REQUEST: u8 = 0;
const CLIENT_HELLO: u8 = 1;

impl Tls {
    pub(super) fn handshake(&mut self, from: End, keys: &mut Keys<'_>) -> Result<(), TlsFailure> {
        let mut pending = std::mem::take(&mut self.halves[from as usize].handshake);
        pending.extend_from_slice(&self.text);
        let mut rest = &pending[..];
        while let [kind, a, b, c, ref tail @ ..] = *rest {
            let length = u32::from_be_bytes([0, a, b, c]) as usize;
            if length > limits::TLS_HANDSHAKE_BYTES {
                return Err(if self.client.is_some() {
                    TlsFailure::DamagedHandshake
                } else {
                    TlsFailure::NoHandshake
                });
            }
            let Some((body, after)) = tail.split_at_checked(length) else { break };
            if kind == CLIENT_HELLO {
                self.handshake_hash = keys.has_premasters().then(Box::default);
            }
            if let Some(hash) = self.handshake_hash.as_mut().filter(|_| kind != HELLO_REQUEST) {
                hash.add(&rest[..rest.len() - after.len()]);
            }
            self.message(from, kind, body, keys)?;
            rest = after;
        }
        let used = pending.len() - rest.len();
        pending.drain(..used);
        if !pending.is_empty() {
            self.halves[from as usize].handshake = pending;
        }
        Ok(())
    }

    fn message(
        &mut self,
        from: End,
        kind: u8,
        body: &[u8],
        keys: &mut Keys<'_>,
    ) -> Result<(), TlsFailure> {
        const SERVER_HELLO: u8 = 2;
        const NEW_SESSION_TICKET: u8 = 4;
        const FINISHED: u8 = 20;
        const KEY_UPDATE: u8 = 24;
        let is_tls13 = self.is_tls13();
        let half = &mut self.halves[from as usize];
        match (kind, self.server) {
            (CLIENT_HELLO, _) => {
                self.client =
                    Some((from, Hello::parse(body, true).ok_or(TlsFailure::DamagedHandshake)?));
                if keys.is_empty() {
                    return Err(TlsFailure::NoKey);
                }
            }
            (SERVER_HELLO, _) => self.server_hello(
                Hello::parse(body, false).ok_or(TlsFailure::DamagedHandshake)?,
                keys,
            )?,
            (CLIENT_KEY_EXCHANGE, Some(_)) if !is_tls13 && self.master.is_empty() => {
                self.key_exchange(body, keys)?
            }
            (NEW_SESSION_TICKET, _) if !is_tls13 => {
                if let Some(ticket) = hello::issued_ticket(body).filter(|_| !self.master.is_empty())
                {
                    keys.remember_session(ticket, &self.master);
                }
            }
            (FINISHED, Some((suite, _))) if is_tls13 && !half.past_handshake => {
                (half.protection, half.past_handshake) =
                    (tls13_protection(suite, &half.secret), true);
            }
            (KEY_UPDATE, Some((suite, _))) if is_tls13 => {
                half.secret = suite
                    .hash
                    .expand_label(&half.secret, "traffic upd", suite.hash.length())
                    .unwrap_or_default();
                half.protection = tls13_protection(suite, &half.secret);
            }
            _ => {}
        }
        Ok(())
    }

    fn server_hello(&mut self, server: Hello, keys: &mut Keys<'_>) -> Result<(), TlsFailure> {
        let (client_end, client) = self.client.ok_or(TlsFailure::NoHandshake)?;
        if !matches!(server.version, TLS_1_2 | TLS_1_3) {
            return Err(TlsFailure::UnsupportedVersion(server.version));
        }
        if server.is_compressed {
            return Err(TlsFailure::Compressed);
        }
        let suite = Suite::from_id(server.suite, server.version == TLS_1_3)
            .ok_or(TlsFailure::UnsupportedSuite(server.suite))?;
        self.server = Some((suite, server));
        if server.version == TLS_1_2 {
            let is_resumed = server.session_id == client.session_id;
            let earlier =
                [client.ticket, client.session_id].into_iter().flatten().filter(|_| is_resumed);
            let named =
                earlier.chain(server.session_id).find_map(|id| keys.get(Label::Session, id));
            let Some(master) = keys.get(Label::Master, client.random).or(named) else {
                // The ClientKeyExchange may yet lead to a premaster secret.
                self.master.clear();
                return if keys.has_premasters() { Ok(()) } else { Err(TlsFailure::NoKey) };
            };
            (self.master, self.handshake_hash) = (master.to_vec(), None);
            if let Some(id) = server.session_id {
                keys.remember_session(id, &self.master);
            }
            return Ok(());
        }
        self.handshake_hash = None;
        for end in End::BOTH {
            let (half, is_client) = (&mut self.halves[end as usize], end == client_end);
            half.secret = keys
                .get(Label::Application { client: is_client }, client.random)
                .ok_or(TlsFailure::NoKey)?
                .to_vec();
            let early = keys.get(Label::Handshake { client: is_client }, client.random);
            half.protection = early.and_then(|secret| tls13_protection(suite, secret));
        }
        Ok(())
    }

    pub(super) fn change_cipher(&mut self, from: End) -> Result<(), TlsFailure> {
        let (client_end, client) = self.client.ok_or(TlsFailure::NoHandshake)?;
        // A TLS 1.3 client may send this, with no meaning, before the server has answered.
        let Some((suite, server)) = self.server else { return Ok(()) };
        if self.master.is_empty() {
            return Err(TlsFailure::NoKey);
        }
        let material =
            suite.tls12_keys(&self.master, &client.random, &server.random, from == client_end);
        let construction = if server.encrypt_then_mac {
            Construction::Tls12EncryptThenMac
        } else {
            Construction::Tls12
        };
        let half = &mut self.halves[from as usize];
        (half.protection, half.seeking_sequence) =
            (Some(Protection::new(suite, material, construction)), false);
        Ok(())
    }
}

// The master secret of TLS 1.2, for a key log that has only the premaster secret.

pub(super) const CLIENT_KEY_EXCHANGE: u8 = 16;
const MASTER_BYTES: usize = 48;

/// What an `RSA` line for this ClientKeyExchange is filed under. Its body starts with a length.
pub(super) fn rsa_id(body: &[u8]) -> Option<Random> {
    body.get(2..2 + RSA_ID_BYTES).map(digest)
}

impl Tls {
    /// Takes the ClientKeyExchange of a connection whose master secret is not known.
    pub(super) fn key_exchange(
        &mut self,
        body: &[u8],
        keys: &mut Keys<'_>,
    ) -> Result<(), TlsFailure> {
        let ((_, client), (suite, server)) =
            self.client.zip(self.server).ok_or(TlsFailure::NoHandshake)?;
        let premaster = keys
            .get(Label::Premaster, client.random)
            .or_else(|| keys.get(Label::RsaPremaster, rsa_id(body)?))
            .ok_or(TlsFailure::NoKey)?;
        let handshake = self.handshake_hash.take();
        let seed = if server.has_extended_master {
            // RFC 7627.
            let handshake = handshake.ok_or(TlsFailure::NoHandshake)?;
            [&b"extended master secret"[..], &handshake.finish(suite.hash)].concat()
        } else {
            [&b"master secret"[..], &client.random, &server.random].concat()
        };
        self.master = suite.hash.prf(premaster, &seed, MASTER_BYTES);
        if let Some(id) = server.session_id {
            keys.remember_session(id, &self.master);
        }
        Ok(())
    }
}
