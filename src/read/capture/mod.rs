//! From capture files to TN3270 records: file formats, link layers, TCP and TLS.

mod cleartext;
mod encrypted;
mod flows;
mod format;
mod fragments;
mod link_type;
mod mislabelled;
mod packet;
mod pcap;
mod pcapng;
mod probe;
mod proxy;
mod stream;
pub(crate) mod tcp;
pub(crate) mod tls;
mod traffic;
mod unpack;
mod wifi;
mod window;

pub use format::Format;
pub(crate) use format::is_capture;
pub(crate) use link_type::LinkType;
pub(crate) use packet::holds_tcp;
pub(crate) use pcap::read_pcap;
pub(crate) use pcapng::{MADE_UP_TCP, RELAYED_INTERFACE, UNTIMED_INTERFACE, read_pcapng};
pub use tls::KeyLog;
pub(crate) use traffic::Traffic;
pub(crate) use unpack::unpack;
pub(crate) use window::{STOPPED, Window};
