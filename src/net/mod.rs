//! Relays terminals to one host, and copies their traffic for the readers.
//!
//! Each session has a thread that waits for nothing but its two sockets. What it copies goes into
//! bounded queues, which drop and mark what they have no room for.

mod address;
mod leg;
mod queue;
mod relay;
mod tls;

pub(crate) use address::HostAddress;
pub(crate) use queue::{Fed, Queue, Tap, feed};
pub(crate) use relay::{Listener, Notice, Notify, Relay};
pub(crate) use tls::{Fingerprint, Identity, TlsClient, Trust, read_certificates, read_key};
