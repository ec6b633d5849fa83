//! TLS's key schedules, written from RFC 5246, RFC 7627 and RFC 8446 on nothing but hashes and HMAC.

use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cipher {
    Gcm,
    ChaCha,
    /// With the length of its MAC.
    Cbc(usize),
}

/// A hash is named by its length.
#[derive(Clone, Copy)]
pub(crate) struct Suite {
    pub(super) id: u16,
    pub(super) cipher: Cipher,
    key_length: usize,
    pub(super) hash: usize,
}

const fn suite(id: u16, cipher: Cipher, key_length: usize, hash: usize) -> Suite {
    Suite { id, cipher, key_length, hash }
}

pub(crate) const SUITES: [Suite; 11] = [
    suite(0x1301, Cipher::Gcm, 16, 32),
    suite(0x1302, Cipher::Gcm, 32, 48),
    suite(0x1303, Cipher::ChaCha, 32, 32),
    suite(0xC02F, Cipher::Gcm, 16, 32),
    suite(0xC030, Cipher::Gcm, 32, 48),
    suite(0xCCA8, Cipher::ChaCha, 32, 32),
    suite(0x002F, Cipher::Cbc(20), 16, 32),
    suite(0x0035, Cipher::Cbc(20), 32, 32),
    suite(0x003C, Cipher::Cbc(32), 16, 32),
    suite(0x003D, Cipher::Cbc(32), 32, 32),
    suite(0xC028, Cipher::Cbc(48), 32, 48),
];

#[derive(Clone, Default)]
pub(super) struct Keys {
    pub(super) mac: Vec<u8>,
    pub(super) key: Vec<u8>,
    pub(super) iv: Vec<u8>,
}

pub(super) fn hmac(hash: usize, key: &[u8], text: &[u8]) -> Vec<u8> {
    fn with<M: Mac + KeyInit>(key: &[u8], text: &[u8]) -> Vec<u8> {
        let mac = M::new_from_slice(key).expect("HMAC takes any key");
        mac.chain_update(text).finalize().into_bytes().to_vec()
    }
    match hash {
        20 => with::<Hmac<Sha1>>(key, text),
        32 => with::<Hmac<Sha256>>(key, text),
        _ => with::<Hmac<Sha384>>(key, text),
    }
}

impl Suite {
    pub(super) fn is_tls13(self) -> bool {
        self.id / 256 == 0x13
    }

    /// HKDF-Expand-Label, for no more than one block.
    pub(super) fn expand(self, secret: &[u8], label: &str, length: usize) -> Vec<u8> {
        let label = format!("tls13 {label}");
        let info = [&[0, length as u8, label.len() as u8], label.as_bytes(), &[0, 1]].concat();
        hmac(self.hash, secret, &info)[..length].to_vec()
    }

    pub(super) fn tls13(self, secret: &[u8]) -> Keys {
        Keys {
            mac: Vec::new(),
            key: self.expand(secret, "key", self.key_length),
            iv: self.expand(secret, "iv", 12),
        }
    }

    fn prf(self, secret: &[u8], seed: &[u8]) -> impl Iterator<Item = u8> {
        let chain = std::iter::successors(Some(seed.to_vec()), move |last| {
            Some(hmac(self.hash, secret, last))
        });
        chain.skip(1).flat_map(move |link| hmac(self.hash, secret, &[&link, seed].concat()))
    }

    /// `randoms` has the client's first. An extended master secret takes the handshake instead.
    pub(super) fn master(
        self,
        premaster: &[u8],
        randoms: &[u8],
        handshake: Option<&[u8]>,
    ) -> Vec<u8> {
        let seed = match (handshake, self.hash) {
            (None, _) => [b"master secret", randoms].concat(),
            (Some(all), 32) => [b"extended master secret", &Sha256::digest(all)[..]].concat(),
            (Some(all), _) => [b"extended master secret", &Sha384::digest(all)[..]].concat(),
        };
        self.prf(premaster, &seed).take(48).collect()
    }

    /// The client's keys and the server's. `randoms` has the server's first.
    pub(super) fn tls12(self, master: &[u8], randoms: &[u8]) -> [Keys; 2] {
        let seed = [b"key expansion", randoms].concat();
        let mut block = self.prf(master, &seed);
        let (mac, iv) = match self.cipher {
            Cipher::Gcm => (0, 4),
            Cipher::ChaCha => (0, 12),
            Cipher::Cbc(mac) => (mac, 0),
        };
        let mut both = |length| [(); 2].map(|()| block.by_ref().take(length).collect::<Vec<u8>>());
        let (macs, keys, ivs) = (both(mac), both(self.key_length), both(iv));
        [0, 1].map(|end| Keys {
            mac: macs[end].clone(),
            key: keys[end].clone(),
            iv: ivs[end].clone(),
        })
    }
}
