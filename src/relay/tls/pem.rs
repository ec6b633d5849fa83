//! Certificates and keys from files. No error quotes a file, which may hold a key.

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::certificate::Certificate;
use crate::base::text;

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
