//! Packets in time, between any two ends.

use dissect3270::Side;

pub(crate) const FIN: u8 = 0x01;
pub(crate) const SYN: u8 = 0x02;
pub(crate) const RST: u8 = 0x04;
pub(crate) const ACK: u8 = 0x10;
/// The second at which every timeline starts.
pub(crate) const START: u32 = 1_750_000_000;

#[derive(Clone)]
pub(crate) struct Frame {
    /// In milliseconds.
    pub(crate) time: u64,
    /// An IPv4 packet, which may be shorter than it says.
    pub(crate) bytes: Vec<u8>,
}

/// Records one connection between 192.0.2.1 and 10.0.0.7.
pub(crate) struct Timeline {
    pub(crate) frames: Vec<Frame>,
    pub(crate) now: u64,
    /// The next sequence number of each side.
    pub(crate) next: [u32; 2],
    ports: [u16; 2],
}

impl Timeline {
    /// The host's port comes first.
    pub(crate) fn new(ports: [u16; 2], first_sequence: u32) -> Self {
        Self { frames: Vec::new(), now: 0, next: [first_sequence, !first_sequence], ports }
    }

    /// `lag` is how many bytes of the other side the sender lacks.
    pub(crate) fn send(&mut self, from: Side, flags: u8, lag: usize, window: u16, payload: &[u8]) {
        let (own, other) = (from as usize, from.other() as usize);
        let (addresses, ports) = ([0xC000_0201, 0x0A00_0007], self.ports.map(u32::from));
        let words = [
            0x4500_0028 + payload.len() as u32,
            0,
            0x4006_0000,
            addresses[own],
            addresses[other],
            ports[own] << 16 | ports[other],
            self.next[own],
            self.next[other].wrapping_sub(lag as u32),
            0x5000_0000 | u32::from(flags) << 16 | u32::from(window),
            0,
        ];
        let bytes = [words.map(u32::to_be_bytes).as_flattened(), payload].concat();
        self.frames.push(Frame { time: self.now, bytes });
        self.skip(from, payload.len() as i32 + i32::from(flags & (SYN | FIN) != 0));
    }

    pub(crate) fn data(&mut self, from: Side, payload: &[u8]) {
        self.send(from, ACK, 0, 9, payload);
    }

    pub(crate) fn signal(&mut self, from: Side, flags: u8) {
        self.send(from, flags, 0, 9, &[]);
    }

    pub(crate) fn connect(&mut self) {
        self.signal(Side::Terminal, SYN);
        self.signal(Side::Host, SYN | ACK);
    }

    /// Moves a side's sequence number on or back, with no packet.
    pub(crate) fn skip(&mut self, side: Side, count: i32) {
        self.next[side as usize] = self.next[side as usize].wrapping_add_signed(count);
    }
}

/// A pcap file of raw IP.
pub(crate) fn pcap(frames: &[Frame]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, 101].map(u32::to_le_bytes).concat();
    for Frame { time, bytes } in frames {
        let sent = u16::from_be_bytes([bytes[2], bytes[3]]).into();
        let header =
            [START + (time / 1000) as u32, (time % 1000) as u32 * 1000, bytes.len() as u32, sent];
        file.extend(header.map(u32::to_le_bytes).as_flattened());
        file.extend(bytes);
    }
    file
}
