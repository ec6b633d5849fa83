//! The headers around a TCP segment.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use arbitrary::Arbitrary;

use crate::base::Side;

#[derive(Clone)]
pub struct Packet {
    pub from: Side,
    pub sequence: u32,
    pub acknowledged: u32,
    pub flags: u8,
    pub payload: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Link {
    Ethernet,
    Vlan,
    QinQ,
    Mpls,
    VnTag,
    TrustSec,
    Backbone,
    Snap,
    Pppoe,
    Null,
    Raw,
    Sll,
    Sll2,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Tunnel {
    None,
    IpInIp,
    Gre,
    Erspan1,
    Erspan2,
    Erspan3,
    Vxlan,
    Geneve,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
pub(super) struct Wrapping {
    link: Link,
    tunnel: Tunnel,
    is_ipv6: bool,
    /// The outermost IP packet comes in two fragments, the last one first.
    is_fragmented: bool,
    is_telnet_port: bool,
}

impl Wrapping {
    pub(super) fn link_type(self) -> u16 {
        match self.link {
            Link::Null => 0,
            Link::Raw => 101,
            Link::Sll => 113,
            Link::Sll2 => 276,
            _ => 1,
        }
    }

    fn ether_type(self) -> [u8; 2] {
        if self.is_ipv6 { [0x86, 0xDD] } else { [0x08, 0x00] }
    }

    /// `fragment` is the id, the offset and whether more follow.
    fn ip(
        self,
        from: Side,
        protocol: u8,
        payload: &[u8],
        fragment: Option<(u16, usize, bool)>,
    ) -> Vec<u8> {
        let [source, destination] = [from, from.other()].map(|side| side as u8 + 1);
        let (id, offset, more) = fragment.unwrap_or_default();
        if !self.is_ipv6 {
            let words =
                [20 + payload.len() as u16, id, u16::from(more) << 13 | (offset / 8) as u16]
                    .map(u16::to_be_bytes);
            return [
                &[0x45, 0],
                words.as_flattened(),
                &[64, protocol, 0, 0, 192, 0, 2, source, 192, 0, 2, destination],
                payload,
            ]
            .concat();
        }
        let (next, extension) = match fragment {
            Some(_) => (
                44,
                [
                    [protocol, 0],
                    (offset as u16 | u16::from(more)).to_be_bytes(),
                    [0, 0],
                    id.to_be_bytes(),
                ]
                .concat(),
            ),
            None => (60, vec![protocol, 0, 1, 4, 0, 0, 0, 0]),
        };
        let address = |last: u8| (0x2001_0DB8_u128 << 96 | u128::from(last)).to_be_bytes();
        let length = ((extension.len() + payload.len()) as u16).to_be_bytes();
        [
            &[0x60, 0, 0, 0][..],
            &length,
            &[next, 64],
            &address(source),
            &address(destination),
            &extension,
            payload,
        ]
        .concat()
    }

    fn port(self, side: Side) -> u16 {
        match side {
            Side::Terminal => 50_000,
            Side::Host if self.is_telnet_port => 23,
            Side::Host => 60_023,
        }
    }

    pub(super) fn end(self, side: Side) -> SocketAddr {
        let last = side as u8 + 1;
        let address = if self.is_ipv6 {
            IpAddr::from(Ipv6Addr::from_bits(0x2001_0DB8 << 96 | u128::from(last)))
        } else {
            IpAddr::from([192, 0, 2, last])
        };
        SocketAddr::new(address, self.port(side))
    }

    pub(super) fn frames_per_packet(self) -> usize {
        1 + usize::from(self.is_fragmented)
    }

    pub(super) fn frames(self, packet: &Packet, id: u16) -> Vec<Vec<u8>> {
        let port = |side| self.port(side).to_be_bytes();
        let numbers = [packet.sequence, packet.acknowledged].map(u32::to_be_bytes);
        let tcp = [
            &port(packet.from)[..],
            &port(packet.from.other()),
            numbers.as_flattened(),
            &[0x50, packet.flags, 0xFF, 0xFF, 0, 0, 0, 0],
            &packet.payload,
        ]
        .concat();
        let inner = self.ip(packet.from, 6, &tcp, None);
        let mirrored = |header: &[u8]| [header, &[2; 12], &self.ether_type(), &inner].concat();
        let udp = |port: u16, header: &[u8]| {
            mirrored(&[&[0xC0, 0][..], &port.to_be_bytes(), &[0; 4], header].concat())
        };
        let (protocol, payload) = match self.tunnel {
            Tunnel::None => (6, tcp),
            Tunnel::IpInIp => (if self.is_ipv6 { 41 } else { 4 }, inner),
            Tunnel::Gre => (47, [&[0x20, 0][..], &self.ether_type(), &[0; 4], &inner].concat()),
            Tunnel::Erspan1 => (47, mirrored(&[0, 0, 0x88, 0xBE])),
            Tunnel::Erspan2 => (47, mirrored(&[&[0x10, 0, 0x88, 0xBE][..], &[0; 12]].concat())),
            Tunnel::Erspan3 => {
                (47, mirrored(&[&[0x10, 0, 0x22, 0xEB][..], &[0; 15], &[1], &[0; 8]].concat()))
            }
            Tunnel::Vxlan => (17, udp(4789, &[8, 0, 0, 0, 0, 0, 1, 0])),
            Tunnel::Geneve => (17, udp(6081, &[0, 0, 0x65, 0x58, 0, 0, 1, 0])),
        };
        let datagrams = if self.is_fragmented {
            let (first, last) = payload.split_at(16);
            vec![
                self.ip(packet.from, protocol, last, Some((id, 16, false))),
                self.ip(packet.from, protocol, first, Some((id, 0, true))),
            ]
        } else {
            vec![self.ip(packet.from, protocol, &payload, None)]
        };
        datagrams.into_iter().map(|datagram| self.frame(datagram)).collect()
    }

    fn frame(self, datagram: Vec<u8>) -> Vec<u8> {
        let (addresses, ether_type) = (&[2; 12][..], &self.ether_type()[..]);
        let length = |more: u16| (datagram.len() as u16 + more).to_be_bytes();
        let header = match self.link {
            Link::Ethernet => [addresses, ether_type].concat(),
            Link::Vlan => [addresses, &[0x81, 0, 0, 7], ether_type].concat(),
            Link::QinQ => [addresses, &[0x88, 0xA8, 0, 7, 0x81, 0, 0, 9], ether_type].concat(),
            Link::Mpls => [addresses, &[0x88, 0x47, 0, 1, 0, 64, 0, 2, 1, 64]].concat(),
            Link::VnTag => [addresses, &[0x89, 0x26, 0, 1, 0, 2], ether_type].concat(),
            Link::TrustSec => [addresses, &[0x89, 0x09, 1, 1, 0, 1, 0, 7], ether_type].concat(),
            Link::Backbone => {
                [addresses, &[0x88, 0xE7, 0, 0, 0, 7], addresses, ether_type].concat()
            }
            Link::Snap => [addresses, &length(8), &[0xAA, 0xAA, 3, 0, 0, 0], ether_type].concat(),
            Link::Pppoe => {
                let protocol = if self.is_ipv6 { 0x57 } else { 0x21 };
                [addresses, &[0x88, 0x64, 0x11, 0, 0, 1], &length(2), &[0, protocol]].concat()
            }
            Link::Null => vec![2, 0, 0, 0],
            Link::Raw => Vec::new(),
            Link::Sll => [&[0; 14], ether_type].concat(),
            Link::Sll2 => [ether_type, &[0; 18]].concat(),
        };
        let mut frame = [header, datagram].concat();
        if self.link == Link::Ethernet {
            frame.resize(frame.len().max(60), 0);
        }
        frame
    }
}
