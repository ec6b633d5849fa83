//! How captures, streams and dumps are read.

pub(super) mod capture;
pub(super) mod carriage;
pub(super) mod coherence;
pub(super) mod dump;
pub(super) mod layouts;
mod meanings;
pub(super) mod mishaps;
pub(super) mod record;
pub(super) mod sealer;
pub(super) mod shapes;
pub(super) mod tcp;
pub(super) mod telnet;
pub(super) mod tls;
