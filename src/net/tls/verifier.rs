//! Decides whether a host's certificate is trusted, and says why not.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, OtherError, SignatureScheme};
use sha2::{Digest, Sha256};
use x509_cert::der::{Decode, Encode};

use crate::base::text::parse_hex;

#[derive(Debug)]
pub(crate) enum Trust {
    /// The CAs of the system's store, and these.
    Authorities(Vec<CertificateDer<'static>>),
    /// One certificate, whatever its names, dates and issuer.
    Only(Fingerprint),
}

/// Why a certificate is not trusted, and what to do about it.
#[derive(Debug)]
pub(super) struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

#[derive(Debug)]
pub(super) struct Verifier {
    trust: Trust,
    /// `None` if there is no use for it, or no CA at all.
    system: Option<rustls_platform_verifier::Verifier>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    pub(super) fn new(trust: Trust, provider: &Arc<CryptoProvider>) -> Result<Self, Error> {
        use rustls_platform_verifier::Verifier as System;
        let system = match &trust {
            Trust::Only(_) => None,
            // On a system with no store, the refusal still shows the fingerprint.
            Trust::Authorities(extra) if extra.is_empty() => System::new(Arc::clone(provider)).ok(),
            Trust::Authorities(extra) => {
                Some(System::new_with_extra_roots(extra.clone(), Arc::clone(provider))?)
            }
        };
        Ok(Self { trust, system, algorithms: provider.signature_verification_algorithms })
    }

    fn refusal(&self, der: &CertificateDer<'_>, name: &ServerName<'_>, error: &Error) -> Refusal {
        use CertificateError::*;
        let certificate = Certificate::parse(der);
        let reason = match (error, &certificate) {
            _ if matches!(self.trust, Trust::Only(_)) => {
                "it is not the one that --trust names".to_owned()
            }
            (Error::InvalidCertificate(Revoked), _) => {
                return Refusal("its issuer has revoked it".to_owned());
            }
            (Error::InvalidCertificate(Expired | ExpiredContext { .. }), _) => {
                "it has expired".to_owned()
            }
            (Error::InvalidCertificate(NotValidYet | NotValidYetContext { .. }), _) => {
                "it is not valid yet".to_owned()
            }
            (Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. }), _) => {
                format!("its subject alternative names do not include {}", name.to_str())
            }
            (_, Some(certificate)) if certificate.issuer == certificate.subject => {
                "it is self-signed".to_owned()
            }
            (Error::InvalidCertificate(UnknownIssuer), Some(certificate)) => format!(
                "its issuer, {}, is not in the system's store; --ca adds a CA",
                certificate.issuer
            ),
            _ => error.to_string(),
        };
        let subject = certificate.map_or("not readable".to_owned(), |parsed| parsed.subject);
        let fingerprint = Fingerprint::of(der).to_string();
        Refusal(format!(
            "{reason}. Its subject is {subject}, and its SHA-256 is {fingerprint}. \
             If the host's administrator confirms that, accept just this certificate with --trust {}",
            fingerprint.replace(':', "")
        ))
    }

    /// The key of a certificate that is trusted by its fingerprint, and that rustls cannot read.
    fn bare_key(&self, der: &CertificateDer<'_>) -> Option<Certificate> {
        let is_unread = ParsedCertificate::try_from(der).is_err();
        (is_unread && matches!(self.trust, Trust::Only(_))).then(|| Certificate::parse(der))?
    }
}

/// For a host's own certificate that was given as a CA. A chain cannot be built if it says that it
/// is a CA, as a self-signed one often does.
fn check_name_and_dates(
    der: &CertificateDer<'_>,
    name: &ServerName<'_>,
    now: UnixTime,
) -> Result<(), Error> {
    let validity = Certificate::parse(der).ok_or(CertificateError::BadEncoding)?.validity;
    match now.as_secs() {
        now if now < *validity.start() => Err(CertificateError::NotValidYet.into()),
        now if now > *validity.end() => Err(CertificateError::Expired.into()),
        _ => rustls::client::verify_server_name(&ParsedCertificate::try_from(der)?, name),
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let checked = match (&self.trust, &self.system) {
            (Trust::Only(fingerprint), _) if *fingerprint == Fingerprint::of(own) => Ok(()),
            (Trust::Authorities(extra), _) if extra.iter().any(|given| given == own) => {
                check_name_and_dates(own, name, now)
            }
            (Trust::Authorities(_), Some(system)) => {
                system.verify_server_cert(own, intermediates, name, ocsp_response, now).map(drop)
            }
            _ => Err(CertificateError::UnknownIssuer.into()),
        };
        checked.map(|()| ServerCertVerified::assertion()).map_err(|error| {
            CertificateError::Other(OtherError(Arc::new(self.refusal(own, name, &error)))).into()
        })
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(Certificate { key, .. }) = self.bare_key(own) else {
            return crypto::verify_tls12_signature(message, own, signed, &self.algorithms);
        };
        let key = webpki::RawPublicKeyEntity::try_from(&key)
            .map_err(|_| CertificateError::BadEncoding)?;
        let of_scheme =
            self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        let is_signed = of_scheme
            .flat_map(|(_, algorithms)| *algorithms)
            .any(|algorithm| key.verify_signature(*algorithm, message, signed.signature()).is_ok());
        is_signed
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        match self.bare_key(own) {
            Some(Certificate { key, .. }) => {
                crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
            }
            None => crypto::verify_tls13_signature(message, own, signed, &self.algorithms),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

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
