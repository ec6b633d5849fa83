//! Peels link, network and tunnel headers off a packet until TCP shows.

use std::collections::VecDeque;
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use etherparse::{
    Ethernet2Slice, Ipv4HeaderSlice, Ipv6FragmentHeaderSlice, Ipv6HeaderSlice,
    Ipv6RawExtHeaderSlice, SingleVlanSlice, TcpHeaderSlice, UdpHeaderSlice,
};

use super::tcp::Segment;
use crate::base::{Spans, limits};

/// An IPv6 address, or an IPv4 one mapped into that space.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ip(u64, u64);

impl Ip {
    #[inline]
    fn v4(bytes: [u8; 4]) -> Self {
        Self(0, 0xFFFF << 32 | u64::from(u32::from_be_bytes(bytes)))
    }

    fn v6(bytes: [u8; 16]) -> Self {
        let bits = u128::from_be_bytes(bytes);
        Self((bits >> 64) as u64, bits as u64)
    }

    pub(super) fn to_std(self) -> IpAddr {
        match (self.0, self.1 >> 32) {
            (0, 0xFFFF) => Ipv4Addr::from_bits(self.1 as u32).into(),
            _ => Ipv6Addr::from_bits(u128::from(self.0) << 64 | u128::from(self.1)).into(),
        }
    }
}

/// The payload of an IP packet.
#[derive(Debug, Clone, Copy)]
pub(super) struct Datagram<'a> {
    pub(super) source: Ip,
    pub(super) destination: Ip,
    pub(super) protocol: u8,
    pub(super) payload: &'a [u8],
    /// Bytes that were sent but not captured.
    pub(super) missing: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Fragment {
    pub(super) id: u32,
    pub(super) offset: usize,
    pub(super) is_last: bool,
}

/// A TCP segment, with the address and port of each end.
pub(super) struct Addressed<'a> {
    pub(super) source: (Ip, u16),
    pub(super) destination: (Ip, u16),
    pub(super) segment: Segment<'a>,
}

pub(super) enum Packet<'a> {
    Tcp(Addressed<'a>),
    Fragment(Datagram<'a>, Fragment),
    /// Several packets in one Wi-Fi frame.
    Aggregate(Aggregate<'a>),
    /// TCP, cut before its header ends.
    CutTcp,
    UnknownLink,
    Unread(Unread),
}

/// A framing that is not read, and may have a session inside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unread {
    EtherType(u16),
    /// By its destination service access point.
    Llc(u8),
    Ipsec,
    EncryptedWifi,
    WifiFragment,
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EtherType(0x88E5) => f.write_str("MACsec"),
            Self::EtherType(0x80D5) | Self::Llc(0x04 | 0x08 | 0x0C) => f.write_str("SNA"),
            Self::EtherType(kind) => write!(f, "EtherType {kind:#06X}"),
            Self::Llc(point) => write!(f, "LLC to SAP {point:#04X}"),
            Self::Ipsec => f.write_str("IPsec ESP"),
            Self::EncryptedWifi => f.write_str("encrypted Wi-Fi"),
            Self::WifiFragment => f.write_str("fragmented Wi-Fi"),
        }
    }
}

