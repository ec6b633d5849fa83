//! TLS secrets in the format of `SSLKEYLOGFILE`.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use sha2::{Digest, Sha256};

use crate::base::text::parse_hex;
use crate::base::{Error, limits, text};

pub(crate) type Random = [u8; 32];

/// An `RSA` line names its connection by so many bytes of the encrypted premaster secret.
pub(super) const RSA_ID_BYTES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label {
    /// The master secret of TLS 1.2, by client random.
    Master,
    /// The same, by the digest of a session id or ticket.
    Session,
    /// The premaster secret of TLS 1.2, by client random.
    Premaster,
    /// The same, by the digest of the first bytes that RSA made of it.
    RsaPremaster,
    Handshake {
        client: bool,
    },
    Application {
        client: bool,
    },
}

/// The secrets that decrypt TLS sessions. Nothing prints them, not even `Debug`.
#[derive(Clone, Default)]
pub struct KeyLog {
    secrets: HashMap<(Label, Random), Vec<u8>>,
    has_premasters: bool,
    /// The files that it came from, which an emulator may still be writing.
    #[doc(hidden)]
    pub files: Vec<PathBuf>,
}

impl KeyLog {
    /// Adds the secrets in a key log, and returns an error for each line that is damaged.
    /// Comments, and secrets that are of no use here, are passed over.
    ///
    /// # Errors
    ///
    /// If there is text but no line of it is a key log line, as in a private key or a certificate.
    pub fn add(&mut self, name: &str, contents: &[u8]) -> Result<Vec<Error>, Error> {
        if contents.len() > limits::KEY_LOG_BYTES {
            return Err(Error::new(format!(
                "a key log may have at most {} bytes",
                limits::KEY_LOG_BYTES
            ))
            .in_file(name));
        }
        let (text, mut damaged) = (text::decode(contents), Vec::new());
        let (mut has_sound_line, mut has_secret) = (false, false);
        for (number, line) in (1..).zip(text.lines().map(str::trim)) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            match self.add_line(line) {
                Ok(is_kept) => (has_sound_line, has_secret) = (true, has_secret || is_kept),
                Err(cause) if damaged.len() < 10 => {
                    damaged.push(Error::new(cause).in_file(name).at_line(number))
                }
                Err(_) => {}
            }
        }
        if !has_secret && let Some(kind) = other_kind_of_file(contents, &text) {
            let cause = format!(
                "this is {kind}, and not a key log. Keys and certificates are not used: give the file of \
                 session secrets that the emulator or a TLS proxy writes when SSLKEYLOGFILE names one, \
                 or take an emulator trace (x3270 -trace), which is in the clear"
            );
            return Err(Error::new(cause).in_file(name));
        }
        if has_sound_line || damaged.is_empty() { Ok(damaged) } else { Err(damaged.swap_remove(0)) }
    }

    /// Returns whether the secret is of use. The causes never quote the line, which may hold a secret.
    fn add_line(&mut self, line: &str) -> Result<bool, &'static str> {
        let words: Vec<_> = line.split_whitespace().take(4).collect();
        let &[label, id, secret] = &words[..] else {
            return Err("a key log line has three words: a label, a client random and a secret");
        };
        let hex = |word| {
            parse_hex(word).ok_or("the client random and the secret must be whole bytes in hex")
        };
        let (label, id, secret) = match label.to_ascii_uppercase().as_str() {
            "CLIENT_RANDOM" => (Label::Master, hex(id)?, hex(secret)?),
            "PMS_CLIENT_RANDOM" => (Label::Premaster, hex(id)?, hex(secret)?),
            "RSA" if !id.starts_with("Session-ID:") => {
                let id = parse_hex(id).filter(|id| id.len() == RSA_ID_BYTES).ok_or(
                    "an RSA line names its connection by the first 16 hex digits of the encrypted premaster secret",
                )?;
                (Label::RsaPremaster, digest(&id).to_vec(), hex(secret)?)
            }
            "CLIENT_HANDSHAKE_TRAFFIC_SECRET" => {
                (Label::Handshake { client: true }, hex(id)?, hex(secret)?)
            }
            "SERVER_HANDSHAKE_TRAFFIC_SECRET" => {
                (Label::Handshake { client: false }, hex(id)?, hex(secret)?)
            }
            "CLIENT_TRAFFIC_SECRET_0" => {
                (Label::Application { client: true }, hex(id)?, hex(secret)?)
            }
            "SERVER_TRAFFIC_SECRET_0" => {
                (Label::Application { client: false }, hex(id)?, hex(secret)?)
            }
            _ => match (id.strip_prefix("Session-ID:"), secret.strip_prefix("Master-Key:")) {
                (Some(id), Some(secret)) => {
                    (Label::Session, digest(&hex(id)?).to_vec(), hex(secret)?)
                }
                _ => return hex(id).and(hex(secret)).map(|_| false),
            },
        };
        let id = Random::try_from(id).map_err(|_| "a client random has 64 hex digits")?;
        match (label, secret.len()) {
            (_, 48) | (Label::Handshake { .. } | Label::Application { .. }, 32) => {}
            // Diffie-Hellman gives one as long as its group's numbers.
            (Label::Premaster, 28..=1024) => {}
            _ => return Err("the secret is cut short or too long"),
        }
        self.secrets.insert((label, id), secret);
        self.has_premasters |= matches!(label, Label::Premaster | Label::RsaPremaster);
        Ok(true)
    }
}

