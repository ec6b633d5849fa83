//! Why TLS could not be read.

use std::fmt;

use super::alert::Alert;
use crate::base::FindingCode;

/// All but a damaged record end the decryption of a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TlsFailure {
    NoKey,
    NoHandshake,
    /// The handshake stopped before there was anything to decrypt.
    Unfinished,
    Refused(Alert),
    WrongKey,
    DamagedRecord,
    DamagedHandshake,
    UnsupportedVersion(u16),
    UnsupportedSuite(u16),
    Compressed,
}

impl TlsFailure {
    /// Whether the connection may be sound, and only this program cannot read it.
    pub(crate) fn is_unreadable(self) -> bool {
        matches!(self.code(), FindingCode::TlsNoKey | FindingCode::TlsUnsupported)
    }

    pub fn code(self) -> FindingCode {
        match self {
            Self::NoKey | Self::NoHandshake | Self::Unfinished => FindingCode::TlsNoKey,
            Self::Refused(_) => FindingCode::TlsRefused,
            Self::WrongKey => FindingCode::TlsWrongKey,
            Self::DamagedRecord | Self::DamagedHandshake => FindingCode::TlsDamaged,
            Self::UnsupportedVersion(_) | Self::UnsupportedSuite(_) | Self::Compressed => {
                FindingCode::TlsUnsupported
            }
        }
    }
}

impl fmt::Display for TlsFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const TRACE: &str = "take an emulator trace (x3270 -trace), which is in the clear";
        const KEY_LOG: &str = "have the emulator or a TLS proxy write a key log (SSLKEYLOGFILE) and give it with --keylog";
        match self {
            Self::NoKey => write!(
                f,
                "this is probably TN3270, but there is no key for it. Repeat the session through `dissect3270 record --tls`, or {KEY_LOG}, or {TRACE}"
            ),
            Self::NoHandshake => write!(
                f,
                "this is probably TN3270, but its handshake is not in the capture. Capture both directions from before the terminal connects and {KEY_LOG}, or {TRACE}"
            ),
            Self::Unfinished => f.write_str(
                "this is probably TN3270, but its handshake did not finish in the capture, so a key would not help",
            ),
            Self::Refused(alert) => write!(f, "ended the handshake with {alert}"),
            Self::WrongKey => f.write_str(
                "the key log has a secret for this connection, but it does not decrypt the records",
            ),
            Self::DamagedRecord => {
                f.write_str("a record is damaged or fails its integrity check, and was dropped")
            }
            Self::DamagedHandshake => {
                f.write_str("the handshake is damaged, so nothing can be decrypted")
            }
            Self::UnsupportedVersion(version) => {
                write!(f, "version {version:#06X} is not read, only TLS 1.2 and 1.3; {TRACE}")
            }
            Self::UnsupportedSuite(suite) => {
                write!(f, "cipher suite {suite:#06X} is not supported; {TRACE}")
            }
            Self::Compressed => write!(f, "TLS compression is not supported; {TRACE}"),
        }
    }
}
