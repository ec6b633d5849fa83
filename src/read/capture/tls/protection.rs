//! Decrypts and verifies the records of one direction.

use aes::cipher::block_padding::NoPadding;
use aes::cipher::{BlockModeDecrypt, KeyIvInit};
use aes::{Aes128, Aes256};
use aes_gcm::aead::{AeadInOut, KeyInit};
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use chacha20poly1305::ChaCha20Poly1305;

use super::suite::{Hash, KeyMaterial, Mode, Suite};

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