/// What a file is, if it is one of those that people take for a key log.
fn other_kind_of_file(contents: &[u8], text: &str) -> Option<&'static str> {
    let has_block = |kind: &str| {
        let mut labels =
            text.split("-----BEGIN ").skip(1).filter_map(|rest| rest.split_once("-----"));
        labels.any(|(label, _)| label.contains(kind))
    };
    match contents {
        _ if has_block("PRIVATE KEY") => Some("a private key in PEM form"),
        _ if has_block("PUBLIC KEY") => Some("a public key in PEM form"),
        _ if has_block("CERTIFICATE") => Some("a certificate in PEM form"),
        // An ASN.1 sequence that is long, or that starts with a version number.
        [0x30, 0x80..=0x83, ..] | [0x30, _, 0x02, 0x01, ..] => {
            Some("a key or certificate in DER or PKCS #12 form")
        }
        _ => None,
    }
}

impl fmt::Debug for KeyLog {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "KeyLog({} secrets)", self.secrets.len())
    }
}

pub(super) fn digest(session_id_or_ticket: &[u8]) -> Random {
    Sha256::digest(session_id_or_ticket).into()
}

/// The user's key log, with what the capture adds and what is logged during a live one.
pub struct Keys<'a> {
    given: &'a KeyLog,
    embedded: KeyLog,
    /// Master secrets of sessions that may be resumed. Some key logs name only the first use.
    resumable: KeyLog,
    /// The packets come as they are sent.
    pub(crate) is_live: bool,
    /// How far each of the key log's files has been read again.
    offsets: Vec<u64>,
}

/// The whole lines that a file has from `offset` on. A file that has shrunk is read from its start.
fn new_lines(path: &Path, offset: &mut u64) -> io::Result<Vec<u8>> {
    let (metadata, mut lines) = (path.metadata()?, Vec::new());
    if metadata.is_file() && metadata.len() != *offset {
        let mut file = File::open(path)?;
        *offset = file.seek(SeekFrom::Start(if metadata.len() < *offset { 0 } else { *offset }))?;
        file.take(limits::KEY_LOG_BYTES as u64).read_to_end(&mut lines)?;
        lines.truncate(memchr::memrchr(b'\n', &lines).map_or(0, |end| end + 1));
        *offset += lines.len() as u64;
    }
    Ok(lines)
}

impl<'a> Keys<'a> {
    const MOST_EMBEDDED: usize = 1_000_000;
    const MOST_RESUMABLE: usize = 50_000;

    pub fn new(given: &'a KeyLog) -> Self {
        Self {
            given,
            embedded: KeyLog::default(),
            resumable: KeyLog::default(),
            is_live: false,
            offsets: vec![0; given.files.len()],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.given.secrets.is_empty() && self.embedded.secrets.is_empty()
    }

    pub(super) fn has_premasters(&self) -> bool {
        self.given.has_premasters || self.embedded.has_premasters
    }

    /// Whether secrets may yet be added to the key log's files in time to be of use.
    pub(crate) fn may_grow(&self) -> bool {
        self.is_live && !self.offsets.is_empty()
    }

    /// A file that cannot be read now shows later, as a connection with no key.
    pub(super) fn read_again(&mut self) {
        for (at, path) in self.given.files.iter().enumerate() {
            let lines = new_lines(path, &mut self.offsets[at]).unwrap_or_default();
            self.add_embedded(&lines);
        }
    }

    /// Whether there are secrets for both directions of a connection.
    pub(super) fn opens(&self, client_random: Random) -> bool {
        let has = |label| self.get(label, client_random).is_some();
        has(Label::Master)
            || has(Label::Premaster)
            || [true, false].into_iter().all(|client| has(Label::Application { client }))
    }

    /// A line that cannot be read shows later, as a connection with no key.
    pub(crate) fn add_embedded(&mut self, contents: &[u8]) {
        if self.embedded.secrets.len() < Self::MOST_EMBEDDED {
            let _ = self.embedded.add("", contents);
        }
    }

    pub fn get(&self, label: Label, id: Random) -> Option<&[u8]> {
        let logs = [self.given, &self.embedded, &self.resumable];
        logs.into_iter().find_map(|log| log.secrets.get(&(label, id))).map(Vec::as_slice)
    }

    pub(super) fn remember_session(&mut self, id: Random, master: &[u8]) {
        if self.resumable.secrets.len() >= Self::MOST_RESUMABLE {
            self.resumable.secrets.clear();
        }
        self.resumable.secrets.insert((Label::Session, id), master.to_vec());
    }
}
