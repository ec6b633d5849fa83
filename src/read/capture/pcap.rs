//! The classic pcap format.

use std::io;

use pcap_parser::{parse_pcap_frame, parse_pcap_frame_be, parse_pcap_header};

use super::{LinkType, STOPPED, Traffic, Window};
use crate::base::{Error, Finding, FindingCode, NANOS_PER_SECOND, Place, Timestamp, limits};
use crate::read::wire::{SessionWire, Wire};

/// Why a file was not read to its end.
pub(super) enum Damage {
    Cut,
    Unreadable(io::Error),
    Oversize(usize),
    Malformed(&'static str),
}

impl From<io::Error> for Damage {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error)
    }
}

impl Damage {
    pub(super) fn report(self, frames_read: u64, window: &Window<'_>, wire: &mut dyn Wire) {
        let (code, cause) = match self {
            _ if wire.is_closed() => return,
            Self::Unreadable(error) if error.kind() == STOPPED => return,
            Self::Cut => (
                FindingCode::DamagedFile,
                "the file ends in the middle of a packet or block".to_owned(),
            ),
            Self::Unreadable(error) if error.kind() == io::ErrorKind::FileTooLarge => {
                (FindingCode::Limit, error.to_string())
            }
            Self::Unreadable(error) => (FindingCode::DamagedFile, error.to_string()),
            Self::Malformed(what) => (FindingCode::DamagedFile, what.to_owned()),
            Self::Oversize(length) => (
                FindingCode::Limit,
                format!(
                    "a packet or block claims {length} bytes, over the limit of {}; the file may be damaged",
                    limits::BLOCK_BYTES
                ),
            ),
        };
        let message = format!(
            "reading stopped at byte {}, after frame {frames_read}: {cause}",
            window.offset()
        );
        SessionWire::new(wire, Place::at_frame(frames_read + 1, None))
            .finding(Finding::new(code, message));
    }
}

/// Brings a header of `length` bytes into view. False at a clean end of the file.
#[inline]
pub(super) fn next_header(
    window: &mut Window<'_>,
    length: usize,
    wire: &mut dyn Wire,
) -> Result<bool, Damage> {
    match window.need(length, wire)? {
        false if !window.bytes().is_empty() => Err(Damage::Cut),
        more => Ok(more),
    }
}

#[inline]
pub(super) fn whole_block(
    window: &mut Window<'_>,
    length: usize,
    wire: &mut dyn Wire,
) -> Result<(), Damage> {
    if length > limits::BLOCK_BYTES {
        return Err(Damage::Oversize(length));
    }
    if window.need(length, wire)? { Ok(()) } else { Err(Damage::Cut) }
}

pub(crate) fn read_pcap(
    window: &mut Window<'_>,
    traffic: &mut Traffic<'_>,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    const FILE_HEADER: usize = 24;
    window.need(FILE_HEADER, wire).map_err(Error::new)?;
    // The parser knows the modified format only in little-endian files.
    let is_big_modified = window.bytes().starts_with(&[0xA1, 0xB2, 0xCD, 0x34]);
    let mut start = window.bytes()[..window.bytes().len().min(FILE_HEADER)].to_vec();
    if is_big_modified {
        start[2..4].copy_from_slice(&[0xC3, 0xD4]);
    }
    let Ok((_, header)) = parse_pcap_header(&start) else {
        return Err(Error::new("the pcap file header is cut short or not understood"));
    };
    window.consume(FILE_HEADER);
    // The high bits of the link type say whether frames end in a check sequence.
    let link = LinkType(header.network.0 as u16);
    // AIX's tcpdump writes version 2.2, with SNMP's interface types and with nanoseconds.
    let on_aix = match (header.version_major, header.version_minor, link.0) {
        (2, 2, 6) => Some(LinkType::ETHERNET),
        (2, 2, 24) => Some(LinkType::NULL),
        _ => None,
    };
    let link = on_aix.unwrap_or(link);
    let big_endian = header.is_bigendian();
    let nanos_per_tick =
        if header.is_nanosecond_precision() || on_aix.is_some() { 1 } else { 1000 };
    let packet_header = if header.is_modified_format() || is_big_modified { 24 } else { 16 };

    let mut frames = 0;
    let mut read_packets = || {
        while next_header(window, packet_header, wire)? {
            let captured = word(&window.bytes()[8..12], big_endian) as usize;
            let length = packet_header + captured;
            whole_block(window, length, wire)?;
            let block = &window.bytes()[..length];
            let parsed =
                if big_endian { parse_pcap_frame_be(block) } else { parse_pcap_frame(block) };
            let (_, packet) =
                parsed.map_err(|_| Damage::Malformed("a packet header is damaged"))?;
            frames += 1;
            let nanos = i64::from(packet.ts_sec) * NANOS_PER_SECOND
                + i64::from(packet.ts_usec) * nanos_per_tick;
            let place = Place::at_frame(frames, Some(Timestamp::from_unix_nanos(nanos)));
            let cut = packet.origlen.saturating_sub(packet.caplen);
            traffic.packet(link, &block[packet_header..], cut, place, wire);
            window.consume(length);
        }
        Ok::<(), Damage>(())
    };
    if let Err(damage) = read_packets() {
        damage.report(frames, window, wire);
    }
    Ok(())
}

/// A number of the file's own, in the file's byte order.
pub(super) fn word(bytes: &[u8], big_endian: bool) -> u32 {
    let bytes = bytes.first_chunk().copied().unwrap_or_default();
    if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
}
