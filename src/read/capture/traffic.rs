//! Takes the packets of one or more files, and reports what is wrong with the capture as a whole.

use super::cleartext::Shared;
use super::flows::{Flows, Key};
use super::packet::{
    Addressed, Aggregate, Datagram, Fragments, Packet, Unread, dissect, dissect_datagram,
    dissect_typed,
};
use super::tls::Keys;
use super::{KeyLog, LinkType};
use crate::base::text::counted;
use crate::base::{Finding, FindingCode, NANOS_PER_SECOND, Place, Side, Timestamp};
use crate::read::wire::{SessionWire, Slots, StandIns, Wire};

pub(crate) struct Traffic<'a> {
    flows: Flows<'a>,
    fragments: Fragments,
    /// How many fragmented tunnels the packet in hand lies in.
    fragment_depth: u8,
    first_time: Option<Timestamp>,
    is_new_file: bool,
    reported_snap_length: bool,
    reported_links: Vec<LinkType>,
    /// How many frames there were of each of the first few framings that are not read.
    unread: Vec<(Unread, u64)>,
}

impl<'a> Traffic<'a> {
    /// For packets from a dump, which are taken for TN3270 on less evidence. `first_sender` is
    /// who sent a connection's first data, if the user says.
    pub(crate) fn pasted(key_log: &'a KeyLog, first_sender: Option<Side>) -> Self {
        let mut traffic = Self::new(key_log);
        (traffic.flows.shared.pasted, traffic.flows.shared.first_sender) = (true, first_sender);
        traffic
    }

    /// Some of the dump could not be read as packets.
    pub(crate) fn lose_some(&mut self) {
        self.flows.shared.lost_some = true;
    }

    pub(crate) fn new(key_log: &'a KeyLog) -> Self {
        let shared = Shared {
            slots: Slots::default(),
            keys: Keys::new(key_log),
            pasted: false,
            lost_some: false,
            has_made_up_tcp: false,
            stand_ins: Default::default(),
            first_sender: None,
            refused_a_session: false,
        };
        Self {
            flows: Flows::new(shared),
            fragments: Fragments::default(),
            fragment_depth: 0,
            first_time: None,
            is_new_file: true,
            reported_snap_length: false,
            reported_links: Vec::new(),
            unread: Vec::new(),
        }
    }

    pub(crate) fn slots(&mut self) -> &mut Slots {
        &mut self.flows.shared.slots
    }

    /// Sessions carry on into a file that starts no earlier than the last one ended.
    pub(crate) fn start_file(&mut self, is_live: bool) {
        self.flows.shared.keys.is_live = is_live;
        self.set_made_up_tcp(false);
        self.flows.shared.stand_ins.clear();
        (self.is_new_file, self.reported_snap_length) = (true, false);
    }

    /// Says whether the TCP headers of the next packets are made up.
    #[inline]
    pub(super) fn set_made_up_tcp(&mut self, is_made_up: bool) {
        self.flows.shared.has_made_up_tcp = is_made_up;
    }

    /// Takes what the comments of the next packet say.
    pub(super) fn expect_stand_ins(&mut self, frame: u64, found: StandIns) {
        /// Those of packets that reach no session are never taken.
        const MOST_WAITING: usize = 1024;
        let waiting = &mut self.flows.shared.stand_ins;
        if waiting.len() == MOST_WAITING {
            waiting.pop_first();
        }
        waiting.insert(frame, found);
    }

    pub(super) fn add_secrets(&mut self, key_log: &[u8]) {
        self.flows.shared.keys.add_embedded(key_log);
    }

    /// Takes one frame, of which the capture dropped `cut` bytes.
    #[inline(never)]
    pub(crate) fn packet(
        &mut self,
        link: LinkType,
        frame: &[u8],
        cut: u32,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        if std::mem::take(&mut self.is_new_file) {
            self.join_files(place.time(), wire);
        }
        self.flows.captured_until = place.time();
        match dissect(link, frame, cut) {
            Some(Packet::UnknownLink) => self.unknown_link(link, place, wire),
            Some(packet) => self.dissected(packet, frame.len(), place, wire),
            None => {}
        }
    }

    #[cold]
    fn join_files(&mut self, start: Option<Timestamp>, wire: &mut dyn Wire) {
        /// After a longer silence between two files, nobody may have been capturing.
        const LONGEST_PAUSE: u64 = 10 * NANOS_PER_SECOND as u64;
        let end = self.flows.captured_until;
        self.first_time = start;
        if start < end {
            self.finish(wire);
        } else if let Some((end, start)) = end.zip(start)
            && start.nanos_since(end) > LONGEST_PAUSE
        {
            self.flows.breaks.push(end);
        }
    }

