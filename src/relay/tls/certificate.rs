//! What is read from a host's certificate.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use rustls::pki_types::{CertificateDer, SubjectPublicKeyInfoDer};
use sha2::{Digest, Sha256};
use x509_cert::der::{Decode, Encode};

use crate::base::text::parse_hex;

/// The SHA-256 of a whole certificate. It displays as browsers and OpenSSL show it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fingerprint([u8; 32]);

impl Fingerprint {
    pub(super) fn of(certificate: &CertificateDer<'_>) -> Self {
        Self(Sha256::digest(certificate).into())
    }
}

impl FromStr for Fingerprint {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let bytes =
            parse_hex(&text.replace([':', ' '], "")).and_then(|bytes| bytes.try_into().ok());
        bytes.map(Self).ok_or("a SHA-256 fingerprint is 64 hex digits, with or without colons")
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|byte| format!("{byte:02X}")).join(":"))
    }
}

pub(super) struct Certificate {
    pub(super) subject: String,
    pub(super) issuer: String,
    /// In seconds since 1970.
    pub(super) validity: RangeInclusive<u64>,
    pub(super) key: SubjectPublicKeyInfoDer<'static>,
}

impl Certificate {
    /// It also reads those of X.509 version 1, which rustls does not.
    pub(super) fn parse(der: &CertificateDer<'_>) -> Option<Self> {
        let certificate = x509_cert::Certificate::from_der(der).ok()?;
        let contents = certificate.tbs_certificate();
        let [first, last] = [contents.validity().not_before, contents.validity().not_after]
            .map(|time| time.to_unix_duration().as_secs());
        Some(Self {
            subject: contents.subject().to_string(),
            issuer: contents.issuer().to_string(),
            validity: first..=last,
            key: contents.subject_public_key_info().to_der().ok()?.into(),
        })
    }
}