enum Layer<'a> {
    Ethernet(&'a [u8]),
    EtherType(u16, &'a [u8]),
    Ip(&'a [u8]),
}

const TCP: u8 = 6;
const ESP: u8 = 50;
/// Tags and tunnels that one packet may be wrapped in.
const DEEPEST: usize = 24;

fn halfword(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// `None` for a link type that is not a wired one, and `Some(None)` for a frame that is too short.
#[inline(always)]
fn unlink(link: LinkType, frame: &[u8]) -> Option<Option<Layer<'_>>> {
    let typed = |at, length| Some(Layer::EtherType(halfword(frame, at)?, frame.get(length..)?));
    Some(match link {
        LinkType::ETHERNET => ethernet(frame),
        // The address family's value and byte order vary by system, so the IP version decides.
        LinkType::NULL | LinkType(108) => frame.get(4..).map(Layer::Ip),
        LinkType::RAW | LinkType(12 | 14 | 228 | 229) => Some(Layer::Ip(frame)),
        LinkType::LINUX_SLL => typed(14, 16),
        LinkType::LINUX_SLL2 => typed(0, 20),
        _ => return None,
    })
}

#[inline(always)]
fn ethernet(frame: &[u8]) -> Option<Layer<'_>> {
    let frame = Ethernet2Slice::from_slice_without_fcs(frame).ok()?;
    Some(Layer::EtherType(frame.ether_type().0, frame.payload_slice()))
}

/// What a frame holds, if it is of any interest. `cut` is how many bytes the capture dropped.
#[inline(always)]
pub(super) fn dissect(link: LinkType, frame: &[u8], cut: u32) -> Option<Packet<'_>> {
    let Some(layer) = unlink(link, frame) else { return wireless(link, frame, cut) };
    match unwrap_layers(layer?, cut) {
        tcp @ Some(Packet::Tcp(_)) => tcp,
        other if link == LinkType::ETHERNET => match true_link(frame, cut) {
            Some(link) => dissect_as(link, frame, cut),
            None => other,
        },
        other => other,
    }
}

/// Keeps a second copy of [`dissect`] out of the usual path.
#[inline(never)]
fn dissect_as(link: LinkType, frame: &[u8], cut: u32) -> Option<Packet<'_>> {
    dissect(link, frame, cut)
}

#[inline(never)]
fn wireless(link: LinkType, packet: &[u8], cut: u32) -> Option<Packet<'_>> {
    let frame = match link {
        LinkType::WIFI => packet,
        LinkType::RADIOTAP => after_radiotap(packet)?,
        LinkType::PRISM | LinkType::AVS => after_prism(packet)?,
        LinkType::PPI => {
            let (inner, frame) = after_ppi(packet).filter(|&(inner, _)| inner != link.0)?;
            return dissect_as(LinkType(inner), frame, cut);
        }
        _ => return Some(Packet::UnknownLink),
    };
    match body(frame)? {
        Body::Packet(ether_type, packet) => dissect_typed(ether_type, packet, cut),
        Body::Aggregate(packets) => Some(Packet::Aggregate(packets)),
        Body::Encrypted => Some(Packet::Unread(Unread::EncryptedWifi)),
        Body::Fragment => Some(Packet::Unread(Unread::WifiFragment)),
    }
}

/// What a packet with this EtherType holds.
pub(super) fn dissect_typed(ether_type: u16, packet: &[u8], cut: u32) -> Option<Packet<'_>> {
    unwrap_layers(Layer::EtherType(ether_type, packet), cut)
}

/// Whether bytes are a frame of this link type with a TCP segment in it.
pub(crate) fn holds_tcp(link: LinkType, frame: &[u8]) -> bool {
    matches!(dissect(link, frame, 0), Some(Packet::Tcp(_)))
}

