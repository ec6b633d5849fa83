//! What each fuzz target asserts. The targets in `fuzz/` and the replay test both call these.
//!
//! This module is no part of the library's API.

mod bms;
mod bypass;
mod capture;
mod display;
mod dump;
mod exchanges;
mod harness;
mod layouts;
mod mfs;
mod objects;
mod operator;
mod partitions;
mod read_back;
mod rebuilt;
mod receive_map;
mod record;
mod screen;
mod sealer;
mod secrets;
mod segments;
mod session;
mod shapes;
mod tcp;
mod telnet;
mod tls;
mod waits;

pub use bms::bms;
pub use bypass::bypass;
pub use capture::{capture, packets};
pub use dump::dump;
pub use exchanges::exchanges;
pub use layouts::layouts;
pub use mfs::mfs;
pub use operator::{operator, reports};
pub use partitions::partitions;
pub use rebuilt::rebuilt;
pub use record::{inbound, outbound, structured};
pub use screen::screen;
pub use secrets::secrets;
pub use segments::segments;
pub use session::session;
pub use tcp::tcp;
pub use telnet::telnet;
pub use tls::{keylog, tls};

/// A check, which panics if the input shows a fault.
pub type Target = fn(&[u8]);

/// Each target with its name, which is also that of its folder in `corpus/`.
pub const TARGETS: [(&str, Target); 23] = [
    ("bms", bms),
    ("bypass", bypass),
    ("capture", capture),
    ("dump", dump),
    ("exchanges", exchanges),
    ("inbound", inbound),
    ("keylog", keylog),
    ("layouts", layouts),
    ("mfs", mfs),
    ("operator", operator),
    ("outbound", outbound),
    ("packets", packets),
    ("partitions", partitions),
    ("rebuilt", rebuilt),
    ("reports", reports),
    ("screen", screen),
    ("secrets", secrets),
    ("segments", segments),
    ("session", session),
    ("structured", structured),
    ("tcp", tcp),
    ("telnet", telnet),
    ("tls", tls),
];
