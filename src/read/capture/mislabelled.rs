//! Frames that a capture calls Ethernet and that are not.
//!
//! Windows' pktmon gives that link type to whatever an adapter passes: 802.11 from Wi-Fi, and bare
//! IP from a VPN or a mobile network. One file mixes them, so each frame is judged alone.

use etherparse::{Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::LinkType;
use super::wifi::{self, Body};

/// The link type that a frame really has, if that is not Ethernet. `cut` is how many bytes the
/// capture dropped.
pub(super) fn true_link(frame: &[u8], cut: u32) -> Option<LinkType> {
    let sent = frame.len() + cut as usize;
    let link = match wifi::body(frame) {
        Some(Body::Packet(..) | Body::Aggregate(_)) => LinkType::WIFI,
        _ if is_ip(frame, sent) => LinkType::RAW,
        _ => return None,
    };
    // Addresses can be anything, so those of an Ethernet frame may spell another header.
    (!is_ethernet(frame, sent)).then_some(link)
}

/// Whether an IP header comes first, and its length or its checksum bears that out.
fn is_ip(packet: &[u8], sent: usize) -> bool {
    if let Ok(header) = Ipv4HeaderSlice::from_slice(packet) {
        let (length, checksum) = (usize::from(header.total_len()), header.header_checksum());
        // Under segmentation offload the adapter fills in both.
        return length == sent
            || (length, checksum) == (0, 0)
            || checksum == header.to_header().calc_header_checksum();
    }
    Ipv6HeaderSlice::from_slice(packet)
        .is_ok_and(|header| 40 + usize::from(header.payload_length()) == sent)
}

/// Whether what follows the addresses is what its EtherType says.
fn is_ethernet(frame: &[u8], sent: usize) -> bool {
    let mut rest = frame.get(12..).unwrap_or_default();
    while let [0x81 | 0x91, 0x00, _, _, tagged @ ..] | [0x88, 0xA8, _, _, tagged @ ..] = rest {
        rest = tagged;
    }
    let fits = |length: u16, header: usize| {
        frame.len() - rest.len() + 2 + header + usize::from(length) <= sent
    };
    match rest {
        [0x08, 0x00, packet @ ..] => {
            Ipv4HeaderSlice::from_slice(packet).is_ok_and(|header| fits(header.total_len(), 0))
        }
        [0x86, 0xDD, packet @ ..] => Ipv6HeaderSlice::from_slice(packet)
            .is_ok_and(|header| fits(header.payload_length(), 40)),
        // ARP; and LLC with SNAP, or for spanning tree.
        [0x08, 0x06, 0, 1, 0x08, 0x00, ..]
        | [0..=5, _, 0xAA, 0xAA, 3, ..]
        | [0..=5, _, 0x42, 0x42, 3, ..] => true,
        _ => false,
    }
}
