//! Why TLS could not be read.

use std::fmt;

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

// TLS alerts (RFC 5246, section 7.2, and RFC 8446, section 6).

pub(super) const ALERT: u8 = 21;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Alert(u8);

impl Alert {
    /// The alert in the body of a record, if it is fatal.
    pub(super) fn fatal(body: &[u8]) -> Option<Self> {
        const FATAL: u8 = 2;
        if let [FATAL, code] = *body { Some(Self(code)) } else { None }
    }

    /// Its name, and what its sender means by it.
    fn explain(self) -> Option<(&'static str, &'static str)> {
        Some(match self.0 {
            0 => ("close_notify", "it is closing the connection"),
            10 => ("unexpected_message", "a message came out of turn"),
            20 => ("bad_record_mac", "a record failed its check"),
            21 => ("decryption_failed", "a record could not be decrypted"),
            22 => ("record_overflow", "a record was too long"),
            30 => ("decompression_failure", "a record could not be decompressed"),
            40 => (
                "handshake_failure",
                "usually the two ends share no cipher suite, or a client certificate is missing",
            ),
            41 => ("no_certificate", "it has no certificate to send"),
            42 => ("bad_certificate", "it does not accept the other end's certificate"),
            43 => ("unsupported_certificate", "it does not support that type of certificate"),
            44 => ("certificate_revoked", "the other end's certificate is revoked"),
            45 => ("certificate_expired", "the other end's certificate is out of date"),
            46 => ("certificate_unknown", "it does not accept the other end's certificate"),
            47 => ("illegal_parameter", "a field of the handshake has a wrong value"),
            48 => ("unknown_ca", "it does not trust the issuer of the other end's certificate"),
            49 => ("access_denied", "the certificate is valid, but has no access"),
            50 => ("decode_error", "it could not read a message"),
            51 => ("decrypt_error", "a signature or another check of the handshake failed"),
            70 => ("protocol_version", "it supports none of the other end's TLS versions"),
            71 => ("insufficient_security", "it needs stronger cipher suites"),
            80 => ("internal_error", "it has a fault of its own"),
            86 => ("inappropriate_fallback", "the client fell back to an older version"),
            90 => ("user_canceled", "it gave the handshake up"),
            100 => ("no_renegotiation", "it refuses a second handshake"),
            109 => ("missing_extension", "an extension that it needs is missing"),
            110 => ("unsupported_extension", "it got an extension that it had not offered"),
            112 => ("unrecognized_name", "it does not know the server name"),
            113 => ("bad_certificate_status_response", "the OCSP response is not valid"),
            115 => ("unknown_psk_identity", "it does not know the pre-shared key"),
            116 => ("certificate_required", "it needs a client certificate"),
            120 => ("no_application_protocol", "it supports none of the ALPN protocols"),
            _ => return None,
        })
    }
}

impl fmt::Display for Alert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "alert {}", self.0)?;
        self.explain().map_or(Ok(()), |(name, meaning)| write!(f, ", {name} ({meaning})"))
    }
}
