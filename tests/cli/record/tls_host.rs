//! Certificates that are made for one test, and hosts that speak TLS with them.

use std::net::{SocketAddr, TcpStream};
use std::process::{Command, Stdio};
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::server::WebPkiClientVerifier;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{
    RootCertStore, ServerConfig, ServerConnection, StreamOwned, SupportedProtocolVersion,
};
use sha2::{Digest, Sha256};

use super::harness::{Lines, Process};
use crate::support::*;

pub type TlsStream = StreamOwned<ServerConnection, TcpStream>;

pub struct Credentials {
    pub certificate: rcgen::Certificate,
    pub key: KeyPair,
    parameters: CertificateParams,
}

/// For a subject of this name at 127.0.0.1. It is valid for a year or so, as macOS demands.
pub fn parameters(subject: &str) -> CertificateParams {
    let mut parameters = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    let year = dissect3270::Timestamp::now().to_string()[..4].parse::<i32>().unwrap();
    parameters.distinguished_name.push(DnType::CommonName, subject);
    parameters.not_before = rcgen::date_time_ymd(year - 1, 12, 1);
    parameters.not_after = rcgen::date_time_ymd(year + 1, 2, 1);
    use rcgen::ExtendedKeyUsagePurpose::{ClientAuth, ServerAuth};
    parameters.extended_key_usages = vec![ServerAuth, ClientAuth];
    parameters
}

impl Credentials {
    /// Self-signed, and marked as a CA.
    pub fn authority(subject: &str) -> Self {
        let (mut parameters, key) = (parameters(subject), KeyPair::generate().unwrap());
        parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self { certificate: parameters.self_signed(&key).unwrap(), key, parameters }
    }

    pub fn issue(&self, parameters: CertificateParams) -> Self {
        let key = KeyPair::generate().unwrap();
        let issuer = Issuer::from_params(&self.parameters, &self.key);
        Self { certificate: parameters.signed_by(&key, &issuer).unwrap(), key, parameters }
    }

    pub fn fingerprint(&self) -> [String; 32] {
        <[u8; 32]>::from(Sha256::digest(self.certificate.der())).map(|byte| format!("{byte:02X}"))
    }

    /// Writes the certificate and the key, and returns their paths.
    pub fn files(&self, scratch: &Scratch, name: &str) -> [String; 2] {
        [("pem", self.certificate.pem()), ("key", self.key.serialize_pem())]
            .map(|(extension, text)| scratch.file(&format!("{name}.{extension}"), text))
    }

    /// A host with this certificate. With `clients`, it wants a certificate from that CA.
    pub fn server(
        &self,
        version: &'static SupportedProtocolVersion,
        clients: Option<&Self>,
    ) -> Arc<ServerConfig> {
        #[allow(deprecated, reason = "it is the provider that the tool is built with")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let builder = ServerConfig::builder_with_provider(Arc::clone(&provider));
        let builder = builder.with_protocol_versions(&[version]).unwrap();
        let key = PrivateKeyDer::try_from(self.key.serialize_der()).unwrap();
        let key = provider.key_provider.load_private_key(key).unwrap();
        let verifier = clients.map_or(WebPkiClientVerifier::no_client_auth(), |authority| {
            let mut roots = RootCertStore::empty();
            roots.add(authority.certificate.der().clone()).unwrap();
            WebPkiClientVerifier::builder_with_provider(roots.into(), provider).build().unwrap()
        });
        let own =
            SingleCertAndKey::from(CertifiedKey::new(vec![self.certificate.der().clone()], key));
        Arc::new(builder.with_client_cert_verifier(verifier).with_cert_resolver(Arc::new(own)))
    }
}

/// The stream is returned even if the handshake fails, so that its alert is not lost to a reset.
pub fn shake_hands(config: &Arc<ServerConfig>, socket: TcpStream) -> TlsStream {
    let mut stream = StreamOwned::new(ServerConnection::new(Arc::clone(config)).unwrap(), socket);
    while stream.conn.is_handshaking() && stream.conn.complete_io(&mut stream.sock).is_ok() {}
    stream
}

/// OpenSSL in front of a host, for one connection.
pub struct OpenSsl {
    pub address: SocketAddr,
    _process: Process,
}

impl OpenSsl {
    /// `version` and `suites` are in the words of Python's `ssl` module.
    pub fn start(
        files: &[String; 2],
        version: &str,
        suites: &str,
        host: SocketAddr,
    ) -> Option<Self> {
        let mut command = Command::new(crate::oracle::find(&["python3"])?);
        command.arg("tests/oracle/tls_server.py").args(files).args([version, suites]);
        command.arg(host.port().to_string()).stdout(Stdio::piped());
        let mut process = Process(command.spawn().unwrap());
        let address = Lines::of(process.0.stdout.take().unwrap()).until(":").parse().unwrap();
        Some(Self { address, _process: process })
    }
}
