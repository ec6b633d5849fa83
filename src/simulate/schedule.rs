//! An arbitrary way for a conversation to end up in a capture file.

use std::io::Write;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::base::Side;

/// How a conversation is cut into segments, reordered, repeated, wrapped and stored.
///
/// Nothing is lost, so no schedule may change what an analysis finds.
#[derive(Debug, Clone)]
pub struct Schedule {
    first_sequence: [u32; 2],
    wrapping: Wrapping,
    container: Container,
    /// Used in turn, over and over: a segment's length, and what befalls it.
    fates: Vec<(u8, Fate)>,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Fate {
    OnTime,
    Late(u8),
    Repeated(u8),
    /// It also holds this many bytes from before it.
    Overlapping(u8),
    AfterKeepAlive,
}

impl<'a> Arbitrary<'a> for Schedule {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut sequence = || {
            Ok(if u.arbitrary()? {
                u32::MAX - u32::from(u.arbitrary::<u8>()?)
            } else {
                u.arbitrary()?
            })
        };
        Ok(Self {
            first_sequence: [sequence()?, sequence()?],
            wrapping: u.arbitrary()?,
            container: u.arbitrary()?,
            fates: (0..u.int_in_range(1..=8)?).map(|_| u.arbitrary()).collect::<Result<_>>()?,
        })
    }
}

impl Schedule {
    /// The capture file of one connection that carries these bytes.
    pub fn capture(&self, conversation: &[(Side, Vec<u8>)]) -> Vec<u8> {
        self.file(&self.packets(conversation))
    }

    /// The same with one packet for each piece of a conversation, in order.
    #[doc(hidden)]
    pub fn plain(self) -> Self {
        Self { fates: vec![(u8::MAX, Fate::OnTime)], ..self }
    }

    #[doc(hidden)]
    pub fn uncompressed(self) -> Self {
        Self { container: self.container.uncompressed(), ..self }
    }

    /// The terminal's address and the host's.
    #[doc(hidden)]
    pub fn ends(&self) -> (SocketAddr, SocketAddr) {
        (self.wrapping.end(Side::Terminal), self.wrapping.end(Side::Host))
    }

    /// The number and the time of the frame that completes a packet, by the packet's index.
    #[doc(hidden)]
    pub fn place(&self, index: usize) -> (Option<u64>, Option<i64>) {
        let number = (index + 1) * self.wrapping.frames_per_packet();
        (Some(number as u64), self.container.time(number - 1))
    }

    #[doc(hidden)]
    pub fn file(&self, packets: &[Packet]) -> Vec<u8> {
        let frames: Vec<_> = packets
            .iter()
            .zip((0..=u16::MAX).cycle())
            .flat_map(|(packet, id)| self.wrapping.frames(packet, id))
            .collect();
        self.container.store(self.wrapping.link_type(), &frames)
    }

    #[doc(hidden)]
    pub fn packets(&self, conversation: &[(Side, Vec<u8>)]) -> Vec<Packet> {
        const SYN: u8 = 0x02;
        const FIN: u8 = 0x01;
        const ACK: u8 = 0x10;
        let packet = |from: Side, sent: [usize; 2], flags: u8, payload: &[u8]| {
            let number = |side: Side| {
                self.first_sequence[side as usize]
                    .wrapping_add(sent[side as usize] as u32)
                    .wrapping_add(1)
            };
            Packet {
                from,
                sequence: number(from).wrapping_sub((flags & SYN != 0).into()),
                acknowledged: number(from.other()),
                flags,
                payload: payload.to_vec(),
            }
        };
        // Each packet with its turn; sorting by that makes the late ones late.
        let mut packets = vec![
            (0, packet(Side::Terminal, [0; 2], SYN, &[])),
            (0, packet(Side::Host, [0; 2], SYN | ACK, &[])),
        ];
        let (mut sent, mut fates) = ([0_usize; 2], self.fates.iter().cycle());
        for (from, bytes) in conversation {
            let mut start = 0;
            while start < bytes.len()
                && let Some(&(length, fate)) = fates.next()
            {
                // A long conversation in tiny segments would only be slow.
                let (turn, least) = (packets.len(), if packets.len() < 48 { 1 } else { 64 });
                let end = bytes.len().min(start + least + usize::from(length));
                let rewound = |count: usize| {
                    Side::BOTH.map(|side| {
                        sent[side as usize].wrapping_sub(if side == *from { count } else { 0 })
                    })
                };
                let segment =
                    |back: usize| packet(*from, rewound(back), ACK, &bytes[start - back..end]);
                match fate {
                    Fate::OnTime => packets.push((turn, segment(0))),
                    Fate::Late(turns) => packets.push((turn + usize::from(turns), segment(0))),
                    Fate::Repeated(turns) => packets
                        .extend([(turn, segment(0)), (turn + usize::from(turns), segment(0))]),
                    Fate::Overlapping(count) => {
                        packets.push((turn, segment(start.min(count.into()))))
                    }
                    Fate::AfterKeepAlive => packets
                        .extend([(turn, packet(*from, rewound(1), ACK, &[])), (turn, segment(0))]),
                }
                sent[*from as usize] += end - start;
                start = end;
            }
        }
        packets.extend(Side::BOTH.map(|from| (packets.len(), packet(from, sent, FIN | ACK, &[]))));
        packets.sort_by_key(|(turn, _)| *turn);
        packets.into_iter().map(|(_, packet)| packet).collect()
    }
}

