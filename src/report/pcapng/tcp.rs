//! A TCP connection with no fault in it, which carries what a real one delivered.

use std::collections::VecDeque;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use etherparse::{PacketBuilder, TcpHeader, TcpOptionElement};
use pcap_parser::{
    EnhancedPacketBlock, InterfaceDescriptionBlock, Linktype, OptionCode, PcapNGOption,
    SectionHeaderBlock, ToVec,
};

use crate::base::{Side, Timestamp};
use crate::read::capture::{MADE_UP_TCP, UNTIMED_INTERFACE};
use crate::read::wire::{Ending, SequenceNumber, StandIns, TcpPosition};
use crate::session::Session;

/// Wireshark dissects a 3270 record only if it lies in one segment.
const LONGEST_SEGMENT: usize = 60_000;
/// Past this, an end is taken to have the oldest of them.
const MOST_UNACKNOWLEDGED: usize = 256;

/// One direction.
struct Half {
    address: SocketAddr,
    next: u32,
    /// How far the other end has acknowledged it.
    acknowledged: u32,
    /// Where each message that the other end lacks ends: in the real stream, and in this one.
    unacknowledged: VecDeque<(Option<SequenceNumber>, u32)>,
}

pub struct Connection {
    /// By side.
    halves: [Half; 2],
    /// For the next packet.
    pub(super) comment: String,
    pub(super) stand_ins: StandIns,
    /// `None` until the session's first message shows it.
    pub(super) kind: Option<Tcp>,
}

/// Where packets are written, and the time that they get.
pub(super) struct Packets<'a> {
    pub(super) time: Option<Timestamp>,
    pub(super) bytes: &'a mut Vec<u8>,
}

impl Connection {
    /// A session from a trace or dump gets addresses that RFC 5737 sets aside for examples.
    pub(super) fn new(session: &Session, kind: Option<Tcp>) -> Self {
        let host = session.host.unwrap_or((Ipv4Addr::new(192, 0, 2, 1), 23).into());
        let port = 49_152 + (session.number % 16_384) as u16;
        let client = session.client.unwrap_or((Ipv4Addr::new(198, 51, 100, 1), port).into());
        // Sessions between the same ports must lie far apart.
        let first = (session.number as u32).wrapping_mul(0x9E37_79B9);
        let half = |address| Half {
            address,
            next: first,
            acknowledged: first,
            unacknowledged: VecDeque::new(),
        };
        Self {
            halves: [host, client].map(half),
            comment: String::new(),
            stand_ins: StandIns::default(),
            kind,
        }
    }

    pub(super) fn shake_hands(&mut self, out: &mut Packets<'_>) {
        for from in [Side::Terminal, Side::Host] {
            self.segment(from, &[], 0, out, |header| {
                (header.syn, header.ack) = (true, from == Side::Host);
                header.acknowledgment_number *= u32::from(header.ack);
                // Two options fit any header.
                let _ = header.set_options(&[
                    TcpOptionElement::MaximumSegmentSize(LONGEST_SEGMENT as u16),
                    TcpOptionElement::WindowScale(14),
                ]);
            });
            self.halves[from as usize].acknowledged = self.halves[from as usize].next;
        }
        self.segment(Side::Terminal, &[], 0, out, |_| {});
    }

    /// Lets a side have what it really had, or everything if that is not known. Returns whether that is more than before.
    fn receive(&mut self, by: Side, real: Option<SequenceNumber>) -> bool {
        let half = &mut self.halves[by.other() as usize];
        let before = half.acknowledged;
        while let Some(&(end, ours)) = half.unacknowledged.front()
            && (half.unacknowledged.len() > MOST_UNACKNOWLEDGED
                || !end.zip(real).is_some_and(|(end, real)| end.is_beyond(real)))
        {
            half.acknowledged = ours;
            half.unacknowledged.pop_front();
        }
        half.acknowledged != before
    }

