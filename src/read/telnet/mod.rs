//! Telnet and TN3270E (RFC 854, 1576 and 2355).

mod connection;
mod framer;
mod header;
mod negotiation;

pub use connection::{Connection, Trust};
pub(crate) use framer::IAC;
pub use framer::{END_OF_RECORD, Frame, Framer, frame_record};
pub(crate) use header::{Bind, BindSizes, DataType};
pub use header::{Header, best_coherence};
pub(crate) use negotiation::{Negotiation, Verb, option};
