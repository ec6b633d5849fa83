//! Relays terminals to one host, and copies their traffic for the readers.
//!
//! Each session has a thread that waits for nothing but its two sockets. What it copies goes into
//! bounded queues, which drop and mark what they have no room for.

mod address;
mod feed;
mod forward;
mod leg;
mod listener;
mod notice;
mod owner;
mod queue;
mod session;
mod tap;
mod tls;

pub(crate) use address::HostAddress;
pub(crate) use feed::{Fed, feed};
pub(crate) use listener::Listener;
pub(crate) use notice::{Notice, Notify};
pub(crate) use queue::Queue;
pub(crate) use session::Relay;
pub(crate) use tap::Tap;
pub(crate) use tls::{Fingerprint, Identity, TlsClient, Trust, read_certificates, read_key};
