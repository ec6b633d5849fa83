//! What each fuzz target asserts. The targets in `fuzz/` and the replay test both call these.

/// A value with some fields changed. Outside its crate, a `#[non_exhaustive]` struct has no literal.
macro_rules! with {
    ($base:expr, $($field:ident = $value:expr),+ $(,)?) => {{
        let mut changed = $base;
        $(changed.$field = $value;)+
        changed
    }};
}

mod harness;
mod pastes;
mod reading;
mod rules;
mod screens;
mod sessions;
mod story;

pub use pastes::dump::dump;
pub use pastes::layouts::layouts;
pub use pastes::{shapes, tools};
pub use reading::capture::{capture, packets};
pub use reading::connections::connections;
pub use reading::mishaps::mishaps;
pub use reading::phases::phases;
pub use reading::quirks::quirks;
pub use reading::record::{inbound, outbound, structured};
pub use reading::tcp::tcp;
pub use reading::telnet::telnet;
pub use reading::tls::{keylog, tls};
pub use rules::bms::bms;
pub use rules::bypass::bypass;
pub use rules::mfs::mfs;
pub use rules::receipts::receipts;
pub use rules::segments::segments;
pub use screens::misfits::misfits;
pub use screens::operator::{operator, reports};
pub use screens::partitions::partitions;
pub use screens::screen::screen;
pub use screens::secrets::secrets;
pub use screens::sizes::sizes;
pub use sessions::changes::changes;
pub use sessions::differences::differences;
pub use sessions::exchanges::exchanges;
pub use sessions::masks::masks;
pub use sessions::pushed::pushed;
pub use sessions::rebuilt::rebuilt;
pub use sessions::session::session;
pub use sessions::stalls::stalls;
pub use sessions::systems::evidence;
pub use sessions::totals::totals;
pub use sessions::transfers::transfers;

/// A check, which panics if the input shows a fault.
pub type Target = fn(&[u8]);

/// Each target with its name, which is also that of its folder in `corpus/`.
pub const TARGETS: [(&str, Target); 40] = [
    ("bms", bms),
    ("bypass", bypass),
    ("capture", capture),
    ("changes", changes),
    ("connections", connections),
    ("differences", differences),
    ("dump", dump),
    ("evidence", evidence),
    ("exchanges", exchanges),
    ("inbound", inbound),
    ("keylog", keylog),
    ("layouts", layouts),
    ("masks", masks),
    ("mfs", mfs),
    ("misfits", misfits),
    ("mishaps", mishaps),
    ("operator", operator),
    ("outbound", outbound),
    ("packets", packets),
    ("partitions", partitions),
    ("phases", phases),
    ("pushed", pushed),
    ("quirks", quirks),
    ("rebuilt", rebuilt),
    ("receipts", receipts),
    ("reports", reports),
    ("screen", screen),
    ("secrets", secrets),
    ("segments", segments),
    ("session", session),
    ("shapes", shapes),
    ("sizes", sizes),
    ("stalls", stalls),
    ("structured", structured),
    ("tcp", tcp),
    ("telnet", telnet),
    ("tls", tls),
    ("tools", tools),
    ("totals", totals),
    ("transfers", transfers),
];
