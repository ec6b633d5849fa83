//! Says in one line why TLS failed, and what to do.

use std::io::{self, ErrorKind};

use rustls::{AlertDescription, CertificateError, Error, InvalidMessage, OtherError};

use super::verifier::Refusal;
use crate::relay::address::HostAddress;

const INSTEAD: &str = "let stunnel or socat speak TLS to the host and record through that, without --tls, or take the emulator's own trace";
const SUPPORTED: &str = "record needs TLS 1.2 or 1.3, with ECDHE and AES-GCM or ChaCha20";
const CLIENT_CERTIFICATE: &str = "give one that it accepts with --cert and --key";

/// `has_suite` says that the host had agreed on a version and a cipher suite.
pub(super) fn describe_handshake_failure(
    error: &io::Error,
    has_suite: bool,
    host: &HostAddress,
) -> String {
    match (error.get_ref().and_then(|inner| inner.downcast_ref()), error.kind()) {
        (Some(error), _) if has_suite => describe_later_failure(error, host),
        (Some(error), _) => describe_hello_failure(error, host),
        (None, ErrorKind::WouldBlock | ErrorKind::TimedOut) => format!(
            "{host} does not answer the TLS handshake; if its port is not for TLS, leave out --tls"
        ),
        (None, _) if has_suite => format!(
            "{host} closed the connection during the TLS handshake; if it wants a client certificate, {CLIENT_CERTIFICATE}"
        ),
        (None, _) => format!(
            "{host} closed the connection at the start of the TLS handshake. If its port is not for TLS, leave out --tls. If it has only TLS 1.0, 1.1 or old cipher suites, {INSTEAD}"
        ),
    }
}

fn describe_hello_failure(error: &Error, host: &HostAddress) -> String {
    use AlertDescription::{HandshakeFailure, InsufficientSecurity, ProtocolVersion};
    use rustls::PeerIncompatible::{
        ServerDoesNotSupportTls12Or13, ServerTlsVersionIsDisabledByOurConfig,
    };
    match error {
        Error::InvalidMessage(
            InvalidMessage::InvalidContentType | InvalidMessage::UnknownProtocolVersion,
        ) => format!(
            "{host} does not speak TLS on this port; leave out --tls, or name its port for TLS"
        ),
        Error::AlertReceived(ProtocolVersion)
        | Error::PeerIncompatible(
            ServerDoesNotSupportTls12Or13 | ServerTlsVersionIsDisabledByOurConfig,
        ) => format!("{host} offers only TLS 1.0 or 1.1, and {SUPPORTED}; {INSTEAD}"),
        Error::AlertReceived(HandshakeFailure | InsufficientSecurity) => format!(
            "{host} has no cipher suite or TLS version in common with dissect3270: {SUPPORTED}; {INSTEAD}"
        ),
        _ => format!("the TLS handshake with {host} failed: {error}; {INSTEAD}"),
    }
}

/// For a failure after the host's hello.
pub(in crate::relay) fn describe_later_failure(error: &Error, host: &HostAddress) -> String {
    use AlertDescription::*;
    match error {
        Error::InvalidCertificate(CertificateError::Other(OtherError(inner)))
            if inner.is::<Refusal>() =>
        {
            format!("the certificate of {host} is not trusted: {inner}")
        }
        Error::InvalidCertificate(_) => format!(
            "the signature of {host} cannot be verified ({error}). If its key is RSA of less than 2048 bits, {INSTEAD}"
        ),
        Error::AlertReceived(CertificateRequired) => {
            format!("{host} wants a client certificate; {CLIENT_CERTIFICATE}")
        }
        Error::AlertReceived(
            alert @ (HandshakeFailure
            | NoCertificate
            | BadCertificate
            | UnsupportedCertificate
            | CertificateRevoked
            | CertificateExpired
            | CertificateUnknown
            | UnknownCA
            | AccessDenied),
        ) => format!(
            "{host} refused this client with the TLS alert {alert:?}; it probably wants a client certificate, so {CLIENT_CERTIFICATE}"
        ),
        _ => format!("TLS with {host} failed: {error}"),
    }
}
