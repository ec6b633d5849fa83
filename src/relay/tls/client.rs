//! Sets TLS up, and shakes hands with the host.

use std::io;
use std::net::TcpStream;
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::{ClientConfig, ClientConnection, Error};

use super::failure::describe_handshake_failure;
use super::verifier::{Trust, Verifier};
use crate::relay::address::HostAddress;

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

    pub(in crate::relay) fn shake_hands(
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
