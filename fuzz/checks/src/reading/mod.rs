//! How captures, streams and records are read.

pub(super) mod capture;
pub(super) mod coherence;
pub(super) mod connections;
mod detection;
mod files;
mod key_schedule;
mod meanings;
pub(super) mod mishaps;
mod names;
pub(super) mod phases;
pub(super) mod quirks;
pub(super) mod record;
mod resumption;
mod sealer;
pub(super) mod tcp;
pub(super) mod telnet;
pub(super) mod timeline;
pub(super) mod tls;
pub(super) mod transport;
