//! TLS from the relay to the host.

mod certificate;
mod client;
mod failure;
mod pem;
mod verifier;

pub(crate) use certificate::Fingerprint;
pub(crate) use client::{Identity, TlsClient};
pub(super) use failure::describe_later_failure;
pub(crate) use pem::{read_certificates, read_key};
pub(crate) use verifier::Trust;
