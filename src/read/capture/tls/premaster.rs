//! The master secret of TLS 1.2, for a key log that has only the premaster secret.

use super::keylog::{RSA_ID_BYTES, Random, digest};
use super::{Keys, Label, Tls, TlsFailure};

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
