//! `record`, between terminals and hosts that the tests run on loopback.

mod emulator;
mod file;
mod harness;
mod recording;
mod refusals;
mod relaying;
mod stalls;
mod tls;
mod tls_host;