// Capture files.

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Kind {
    Pcap,
    NanosecondPcap,
    /// With a clock of 2^-20 seconds.
    Pcapng,
    SimplePcapng,
    ObsoletePcapng,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
enum Compression {
    None,
    /// In two members, each padded with zeros as on a tape.
    Gzip,
    /// In two frames.
    Zstd,
}

#[derive(Debug, Clone, Copy, Arbitrary)]
pub(super) struct Container {
    kind: Kind,
    big_endian: bool,
    compression: Compression,
}

impl Container {
    fn words(self, words: &[u32]) -> Vec<u8> {
        words
            .iter()
            .flat_map(|word| if self.big_endian { word.to_be_bytes() } else { word.to_le_bytes() })
            .collect()
    }

    /// The word that holds two halfwords in this order.
    fn halves(self, first: u16, second: u16) -> u32 {
        let (high, low) = if self.big_endian { (first, second) } else { (second, first) };
        u32::from(high) << 16 | u32::from(low)
    }

    fn block(self, kind: u32, words: &[u32], data: &[u8]) -> Vec<u8> {
        let mut body = [&self.words(words), data].concat();
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [self.words(&[kind, length]), body, self.words(&[length])].concat()
    }

    pub(super) fn uncompressed(self) -> Self {
        Self { compression: Compression::None, ..self }
    }

    /// The time of a frame in nanoseconds, by its index.
    pub(super) fn time(self, tick: usize) -> Option<i64> {
        let (start, tick) = (1_750_000_000_000_000_000, tick as i64);
        match self.kind {
            Kind::Pcap => Some(start + 1000 * tick),
            Kind::NanosecondPcap => Some(start + tick),
            Kind::Pcapng | Kind::ObsoletePcapng => {
                Some(400_000 * 4096 * 1_000_000_000 + tick * 1_000_000_000 / (1 << 20))
            }
            Kind::SimplePcapng => None,
        }
    }

    pub(super) fn store(self, link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
        let pcap = |magic| self.words(&[magic, self.halves(2, 4), 0, 0, 65_535, link_type.into()]);
        let mut file = match self.kind {
            Kind::Pcap => pcap(0xA1B2_C3D4),
            Kind::NanosecondPcap => pcap(0xA1B2_3C4D),
            _ => {
                let section =
                    self.block(0x0A0D_0D0A, &[0x1A2B_3C4D, self.halves(1, 0), !0, !0], &[]);
                [
                    section,
                    self.block(
                        1,
                        &[self.halves(link_type, 0), 0, self.halves(9, 1)],
                        &[0x94, 0, 0, 0, 0, 0, 0, 0],
                    ),
                ]
                .concat()
            }
        };
        for (tick, frame) in (0..).zip(frames) {
            let length = frame.len() as u32;
            file.extend(match self.kind {
                Kind::Pcap | Kind::NanosecondPcap => {
                    [&self.words(&[1_750_000_000, tick, length, length])[..], frame].concat()
                }
                Kind::Pcapng => self.block(6, &[0, 400_000, tick, length, length], frame),
                Kind::ObsoletePcapng => {
                    self.block(2, &[self.halves(0, 3), 400_000, tick, length, length], frame)
                }
                Kind::SimplePcapng => self.block(3, &[length], frame),
            });
        }
        let halves = file.chunks(file.len().div_ceil(2));
        match self.compression {
            Compression::None => file,
            Compression::Gzip => {
                halves.flat_map(|half| [gzip(half), vec![0; half.len() % 3]].concat()).collect()
            }
            Compression::Zstd => halves
                .flat_map(|half| {
                    ruzstd::encoding::compress_to_vec(
                        half,
                        ruzstd::encoding::CompressionLevel::Uncompressed,
                    )
                })
                .collect(),
        }
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap_or_default()
}

// The headers around a TCP segment.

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