/// What a reassembled datagram holds.
pub(super) fn dissect_datagram(datagram: Datagram<'_>) -> Option<Packet<'_>> {
    if datagram.protocol == TCP { tcp(datagram) } else { unwrap_layers(tunnel(datagram)?, 0) }
}

#[inline(always)]
fn unwrap_layers(mut layer: Layer<'_>, cut: u32) -> Option<Packet<'_>> {
    for _ in 0..DEEPEST {
        if let Layer::Ethernet(frame) = layer {
            layer = ethernet(frame)?;
        }
        layer = match layer {
            Layer::EtherType(0x0800 | 0x86DD, packet) | Layer::Ip(packet) => {
                let (datagram, fragment) =
                    if packet.first()? >> 4 == 4 { ipv4(packet, cut)? } else { ipv6(packet, cut)? };
                match (fragment, datagram.protocol) {
                    (Some(fragment), _) => return Some(Packet::Fragment(datagram, fragment)),
                    (None, TCP) => return tcp(datagram),
                    (None, ESP) => return Some(Packet::Unread(Unread::Ipsec)),
                    (None, _) => tunnel(datagram)?,
                }
            }
            Layer::EtherType(0x8100 | 0x88A8 | 0x9100, tagged) => {
                let tag = SingleVlanSlice::from_slice(tagged).ok()?;
                Layer::EtherType(tag.ether_type().0, tag.payload_slice())
            }
            Layer::EtherType(0x6558, bridged) => Layer::Ethernet(bridged),
            Layer::EtherType(mpls @ 0x8847, labelled) => match labelled.split_at_checked(4)? {
                (label, rest) if label[2] & 1 == 0 => Layer::EtherType(mpls, rest),
                (_, rest) => Layer::Ip(rest),
            },
            Layer::EtherType(kind, rest) => match rarer_framing(kind, rest)? {
                Ok(layer) => layer,
                Err(unread) => return Some(Packet::Unread(unread)),
            },
            Layer::Ethernet(_) => return None,
        };
    }
    None
}

/// What is inside. `None` for a frame that is cut short, or that only keeps the network running.
#[cold]
fn rarer_framing(kind: u16, bytes: &[u8]) -> Option<Result<Layer<'_>, Unread>> {
    let typed_after =
        |length| Some(Layer::EtherType(halfword(bytes, length)?, bytes.get(length + 2..)?));
    Some(Ok(match (kind, bytes) {
        // Cisco's VN-Tag, its TrustSec tag, and a provider backbone's I-tag.
        (0x8926, _) => typed_after(4)?,
        (0x8909, _) => typed_after(6)?,
        (0x88E7, _) => Layer::Ethernet(bytes.get(4..)?),
        // PPPoE, with PPP's protocol number in two bytes or one.
        (
            0x8864,
            [_, _, _, _, _, _, 0, 0x21 | 0x57, packet @ ..]
            | [_, _, _, _, _, _, 0x21 | 0x57, packet @ ..],
        ) => Layer::Ip(packet),
        // A length, or the mark of a jumbo frame, and then LLC with SNAP.
        (..=1500 | 0x8870, [0xAA, 0xAA, 3, 0, 0, 0 | 0xF8, ..]) => typed_after(6)?,
        // Spanning tree, IS-IS, and vendors' own protocols.
        (..=1500, [] | [0x42 | 0xFE | 0xAA, ..]) => return None,
        (..=1500, [point, ..]) => return Some(Err(Unread::Llc(*point))),
        // ARP, RARP, link control, PPP control, EAPOL, LLDP, PTP and loop tests.
        (
            0x0806 | 0x8035 | 0x8808 | 0x8809 | 0x8863 | 0x8864 | 0x888E | 0x88CC | 0x88F7 | 0x9000,
            _,
        ) => return None,
        _ => return Some(Err(Unread::EtherType(kind))),
    }))
}

/// The payload and its missing bytes. Under segmentation offload the declared length is 0.
#[inline(always)]
fn bounded(rest: &[u8], declared: Option<usize>, cut: u32) -> (&[u8], u32) {
    match declared {
        Some(length) => (&rest[..length.min(rest.len())], length.saturating_sub(rest.len()) as u32),
        None => (rest, cut.min(1 << 24)),
    }
}

#[inline(always)]
fn ipv4(packet: &[u8], cut: u32) -> Option<(Datagram<'_>, Option<Fragment>)> {
    let header = Ipv4HeaderSlice::from_slice(packet).ok()?;
    let header_length = header.slice().len();
    let declared = match header.total_len() {
        0 => None,
        total => Some(usize::from(total).checked_sub(header_length)?),
    };
    let (payload, missing) = bounded(&packet[header_length..], declared, cut);
    let fragment = header.is_fragmenting_payload().then(|| Fragment {
        id: header.identification().into(),
        offset: usize::from(header.fragments_offset().value()) * 8,
        is_last: !header.more_fragments(),
    });
    let (source, destination) = (Ip::v4(header.source()), Ip::v4(header.destination()));
    Some((
        Datagram { source, destination, protocol: header.protocol().0, payload, missing },
        fragment,
    ))
}

fn ipv6(packet: &[u8], cut: u32) -> Option<(Datagram<'_>, Option<Fragment>)> {
    let header = Ipv6HeaderSlice::from_slice(packet).ok()?;
    let declared = Some(usize::from(header.payload_length())).filter(|&length| length != 0);
    let (mut payload, missing) = bounded(&packet[header.slice().len()..], declared, cut);
    let (mut protocol, mut fragment) = (header.next_header().0, None);
    while fragment.is_none() {
        let (next, length) = match protocol {
            0 | 43 | 60 => {
                let extension = Ipv6RawExtHeaderSlice::from_slice(payload).ok()?;
                (extension.next_header(), extension.slice().len())
            }
            44 => {
                let extension = Ipv6FragmentHeaderSlice::from_slice(payload).ok()?;
                fragment = extension.is_fragmenting_payload().then(|| Fragment {
                    id: extension.identification(),
                    offset: usize::from(extension.fragment_offset().value()) * 8,
                    is_last: !extension.more_fragments(),
                });
                (extension.next_header(), extension.slice().len())
            }
            _ => break,
        };
        (protocol, payload) = (next.0, &payload[length..]);
    }
    let (source, destination) = (Ip::v6(header.source()), Ip::v6(header.destination()));
    Some((Datagram { source, destination, protocol, payload, missing }, fragment))
}

#[inline(always)]
fn tcp(datagram: Datagram<'_>) -> Option<Packet<'_>> {
    segment(datagram).map(Packet::Tcp).or((datagram.missing > 0).then_some(Packet::CutTcp))
}

#[inline(always)]
fn segment(datagram: Datagram<'_>) -> Option<Addressed<'_>> {
    let header = TcpHeaderSlice::from_slice(datagram.payload).ok()?;
    Some(Addressed {
        source: (datagram.source, header.source_port()),
        destination: (datagram.destination, header.destination_port()),
        segment: Segment {
            sequence: header.sequence_number(),
            acknowledged: header.ack().then(|| header.acknowledgment_number()),
            syn: header.syn(),
            fin: header.fin(),
            rst: header.rst(),
            push: header.psh(),
            is_full: header.window_size() == 0,
            payload: &datagram.payload[header.slice().len()..],
            missing: datagram.missing,
        },
    })
}

fn tunnel(datagram: Datagram<'_>) -> Option<Layer<'_>> {
    let payload = datagram.payload;
    match datagram.protocol {
        4 | 41 => Some(Layer::Ip(payload)),
        47 => gre(payload),
        17 => match UdpHeaderSlice::from_slice(payload).ok()?.destination_port() {
            // VXLAN, on its own port and on Linux's older default.
            4789 | 8472 => Some(Layer::Ethernet(payload.get(16..)?)),
            // Geneve.
            6081 => {
                let options = usize::from(payload.get(8)? & 0x3F) * 4;
                Some(Layer::EtherType(halfword(payload, 10)?, payload.get(16 + options..)?))
            }
            _ => None,
        },
        _ => None,
    }
}

fn gre(packet: &[u8]) -> Option<Layer<'_>> {
    const CHECKSUM: u8 = 0x80;
    const KEY: u8 = 0x20;
    const SEQUENCE: u8 = 0x10;
    let flags = *packet.first()?;
    let inner =
        packet.get(4 + 4 * (flags & (CHECKSUM | KEY | SEQUENCE)).count_ones() as usize..)?;
    Some(match halfword(packet, 2)? {
        // ERSPAN type I has no sequence number and no header of its own; type II has both.
        0x88BE => Layer::Ethernet(inner.get(if flags & SEQUENCE == 0 { 0 } else { 8 }..)?),
        // The last bit of type III's header announces a sub-header.
        0x22EB => Layer::Ethernet(inner.get(12 + 8 * usize::from(inner.get(11)? & 1)..)?),
        ether_type => Layer::EtherType(ether_type, inner),
    })
}

/// A LINKTYPE number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LinkType(pub(crate) u16);

impl LinkType {
    pub(crate) const NULL: Self = Self(0);
    pub(crate) const ETHERNET: Self = Self(1);
    pub(crate) const RAW: Self = Self(101);
    pub(crate) const WIFI: Self = Self(105);
    pub(crate) const LINUX_SLL: Self = Self(113);
    pub(super) const PRISM: Self = Self(119);
    pub(crate) const RADIOTAP: Self = Self(127);
    pub(super) const AVS: Self = Self(163);
    pub(super) const PPI: Self = Self(192);
    pub(crate) const LINUX_SLL2: Self = Self(276);
}

// IP reassembly in bounded memory. A datagram that is given up shows as a gap in its TCP stream.

const LARGEST_DATAGRAM: usize = 65_535;
/// After this long an id may belong to another datagram.
const LIFETIME_SECONDS: u64 = 30;

struct Partial {
    key: (Ip, Ip, u32, u8),
    started: i64,
    bytes: Vec<u8>,
    filled: Spans,
    length: Option<usize>,
}

#[derive(Default)]
pub(super) struct Fragments {
    partials: VecDeque<Partial>,
}

impl Fragments {
    /// Takes one fragment, and returns the payload that it completes.
    pub(super) fn add(
        &mut self,
        datagram: &Datagram<'_>,
        fragment: Fragment,
        now: i64,
    ) -> Option<Vec<u8>> {
        let span = fragment.offset..fragment.offset + datagram.payload.len();
        if span.end > LARGEST_DATAGRAM || datagram.missing > 0 {
            return None;
        }
        let key = (datagram.source, datagram.destination, fragment.id, datagram.protocol);
        let is_ours = |partial: &Partial| {
            partial.key == key && partial.started.abs_diff(now) < LIFETIME_SECONDS
        };
        let at = self.partials.iter().rposition(is_ours).unwrap_or_else(|| {
            if self.partials.len() == limits::FRAGMENTED_DATAGRAMS {
                self.partials.pop_front();
            }
            self.partials.push_back(Partial {
                key,
                started: now,
                bytes: Vec::new(),
                filled: Spans::default(),
                length: None,
            });
            self.partials.len() - 1
        });
        let partial = &mut self.partials[at];
        if partial.filled.as_slice().len() >= limits::FRAGMENTS_PER_DATAGRAM {
            self.partials.remove(at);
            return None;
        }
        if partial.bytes.len() < span.end {
            partial.bytes.resize(span.end, 0);
        }
        partial.bytes[span.clone()].copy_from_slice(datagram.payload);
        partial.length = partial.length.or(fragment.is_last.then_some(span.end));
        partial.filled.add(span);

        let (length, first) = (partial.length?, partial.filled.as_slice().first()?);
        if first.start > 0 || first.end < length {
            return None;
        }
        let mut bytes = self.partials.remove(at)?.bytes;
        bytes.truncate(length);
        Some(bytes)
    }
}

// Frames that a capture calls Ethernet and that are not.
//
// Windows' pktmon gives that link type to whatever an adapter passes: 802.11 from Wi-Fi, and bare
// IP from a VPN or a mobile network. One file mixes them, so each frame is judged alone.

/// The link type that a frame really has, if that is not Ethernet. `cut` is how many bytes the
/// capture dropped.
pub(super) fn true_link(frame: &[u8], cut: u32) -> Option<LinkType> {
    let sent = frame.len() + cut as usize;
    let link = match body(frame) {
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

/// What a data frame carries.
pub(super) enum Body<'a> {
    /// An EtherType, and the packet that follows it.
    Packet(u16, &'a [u8]),
    Aggregate(Aggregate<'a>),
    Encrypted,
    /// One piece of a packet that the radio split.
    Fragment,
}

/// The packets of an A-MSDU, each with its EtherType.
#[derive(Clone, Copy)]
pub(super) struct Aggregate<'a>(&'a [u8]);

impl<'a> Iterator for Aggregate<'a> {
    type Item = (u16, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (&[.., high, low], rest) = self.0.split_first_chunk::<14>()?;
            let length = usize::from(u16::from_be_bytes([high, low]));
            self.0 = self.0.get((14 + length).next_multiple_of(4)..).unwrap_or_default();
            if let Some(packet) = snap(&rest[..length.min(rest.len())]) {
                return Some(packet);
            }
        }
    }
}

fn snap(bytes: &[u8]) -> Option<(u16, &[u8])> {
    let [0xAA, 0xAA, 3, 0, 0, 0 | 0xF8, high, low, packet @ ..] = bytes else { return None };
    Some((u16::from_be_bytes([*high, *low]), packet))
}

/// `None` for a frame with no data, such as a beacon.
pub(super) fn body(frame: &[u8]) -> Option<Body<'_>> {
    const BOTH_DISTRIBUTION_BITS: u8 = 0x03;
    const MORE_FRAGMENTS: u8 = 0x04;
    const PROTECTED: u8 = 0x40;
    const HAS_HT_CONTROL: u8 = 0x80;
    let &[kind @ (0x08 | 0x88), flags, .., fragment, _] = frame.first_chunk::<24>()? else {
        return None;
    };
    let mut length: usize =
        if flags & BOTH_DISTRIBUTION_BITS == BOTH_DISTRIBUTION_BITS { 30 } else { 24 };
    let has_qos = kind == 0x88;
    let is_aggregate = has_qos && frame.get(length)? & 0x80 != 0;
    if has_qos {
        length += if flags & HAS_HT_CONTROL == 0 { 2 } else { 6 };
    }
    if flags & MORE_FRAGMENTS != 0 || fragment & 0x0F != 0 {
        return Some(Body::Fragment);
    }
    // A driver may pad the header to a word. One that has decrypted a frame may leave it marked as
    // protected, with or without the cipher's header. So the SNAP header shows where the data starts.
    let is_protected = flags & PROTECTED != 0;
    let ciphers: &[usize] = if is_protected { &[0, 8, 4] } else { &[0] };
    let starts = ciphers.iter().flat_map(|cipher| {
        [length + cipher, length.next_multiple_of(4) + cipher].map(|start| frame.get(start..))
    });
    let found = starts.flatten().find_map(|data| match snap(data) {
        Some((ether_type, packet)) => Some(Body::Packet(ether_type, packet)),
        None => {
            snap(data.get(14..).filter(|_| is_aggregate)?).map(|_| Body::Aggregate(Aggregate(data)))
        }
    });
    found.or(is_protected.then_some(Body::Encrypted))
}

fn little_word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The frame after a radiotap header, unless the radio received it damaged.
pub(super) fn after_radiotap(packet: &[u8]) -> Option<&[u8]> {
    const HAS_TIMER: u32 = 0x01;
    const HAS_FLAGS: u32 = 0x02;
    const BAD_CHECKSUM: u8 = 0x40;
    let &[0, _, low, high] = packet.first_chunk()? else { return None };
    let (header, frame) = packet.split_at_checked(u16::from_le_bytes([low, high]).into())?;
    let (present, mut at) = (little_word(header, 4)?, 8);
    // The top bit of each word of presence bits announces another.
    while little_word(header, at - 4)? >> 31 == 1 {
        at += 4;
    }
    if present & HAS_TIMER != 0 {
        at = at.next_multiple_of(8) + 8;
    }
    (present & HAS_FLAGS == 0 || header.get(at)? & BAD_CHECKSUM == 0).then_some(frame)
}

/// The frame after a Prism or AVS header. Some drivers give the second the link type of the first.
pub(super) fn after_prism(packet: &[u8]) -> Option<&[u8]> {
    // Prism's length is in the byte order of the machine that captured.
    let length = little_word(packet, 4)?;
    packet.get(length.min(length.swap_bytes()) as usize..)
}

/// The link type that a PPI header names, and the frame after it.
pub(super) fn after_ppi(packet: &[u8]) -> Option<(u16, &[u8])> {
    let &[0, _, low, high, link_low, link_high, 0, 0] = packet.first_chunk()? else { return None };
    let frame = packet.get(u16::from_le_bytes([low, high]).into()..)?;
    Some((u16::from_le_bytes([link_low, link_high]), frame))
}
