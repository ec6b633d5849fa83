//! Cipher suites and their key schedules (RFC 5246 section 6.3, RFC 8446 section 7).

use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use sha2::{Sha256, Sha384};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Hash {
    Sha1,
    Sha256,
    Sha384,
}

impl Hash {
    pub(super) fn length(self) -> usize {
        match self {
            Self::Sha1 => 20,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
        }
    }

    pub(super) fn hmac(self, key: &[u8], parts: &[&[u8]]) -> Vec<u8> {
        fn compute<M: Mac + KeyInit>(key: &[u8], parts: &[&[u8]]) -> Vec<u8> {
            // HMAC takes a key of any length.
            let Ok(mut mac) = M::new_from_slice(key) else { return Vec::new() };
            parts.iter().for_each(|part| mac.update(part));
            mac.finalize().into_bytes().to_vec()
        }
        match self {
            Self::Sha1 => compute::<Hmac<Sha1>>(key, parts),
            Self::Sha256 => compute::<Hmac<Sha256>>(key, parts),
            Self::Sha384 => compute::<Hmac<Sha384>>(key, parts),
        }
    }

    /// The PRF of TLS 1.2. The seed starts with the label.
    pub(super) fn prf(self, secret: &[u8], seed: &[u8], length: usize) -> Vec<u8> {
        let (mut output, mut chain) = (Vec::new(), seed.to_vec());
        for _ in 0..length.div_ceil(self.length()) {
            chain = self.hmac(secret, &[&chain]);
            output.extend(self.hmac(secret, &[&chain, seed]));
        }
        output.truncate(length);
        output
    }

    /// HKDF-Expand-Label with an empty context. `None` if the secret is too short for the hash.
    pub(super) fn expand_label(self, secret: &[u8], label: &str, length: usize) -> Option<Vec<u8>> {
        let info =
            [&[0, length as u8, 6 + label.len() as u8], &b"tls13 "[..], label.as_bytes(), &[0]]
                .concat();
        let mut output = vec![0; length];
        match self {
            Self::Sha384 => Hkdf::<Sha384>::from_prk(secret).ok()?.expand(&info, &mut output),
            _ => Hkdf::<Sha256>::from_prk(secret).ok()?.expand(&info, &mut output),
        }
        .ok()?;
        Some(output)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Gcm,
    ChaCha,
    Cbc { mac: Hash },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Suite {
    pub(super) mode: Mode,
    pub(super) key_length: usize,
    /// The hash of the key schedule.
    pub(super) hash: Hash,
}

/// What protects the records of one direction.
pub(super) struct KeyMaterial {
    pub(super) mac_key: Vec<u8>,
    pub(super) key: Vec<u8>,
    pub(super) iv: Vec<u8>,
}

impl Suite {
    pub(super) fn from_id(id: u16, is_tls13: bool) -> Option<Self> {
        use Hash::{Sha1, Sha256, Sha384};
        let cbc = |mac| Mode::Cbc { mac };
        let (mode, key_length, hash) = match id {
            _ if is_tls13 != (id >> 8 == 0x13) => return None,
            0x1301 | 0x9C | 0x9E | 0xA0 | 0xA2 | 0xA4 | 0xC02B | 0xC02D | 0xC02F | 0xC031 => {
                (Mode::Gcm, 16, Sha256)
            }
            0x1302 | 0x9D | 0x9F | 0xA1 | 0xA3 | 0xA5 | 0xC02C | 0xC02E | 0xC030 | 0xC032 => {
                (Mode::Gcm, 32, Sha384)
            }
            0x1303 | 0xCCA8..=0xCCAA => (Mode::ChaCha, 32, Sha256),
            0x2F..=0x33 | 0xC004 | 0xC009 | 0xC00E | 0xC013 => (cbc(Sha1), 16, Sha256),
            0x35..=0x39 | 0xC005 | 0xC00A | 0xC00F | 0xC014 => (cbc(Sha1), 32, Sha256),
            0x3C | 0x3E..=0x40 | 0x67 | 0xC023 | 0xC025 | 0xC027 | 0xC029 => {
                (cbc(Sha256), 16, Sha256)
            }
            0x3D | 0x68..=0x6B => (cbc(Sha256), 32, Sha256),
            0xC024 | 0xC026 | 0xC028 | 0xC02A => (cbc(Sha384), 32, Sha384),
            _ => return None,
        };
        Some(Self { mode, key_length, hash })
    }

    pub(super) fn tls12_keys(
        self,
        master: &[u8],
        client_random: &[u8],
        server_random: &[u8],
        client: bool,
    ) -> KeyMaterial {
        let (mac_length, iv_length) = match self.mode {
            Mode::Gcm => (0, 4),
            Mode::ChaCha => (0, 12),
            Mode::Cbc { mac } => (mac.length(), 0),
        };
        let seed = [b"key expansion", server_random, client_random].concat();
        let block = self.hash.prf(master, &seed, 2 * (mac_length + self.key_length + iv_length));
        let mut start = 0;
        let [mac_key, key, iv] = [mac_length, self.key_length, iv_length].map(|length| {
            let ours = start + if client { 0 } else { length };
            start += 2 * length;
            block[ours..ours + length].to_vec()
        });
        KeyMaterial { mac_key, key, iv }
    }

    pub(super) fn tls13_keys(self, secret: &[u8]) -> Option<KeyMaterial> {
        let key = self.hash.expand_label(secret, "key", self.key_length)?;
        Some(KeyMaterial {
            mac_key: Vec::new(),
            key,
            iv: self.hash.expand_label(secret, "iv", 12)?,
        })
    }
}