    pub(super) fn acknowledge(&mut self, from: Side, tcp: TcpPosition, out: &mut Packets<'_>) {
        if self.receive(from, tcp.acknowledged) {
            self.segment(from, &[], 0, out, |_| {});
        }
    }

    /// The comment goes on the last segment, which completes the bytes.
    pub(super) fn send(
        &mut self,
        from: Side,
        bytes: &[u8],
        tcp: TcpPosition,
        out: &mut Packets<'_>,
    ) {
        self.receive(from, tcp.acknowledged);
        let (mut comment, mut parts) =
            (std::mem::take(&mut self.comment), bytes.chunks(LONGEST_SEGMENT).peekable());
        while let Some(part) = parts.next() {
            if parts.peek().is_none() {
                self.comment = std::mem::take(&mut comment);
            }
            self.segment(from, part, 0, out, |header| header.psh = true);
        }
        self.comment += &comment;
        self.await_acknowledgement(from, tcp.end);
    }

    /// Leaves a hole, which the other end acknowledges.
    pub(super) fn skip(&mut self, from: Side, count: u64, out: &mut Packets<'_>) {
        let half = &mut self.halves[from as usize];
        half.next = half.next.wrapping_add(count as u32);
        self.await_acknowledgement(from, None);
        self.acknowledge(from.other(), TcpPosition::default(), out);
    }

    /// Writes a packet that lacks its one byte of data, as if a snap length had taken it.
    pub(super) fn cut(&mut self, from: Side, out: &mut Packets<'_>) {
        self.segment(from, &[0], 1, out, |header| header.psh = true);
        self.await_acknowledgement(from, None);
    }

    fn await_acknowledgement(&mut self, from: Side, real_end: Option<SequenceNumber>) {
        let half = &mut self.halves[from as usize];
        if half.unacknowledged.len() > MOST_UNACKNOWLEDGED {
            half.unacknowledged.pop_back();
        }
        half.unacknowledged.push_back((real_end, half.next));
    }

    pub(super) fn close(&mut self, ending: Ending, out: &mut Packets<'_>) {
        let Some(by) = ending.by else { return };
        if ending.is_reset {
            return self.segment(by, &[], 0, out, |header| header.rst = true);
        }
        // An end that never acknowledged the last data may be dead, and must not be made to answer.
        let is_heard = self.halves[by as usize].unacknowledged.is_empty();
        self.segment(by, &[], 0, out, |header| header.fin = true);
        if is_heard || by == Side::Host {
            self.halves[by as usize].acknowledged = self.halves[by as usize].next;
            self.segment(by.other(), &[], 0, out, |header| header.fin = true);
            self.halves[by.other() as usize].acknowledged = self.halves[by.other() as usize].next;
            self.segment(by, &[], 0, out, |_| {});
        }
    }

    fn segment(
        &mut self,
        from: Side,
        payload: &[u8],
        cut: usize,
        out: &mut Packets<'_>,
        adjust: impl FnOnce(&mut TcpHeader),
    ) {
        const HOPS: u8 = 64;
        let [own, other] = [from, from.other()].map(|side| &self.halves[side as usize]);
        let mut header =
            TcpHeader::new(own.address.port(), other.address.port(), own.next, u16::MAX);
        (header.ack, header.acknowledgment_number) = (true, other.acknowledged);
        adjust(&mut header);
        let length = payload.len() as u32 + u32::from(header.syn || header.fin);
        let link = PacketBuilder::ethernet2(
            [2, 0, 0, 0, 0, 1 + from as u8],
            [2, 0, 0, 0, 0, 1 + from.other() as u8],
        );
        let six = |address| match address {
            IpAddr::V4(four) => four.to_ipv6_mapped().octets(),
            IpAddr::V6(six) => six.octets(),
        };
        let network = match (own.address.ip(), other.address.ip()) {
            (IpAddr::V4(source), IpAddr::V4(destination)) => {
                link.ipv4(source.octets(), destination.octets(), HOPS)
            }
            (source, destination) => link.ipv6(six(source), six(destination), HOPS),
        };
        let mut frame = Vec::with_capacity(payload.len() + 100);
        // A segment always fits an IP packet, and writing to memory cannot fail.
        let _ = network.tcp_header(header).write(&mut frame, payload);
        let kind = self.kind.unwrap_or_default();
        let stand_ins = Vec::from_iter(std::mem::take(&mut self.stand_ins).comments());
        let comments =
            [self.comment.trim_end()].into_iter().chain(stand_ins.iter().map(String::as_str));
        packet(&frame, cut, out.time, kind, comments, out.bytes);
        self.comment.clear();
        self.halves[from as usize].next = self.halves[from as usize].next.wrapping_add(length);
    }
}

