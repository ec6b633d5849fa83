//! Cipher suites: their key schedules (RFC 5246 section 6.3, RFC 8446 section 7), and the decryption of records.

use aes::cipher::block_padding::NoPadding;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use aes::{Aes128, Aes256};
use aes_gcm::aead::AeadInOut;
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use chacha20poly1305::ChaCha20Poly1305;
use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384};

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

/// The content type of a handshake record.
pub(super) const HANDSHAKE: u8 = 22;
const BLOCK: usize = 16;
const TAG: usize = 16;

/// How records are laid out around their cipher.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Construction {
    Tls12,
    Tls12EncryptThenMac,
    Tls13,
}

pub(super) struct Protection {
    suite: Suite,
    keys: KeyMaterial,
    construction: Construction,
    pub(super) sequence: u64,
    /// A MAC outside the cipher was right, but what it covered did not decrypt. That happens when
    /// damage to a hello names another suite with the same MAC.
    is_cipher_wrong: bool,
}

impl Protection {
    pub(super) fn new(suite: Suite, keys: KeyMaterial, construction: Construction) -> Self {
        Self { suite, keys, construction, sequence: 0, is_cipher_wrong: false }
    }

    /// Leaves the plain text of a whole record in `text` and returns its content type, if the
    /// record is authentic as number `sequence`.
    pub(super) fn open(&mut self, record: &[u8], sequence: u64, text: &mut Vec<u8>) -> Option<u8> {
        let (header, body) = record.split_first_chunk::<5>()?;
        text.clear();
        match self.suite.mode {
            Mode::Cbc { mac } => self.open_cbc(mac, header, body, sequence, text)?,
            _ => self.open_aead(header, body, sequence, text)?,
        }
        if self.construction != Construction::Tls13 {
            return Some(header[0]);
        }
        text.truncate(text.iter().rposition(|&byte| byte != 0)? + 1);
        text.pop()
    }

    fn open_aead(
        &self,
        header: &[u8; 5],
        mut body: &[u8],
        sequence: u64,
        text: &mut Vec<u8>,
    ) -> Option<()> {
        let mut nonce = [0; 12];
        nonce[..self.keys.iv.len()].copy_from_slice(&self.keys.iv);
        let explicit = if self.keys.iv.len() == 4 {
            *body.split_off(..8)?.first_chunk()?
        } else {
            sequence.to_be_bytes()
        };
        nonce[4..].iter_mut().zip(explicit).for_each(|(byte, other)| *byte ^= other);

        let pseudo = pseudo_header(sequence, header, body.len().checked_sub(TAG)?);
        let associated =
            if self.construction == Construction::Tls13 { &header[..] } else { &pseudo };
        text.extend_from_slice(body);
        let (key, nonce) = (&self.keys.key[..], &nonce.into());
        // Keys are expanded for each record, so that an idle session holds only their bytes.
        match (self.suite.mode, key.len()) {
            (Mode::Gcm, 16) => {
                Aes128Gcm::new_from_slice(key).ok()?.decrypt_in_place(nonce, associated, text)
            }
            (Mode::Gcm, _) => {
                Aes256Gcm::new_from_slice(key).ok()?.decrypt_in_place(nonce, associated, text)
            }
            _ => ChaCha20Poly1305::new_from_slice(key)
                .ok()?
                .decrypt_in_place(nonce, associated, text),
        }
        .ok()
    }

    fn open_cbc(
        &mut self,
        mac: Hash,
        header: &[u8; 5],
        body: &[u8],
        sequence: u64,
        text: &mut Vec<u8>,
    ) -> Option<()> {
        /// The length of what the trailing MAC covers, if the MAC is right.
        fn verify(
            mac: Hash,
            key: &[u8],
            sequence: u64,
            header: &[u8; 5],
            bytes: &[u8],
        ) -> Option<usize> {
            let (covered, given) = bytes.split_at(bytes.len().checked_sub(mac.length())?);
            let computed =
                mac.hmac(key, &[&pseudo_header(sequence, header, covered.len()), covered]);
            (computed == given).then_some(covered.len())
        }
        if self.construction != Construction::Tls12EncryptThenMac {
            self.decrypt_cbc(body, text)?;
            text.truncate(verify(mac, &self.keys.mac_key, sequence, header, text)?);
            return Some(());
        }
        let covered = &body[..verify(mac, &self.keys.mac_key, sequence, header, body)?];
        let is_padded = self.decrypt_cbc(covered, text).is_some();
        // One in 256 wrong keys gives sound padding, but the first record must also be a Finished.
        let is_odd_start =
            sequence == 0 && header[0] == HANDSHAKE && !text.starts_with(&[20, 0, 0]);
        self.is_cipher_wrong |= !is_padded || is_odd_start;
        (!self.is_cipher_wrong).then_some(())
    }

    /// Also takes the padding off.
    fn decrypt_cbc(&self, body: &[u8], text: &mut Vec<u8>) -> Option<()> {
        let (iv, encrypted) = body.split_at_checked(BLOCK)?;
        text.extend_from_slice(encrypted);
        match self.keys.key.len() {
            16 => cbc::Decryptor::<Aes128>::new_from_slices(&self.keys.key, iv)
                .ok()?
                .decrypt_padded::<NoPadding>(text),
            _ => cbc::Decryptor::<Aes256>::new_from_slices(&self.keys.key, iv)
                .ok()?
                .decrypt_padded::<NoPadding>(text),
        }
        .ok()?;
        let padding = *text.last()?;
        let unpadded = text.len().checked_sub(usize::from(padding) + 1)?;
        text.drain(unpadded..).all(|byte| byte == padding).then_some(())
    }
}

/// What TLS 1.2 authenticates besides the data: sequence number, type, version and length.
fn pseudo_header(sequence: u64, header: &[u8; 5], length: usize) -> [u8; 13] {
    let mut bytes = [0; 13];
    bytes[..8].copy_from_slice(&sequence.to_be_bytes());
    bytes[8..11].copy_from_slice(&header[..3]);
    bytes[11..].copy_from_slice(&(length as u16).to_be_bytes());
    bytes
}
