//! From capture files to TN3270 records: file formats, link layers, TCP and TLS.

mod cleartext;
mod encrypted;
mod flows;
mod format;
mod packet;
mod pcap;
mod pcapng;
mod probe;
mod stream;
pub(crate) mod tcp;
pub(crate) mod tls;
mod traffic;
mod unpack;
mod window;

pub use format::Format;
pub(crate) use format::is_capture;
pub(crate) use packet::{LinkType, holds_tcp};
pub(crate) use pcap::read_pcap;
pub(crate) use pcapng::{MADE_UP_TCP, RELAYED_INTERFACE, UNTIMED_INTERFACE, read_pcapng};
pub use tls::KeyLog;
pub(crate) use traffic::Traffic;
pub(crate) use unpack::unpack;
pub(crate) use window::{STOPPED, Window};
