//! What each fuzz target asserts. The targets in `fuzz/` and the replay test both call these.
//!
//! This module is no part of the library's API.

mod bms;
mod capture;
mod dump;
mod harness;
mod layouts;
mod mfs;
mod operator;
mod record;
mod sealer;
mod session;
mod shapes;
mod tcp;
mod telnet;
mod tls;

pub use bms::bms;
pub use capture::{capture, packets};
pub use dump::dump;
pub use layouts::layouts;
pub use mfs::mfs;
pub use operator::operator;
pub use record::{inbound, outbound, structured};
pub use session::session;
pub use tcp::tcp;
pub use telnet::telnet;
pub use tls::{keylog, tls};

/// A check, which panics if the input shows a fault.
pub type Target = fn(&[u8]);

/// Each target with its name, which is also that of its folder in `corpus/`.
pub const TARGETS: [(&str, Target); 15] = [
    ("bms", bms),
    ("capture", capture),
    ("dump", dump),
    ("inbound", inbound),
    ("keylog", keylog),
    ("layouts", layouts),
    ("mfs", mfs),
    ("operator", operator),
    ("outbound", outbound),
    ("packets", packets),
    ("session", session),
    ("structured", structured),
    ("tcp", tcp),
    ("telnet", telnet),
    ("tls", tls),
];
