//! Builds small captures, one packet at a time.

use crate::support::bytes;

pub const SYN: u8 = 0x02;
pub const ACK: u8 = 0x10;
pub const FIN: u8 = 0x11;
pub const RST: u8 = 0x14;

pub const NEGOTIATION: [&str; 5] =
    ["< FFFD18", "> FFFB18", "< FFFA1801FFF0", "> FFFA1800 \"IBM-3278-2 FFF0", "< FFFD19FFFB19"];

#[derive(Clone)]
pub struct Packet {
    pub from_host: bool,
    pub client: u32,
    pub port: u16,
    pub sequence: u32,
    pub acknowledged: u32,
    pub flags: u8,
    pub payload: Vec<u8>,
    /// In milliseconds.
    pub time: u64,
    /// How much of the payload is captured.
    pub kept: usize,
    pub window: u16,
}

/// A connection from client number `client`, with its handshake. Lines are as in `support::dump`.
pub fn connection(client: u32, port: u16, lines: &[&str]) -> Vec<Packet> {
    let mut next = [1000, 5000];
    let handshake = [(false, SYN, Vec::new()), (true, SYN | ACK, Vec::new())];
    let data = lines.iter().map(|line| (line.starts_with('<'), ACK | 0x08, bytes(&line[1..])));
    let packet = |(time, (from_host, flags, payload)): (u64, (bool, u8, Vec<u8>))| {
        let (own, other) = (usize::from(from_host), usize::from(!from_host));
        let sequence = next[own];
        next[own] += payload.len() as u32 + u32::from(flags & SYN != 0);
        Packet {
            from_host,
            client,
            port,
            sequence,
            acknowledged: next[other],
            flags,
            payload,
            time: time * 10,
            kept: usize::MAX,
            window: u16::MAX,
        }
    };
    (0..).zip(handshake.into_iter().chain(data)).map(packet).collect()
}

/// A TN3270 session on port 23. Its first record is packet 7, counted from 0.
pub fn session(lines: &[&str]) -> Vec<Packet> {
    connection(1, 23, &[&NEGOTIATION, lines].concat())
}

/// A session of records, each of which gets its IAC EOR.
pub fn records(lines: &[&str]) -> Vec<Packet> {
    records_of(1, lines)
}

/// The same from client number `client`.
pub fn records_of(client: u32, lines: &[&str]) -> Vec<Packet> {
    let framed: Vec<_> = lines.iter().map(|line| format!("{line} FFEF")).collect();
    let lines: Vec<_> = NEGOTIATION.into_iter().chain(framed.iter().map(String::as_str)).collect();
    connection(client, 23, &lines)
}

/// The bare acknowledgement of a packet, so many milliseconds after it.
pub fn receipt(packet: &Packet, delay: u64) -> Packet {
    Packet {
        from_host: !packet.from_host,
        sequence: packet.acknowledged,
        acknowledged: packet.sequence + packet.payload.len() as u32,
        flags: ACK,
        payload: Vec::new(),
        time: packet.time + delay,
        ..packet.clone()
    }
}

/// Makes the packets from one on so many milliseconds later.
pub fn delay(packets: &mut [Packet], from: usize, by: u64) {
    packets[from..].iter_mut().for_each(|packet| packet.time += by);
}

/// Adds a FIN from each end.
pub fn closed(mut packets: Vec<Packet>) -> Vec<Packet> {
    let last = packets.last().unwrap().clone();
    let end = last.sequence + last.payload.len() as u32;
    packets.push(Packet { sequence: end, flags: FIN, payload: Vec::new(), ..last.clone() });
    packets.push(Packet {
        from_host: !last.from_host,
        sequence: last.acknowledged,
        acknowledged: end + 1,
        flags: FIN,
        payload: Vec::new(),
        ..last
    });
    packets
}

pub fn pcap<'a>(packets: impl IntoIterator<Item = &'a Packet>) -> Vec<u8> {
    let mut file = bytes("D4C3B2A1 02000400 00000000 00000000 FFFF0000 65000000");
    for packet in packets {
        let mut ends = [
            ((0x0A00_0000 + packet.client).to_be_bytes(), 50_000_u16.to_be_bytes()),
            ([192, 0, 2, 1], packet.port.to_be_bytes()),
        ];
        ends.rotate_left(packet.from_host.into());
        let (length, kept) =
            (40 + packet.payload.len() as u32, packet.kept.min(packet.payload.len()));
        let seconds = 1_750_000_000 + (packet.time / 1000) as u32;
        file.extend(
            [seconds, (packet.time % 1000) as u32 * 1000, 40 + kept as u32, length]
                .map(u32::to_le_bytes)
                .concat(),
        );
        file.extend(
            [
                &(0x4500_0000 | length).to_be_bytes()[..],
                &[0, 0, 0, 0, 64, 6, 0, 0],
                &ends[0].0,
                &ends[1].0,
                &ends[0].1,
                &ends[1].1,
            ]
            .concat(),
        );
        file.extend(
            [
                packet.sequence,
                packet.acknowledged,
                0x5000_0000 | u32::from(packet.window) | u32::from(packet.flags) << 16,
                0,
            ]
            .map(u32::to_be_bytes)
            .concat(),
        );
        file.extend(&packet.payload[..kept]);
    }
    file
}
