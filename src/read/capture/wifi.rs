//! IEEE 802.11 data frames, and the radio headers that monitor mode puts before them.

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
