//! TLS from the relay to the host.

mod verifier;

use std::io::{self, ErrorKind};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::{
    AlertDescription, CertificateError, ClientConfig, ClientConnection, Error, InvalidMessage,
    OtherError,
};

use super::address::HostAddress;
use crate::base::text;
use verifier::{Certificate, Refusal, Verifier};

pub(crate) use verifier::{Fingerprint, Trust};

/// For each step of the handshake.
const HANDSHAKE_TIME: Duration = Duration::from_secs(20);

/// A client certificate.
pub(crate) struct Identity {
    pub(crate) chain: Vec<CertificateDer<'static>>,
    pub(crate) key: PrivateKeyDer<'static>,
}

pub(crate) struct TlsClient {
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
}

impl TlsClient {
    pub(crate) fn new(
        host: &HostAddress,
        trust: Trust,
        identity: Option<Identity>,
    ) -> Result<Self, String> {
        let name = ServerName::try_from(host.name.clone())
            .map_err(|_| format!("{} is not a name that TLS can check", host.name))?;
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but is the simplest to build"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier::new(trust, &provider)
            .map_err(|error| format!("--ca has a certificate that cannot be used: {error}"))?;
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| format!("cannot set TLS up: {error}"))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match identity {
            None => builder.with_no_client_auth(),
            Some(Identity { chain, key }) => {
                builder.with_client_auth_cert(chain, key).map_err(|error| match error {
                    Error::InconsistentKeys(_) => {
                        "the private key does not belong to the first certificate of --cert"
                    }
                    Error::InvalidCertificate(_) => {
                        "the certificate of --cert is damaged, or older than X.509 version 3"
                    }
                    _ => "the private key cannot be used; it must be RSA of 2048 to 4096 bits, P-256, P-384 or Ed25519",
                })?
            }
        };
        Ok(Self { config: Arc::new(config), name })
    }

    pub(super) fn shake_hands(
        &self,
        socket: &mut TcpStream,
        host: &HostAddress,
    ) -> Result<ClientConnection, String> {
        let mut connection = ClientConnection::new(Arc::clone(&self.config), self.name.clone())
            .map_err(|error| format!("cannot set TLS up: {error}"))?;
        let mut complete = || {
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(HANDSHAKE_TIME))?;
            socket.set_write_timeout(Some(HANDSHAKE_TIME))?;
            while connection.is_handshaking() {
                connection.complete_io(socket)?;
            }
            io::Result::Ok(())
        };
        match complete() {
            Ok(()) => Ok(connection),
            Err(error) => {
                let has_suite = connection.negotiated_cipher_suite().is_some();
                Err(describe_handshake_failure(&error, has_suite, host))
            }
        }
    }
}

// Says in one line why TLS failed, and what to do.

const INSTEAD: &str = "let stunnel or socat speak TLS to the host and record through that, without --tls, or take the emulator's own trace";
const SUPPORTED: &str = "record needs TLS 1.2 or 1.3, with ECDHE and AES-GCM or ChaCha20";
const CLIENT_CERTIFICATE: &str = "give one that it accepts with --cert and --key";

/// `has_suite` says that the host had agreed on a version and a cipher suite.
fn describe_handshake_failure(error: &io::Error, has_suite: bool, host: &HostAddress) -> String {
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
pub(super) fn describe_later_failure(error: &Error, host: &HostAddress) -> String {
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

/// The tag that every DER file starts with.
const SEQUENCE: u8 = 0x30;

const PKCS12_ADVICE: &str =
    "`openssl pkcs12 -in FILE -nodes -out FILE.pem` makes one of a .p12 or .pfx file";

/// Reads PEM, or one certificate in DER, as Windows exports it.
pub(crate) fn read_certificates(contents: &[u8]) -> Result<Vec<CertificateDer<'static>>, String> {
    if Certificate::parse(&contents.into()).is_some() {
        return Ok(vec![contents.to_vec().into()]);
    }
    let text = text::decode(contents);
    match CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>() {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) if contents.first() == Some(&SEQUENCE) => {
            Err(format!("it is not a PEM file; {PKCS12_ADVICE}"))
        }
        Ok(_) => Err("it holds no certificate: no line says BEGIN CERTIFICATE".to_owned()),
        Err(_) => Err("its PEM is damaged".to_owned()),
    }
}

pub(crate) fn read_key(contents: &[u8]) -> Result<PrivateKeyDer<'static>, String> {
    let text = text::decode(contents);
    if text.contains("BEGIN ENCRYPTED PRIVATE KEY") || text.contains("Proc-Type: 4,ENCRYPTED") {
        return Err("its key has a passphrase; `openssl pkey -in FILE -out plain.key` makes a copy without one".to_owned());
    }
    PrivateKeyDer::from_pem_slice(text.as_bytes()).map_err(|error| match error {
        _ if contents.first() == Some(&SEQUENCE) => {
            format!("it is not a PEM file; {PKCS12_ADVICE}")
        }
        rustls::pki_types::pem::Error::NoItemsFound => {
            "it holds no private key; name the file that does with --key".to_owned()
        }
        _ => "its PEM is damaged".to_owned(),
    })
}