    /// The time of the first packet in the latest file that had any.
    pub(crate) fn first_time(&self) -> Option<Timestamp> {
        self.first_time
    }

    #[inline(always)]
    fn dissected(
        &mut self,
        packet: Packet<'_>,
        captured: usize,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        let is_cut = match packet {
            Packet::Tcp(Addressed { source, destination, segment }) => {
                let (key, from) = Key::new(source, destination);
                self.flows.segment(key, from, &segment, place, wire) && segment.missing > 0
            }
            Packet::Fragment(datagram, fragment) => {
                let second = place.time().map_or(0, Timestamp::unix_seconds);
                if let Some(payload) = self.fragments.add(&datagram, fragment, second) {
                    self.reassembled(Datagram { payload: &payload, ..datagram }, place, wire);
                }
                datagram.missing > 0 && datagram.protocol == 6
            }
            Packet::Aggregate(packets) => return self.aggregate(packets, captured, place, wire),
            Packet::CutTcp => true,
            Packet::UnknownLink => false,
            Packet::Unread(kind) => return self.count_unread(kind),
        };
        if is_cut && !std::mem::replace(&mut self.reported_snap_length, true) {
            let message = format!(
                "packets are cut by a snap length (this one at {captured} bytes), so records are incomplete and screens unknown. \
                 Capture whole packets: `tcpdump -s 0`, `pktmon start --capture --pkt-size 0`, or on z/OS trace with FULL and export with SNIFFER(65535 TCPDUMP), \
                 whose default cuts at 200 bytes"
            );
            SessionWire::new(wire, place).finding(Finding::new(FindingCode::SnapLength, message));
        }
    }

    #[inline(never)]
    fn reassembled(&mut self, datagram: Datagram<'_>, place: Place, wire: &mut dyn Wire) {
        const DEEPEST: u8 = 4;
        if self.fragment_depth < DEEPEST
            && let Some(packet) = dissect_datagram(datagram)
        {
            self.fragment_depth += 1;
            self.dissected(packet, datagram.payload.len(), place, wire);
            self.fragment_depth -= 1;
        }
    }

    #[inline(never)]
    fn aggregate(
        &mut self,
        packets: Aggregate<'_>,
        captured: usize,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        for packet in
            packets.filter_map(|(ether_type, packet)| dissect_typed(ether_type, packet, 0))
        {
            self.dissected(packet, captured, place, wire);
        }
    }

    fn unknown_link(&mut self, link: LinkType, place: Place, wire: &mut dyn Wire) {
        if self.reported_links.len() < 16 && !self.reported_links.contains(&link) {
            self.reported_links.push(link);
            let message = format!(
                "packets of link type {} ({}) are passed over; Ethernet, Wi-Fi, loopback, raw IP, SLL and SLL2 are read",
                link.0,
                pcap_parser::Linktype(link.0.into())
            );
            SessionWire::new(wire, place)
                .finding(Finding::new(FindingCode::UnsupportedLink, message));
        }
    }

    #[cold]
    fn count_unread(&mut self, kind: Unread) {
        match self.unread.iter().position(|&(known, _)| known == kind) {
            Some(at) => self.unread[at].1 += 1,
            None if self.unread.len() < 16 => self.unread.push((kind, 1)),
            None => {}
        }
    }

    /// Says where the sessions may be, if none was found.
    pub(crate) fn report_unread(&mut self, wire: &mut dyn Wire) {
        if self.unread.is_empty() || self.slots().has_had_session() {
            return;
        }
        let named = |(kind, count): (Unread, u64)| {
            format!("{} of {kind}", counted(count as usize, "frame"))
        };
        let kinds: Vec<_> = self.unread.drain(..).map(named).collect();
        let message = format!(
            "no session was found, but some framing is not read: {}. Capture nearer to the terminal or the host",
            kinds.join(", ")
        );
        SessionWire::new(wire, Place::default())
            .finding(Finding::new(FindingCode::UnsupportedLink, message));
    }

    /// Ends every connection.
    pub(crate) fn finish(&mut self, wire: &mut dyn Wire) {
        self.flows.finish(wire);
        self.fragments = Fragments::default();
    }
}