/// An option's length has 16 bits, and nobody reads more than this in Wireshark.
const LONGEST_COMMENT: usize = 16 * 1024;

fn option(code: OptionCode, text: &str) -> PcapNGOption<'_> {
    let value = &text.as_bytes()[..text.floor_char_boundary(LONGEST_COMMENT)];
    PcapNGOption { code, len: value.len() as u16, value: value.into() }
}

/// The fields that are 0 here are worked out as it is written.
fn write(mut block: impl ToVec, out: &mut Vec<u8>) {
    out.extend(block.to_vec().expect("memory takes every write"));
}

/// What a packet's TCP header rests on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Tcp {
    /// The TCP of the whole file: a capture's, or the relay's, which its interface's name gives away.
    #[default]
    OfFile,
    /// Nothing, because the input had no TCP for this session.
    MadeUp,
}

/// The section header and the Ethernet interfaces: for each kind of [`Tcp`] in turn, one for packets
/// with a time and one for those without.
pub(super) fn start(comment: &str, interface: &str, kinds: &[Tcp]) -> Vec<u8> {
    const NANOSECONDS: u8 = 9;
    let (mut out, application) = (Vec::new(), concat!("dissect3270 ", env!("CARGO_PKG_VERSION")));
    let section = SectionHeaderBlock {
        block_type: 0,
        block_len1: 0,
        bom: 0,
        major_version: 0,
        minor_version: 0,
        section_len: -1,
        options: vec![
            option(OptionCode::Comment, comment),
            option(OptionCode::ShbUserAppl, application),
        ],
        block_len2: 0,
    };
    write(section, &mut out);
    for &kind in kinds {
        for name in [interface, UNTIMED_INTERFACE] {
            let name = [name, if kind == Tcp::MadeUp { MADE_UP_TCP } else { "" }].concat();
            let interface = InterfaceDescriptionBlock {
                block_type: 0,
                block_len1: 0,
                linktype: Linktype::ETHERNET,
                reserved: 0,
                snaplen: 0,
                options: vec![option(OptionCode::IfName, &name)],
                block_len2: 0,
                if_tsresol: NANOSECONDS,
                if_tsoffset: 0,
            };
            write(interface, &mut out);
        }
    }
    out
}

/// A frame, less its last `cut` bytes.
pub(super) fn packet<'a>(
    frame: &[u8],
    cut: usize,
    time: Option<Timestamp>,
    tcp: Tcp,
    comments: impl IntoIterator<Item = &'a str>,
    out: &mut Vec<u8>,
) {
    let nanos = time.and_then(|time| u64::try_from(time.unix_nanos()).ok());
    let (ticks, kept) = (nanos.unwrap_or(0), &frame[..frame.len() - cut]);
    let comments = comments.into_iter().filter(|text| !text.is_empty());
    let packet = EnhancedPacketBlock {
        block_type: 0,
        block_len1: 0,
        if_id: 2 * tcp as u32 + u32::from(nanos.is_none()),
        ts_high: (ticks >> 32) as u32,
        ts_low: ticks as u32,
        caplen: kept.len() as u32,
        origlen: frame.len() as u32,
        data: kept,
        options: comments.map(|text| option(OptionCode::Comment, text)).collect(),
        block_len2: 0,
    };
    write(packet, out);
}
