//! The digest of a handshake, from which an extended master secret is made.

use sha2::{Digest, Sha256, Sha384};

use super::suite::Hash;

/// The handshake so far, under both hashes, since it starts before the suite is chosen.
#[derive(Default)]
pub(super) struct HandshakeHash(Sha256, Sha384);

impl HandshakeHash {
    pub(super) fn add(&mut self, message: &[u8]) {
        self.0.update(message);
        self.1.update(message);
    }

    pub(super) fn finish(self, hash: Hash) -> Vec<u8> {
        if hash == Hash::Sha384 { self.1.finalize().to_vec() } else { self.0.finalize().to_vec() }
    }
}
