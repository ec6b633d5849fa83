//! The pcapng format.

use pcap_parser::{
    Block, InterfaceDescriptionBlock, OptionCode, SecretsType, parse_block_be, parse_block_le,
};

use super::pcap::{Damage, next_header, whole_block, word};
use super::{LinkType, Traffic, Window};
use crate::base::{Error, NANOS_PER_SECOND, Place, Timestamp, limits};
use crate::read::wire::{StandIns, Wire};

pub(super) const SECTION_HEADER: u32 = 0x0A0D_0D0A;
const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;
const SECRETS: u32 = 10;
/// Journal entries and custom blocks, to which Wireshark gives frame numbers.
const NUMBERED: [u32; 3] = [9, 0xBAD, 0x4000_0BAD];

/// A packet with a comment must have a time. Ours that have none come from an interface of this name.
pub(crate) const UNTIMED_INTERFACE: &str = "rebuilt by dissect3270, with no times";

/// The packets of `record` come from an interface of this name.
pub(crate) const RELAYED_INTERFACE: &str = "relayed by dissect3270";

/// Ends the name of an interface whose sessions were rebuilt from an input that had no TCP.
pub(crate) const MADE_UP_TCP: &str = " (made-up TCP)";

struct Interface {
    has_made_up_tcp: bool,
    has_times: bool,
    link: LinkType,
    snap_length: u32,
    ticks_per_second: u128,
    offset_seconds: i64,
}

impl Interface {
    /// The parser refuses binary resolutions and misreads big-endian offsets, so the options are
    /// read here.
    fn new(block: &InterfaceDescriptionBlock<'_>, big_endian: bool) -> Self {
        let option = |code| {
            block.options.iter().find(|option| option.code == code).map(|option| &*option.value)
        };
        let resolution =
            option(OptionCode::IfTsresol).and_then(|value| value.first().copied()).unwrap_or(6);
        let base: u128 = if resolution & 0x80 == 0 { 10 } else { 2 };
        let offset = option(OptionCode::IfTsoffset).and_then(|value| value.first_chunk().copied());
        let name = option(OptionCode::IfName).unwrap_or_default();
        Self {
            has_made_up_tcp: name.starts_with(RELAYED_INTERFACE.as_bytes())
                || memchr::memmem::find(name, MADE_UP_TCP.as_bytes()).is_some(),
            has_times: !name.starts_with(UNTIMED_INTERFACE.as_bytes()),
            link: LinkType(block.linktype.0 as u16),
            snap_length: block.snaplen,
            ticks_per_second: base.saturating_pow((resolution & 0x7F).into()),
            offset_seconds: offset
                .map_or(0, if big_endian { i64::from_be_bytes } else { i64::from_le_bytes }),
        }
    }

    #[inline]
    fn time(&self, high: u32, low: u32) -> Option<Timestamp> {
        let ticks = u64::from(high) << 32 | u64::from(low);
        let nanos = match self.ticks_per_second {
            1_000_000 => u128::from(ticks) * 1000,
            1_000_000_000 => ticks.into(),
            other => u128::from(ticks) * NANOS_PER_SECOND as u128 / other,
        };
        let offset = self.offset_seconds.checked_mul(NANOS_PER_SECOND)?;
        Some(Timestamp::from_unix_nanos(i64::try_from(nanos).ok()?.checked_add(offset)?))
    }
}

#[derive(Default)]
struct Reader {
    big_endian: bool,
    interfaces: Vec<Interface>,
    frames: u64,
}

impl Reader {
    fn read(
        &mut self,
        window: &mut Window<'_>,
        traffic: &mut Traffic<'_>,
        wire: &mut dyn Wire,
    ) -> Result<(), Damage> {
        while next_header(window, 12, wire)? {
            let header = window.bytes();
            let kind = word(&header[..4], self.big_endian);
            if kind == SECTION_HEADER {
                self.big_endian = match header[8..12] {
                    [0x1A, 0x2B, 0x3C, 0x4D] => true,
                    [0x4D, 0x3C, 0x2B, 0x1A] => false,
                    _ => return Err(Damage::Malformed("a section header has no byte-order mark")),
                };
                self.interfaces.clear();
            }
            let length = word(&header[4..8], self.big_endian) as usize;
            if length < 12 {
                return Err(Damage::Malformed("a block is shorter than its own header"));
            }
            whole_block(window, length, wire)?;
            let block = &window.bytes()[..length];
            if block[4..8] != block[length - 4..] {
                return Err(Damage::Malformed("the two lengths of a block differ"));
            }
            self.block(kind, block, traffic, wire)?;
            window.consume(length);
        }
        Ok(())
    }

    fn block(
        &mut self,
        kind: u32,
        bytes: &[u8],
        traffic: &mut Traffic<'_>,
        wire: &mut dyn Wire,
    ) -> Result<(), Damage> {
        const DAMAGED: Damage = Damage::Malformed("the contents of a block do not fit its length");
        if kind == OBSOLETE_PACKET {
            // It is an enhanced packet block whose interface id shares its word with a drop count.
            let mut enhanced = bytes.to_vec();
            let (kind_at, id_at) = if self.big_endian { (3, 10) } else { (0, 8) };
            enhanced[kind_at] = ENHANCED_PACKET as u8;
            enhanced[8..12].fill(0);
            enhanced[id_at..id_at + 2].copy_from_slice(&bytes[8..10]);
            return self.block(ENHANCED_PACKET, &enhanced, traffic, wire);
        }
        if !matches!(kind, INTERFACE | SIMPLE_PACKET | ENHANCED_PACKET | SECRETS) {
            self.frames += u64::from(NUMBERED.contains(&kind));
            return Ok(());
        }
        let parsed = if self.big_endian { parse_block_be(bytes) } else { parse_block_le(bytes) };
        let interface = |id: u32| {
            self.interfaces
                .get(id as usize)
                .ok_or(Damage::Malformed("a packet names an interface that was not described"))
        };
        let (interface, data, original, time) = match parsed.map_err(|_| DAMAGED)?.1 {
            Block::EnhancedPacket(packet) => {
                let interface = interface(packet.if_id)?;
                let data = packet.data.get(..packet.caplen as usize).ok_or(DAMAGED)?;
                let comments =
                    packet.options.iter().filter(|option| option.code == OptionCode::Comment);
                if let Some(found) = StandIns::from_comments(comments.map(|option| &*option.value))
                {
                    traffic.expect_stand_ins(self.frames + 1, found);
                }
                (
                    interface,
                    data,
                    packet.origlen,
                    interface.time(packet.ts_high, packet.ts_low).filter(|_| interface.has_times),
                )
            }
            Block::SimplePacket(packet) => {
                let interface = interface(0)?;
                let snap =
                    if interface.snap_length == 0 { u32::MAX } else { interface.snap_length };
                let length = packet.data.len().min(packet.origlen.min(snap) as usize);
                (interface, &packet.data[..length], packet.origlen, None)
            }
            Block::InterfaceDescription(_) if self.interfaces.len() >= limits::INTERFACES => {
                return Err(Damage::Malformed(
                    "a section describes more interfaces than any machine has",
                ));
            }
            Block::InterfaceDescription(block) => {
                self.interfaces.push(Interface::new(&block, self.big_endian));
                return Ok(());
            }
            Block::DecryptionSecrets(block) if block.secrets_type == SecretsType::TlsKeyLog => {
                traffic.add_secrets(block.data.get(..block.secrets_len as usize).ok_or(DAMAGED)?);
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.frames += 1;
        let cut = original.saturating_sub(data.len() as u32);
        traffic.set_made_up_tcp(interface.has_made_up_tcp);
        traffic.packet(interface.link, data, cut, Place::at_frame(self.frames, time), wire);
        Ok(())
    }
}

pub(crate) fn read_pcapng(
    window: &mut Window<'_>,
    traffic: &mut Traffic<'_>,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    let mut reader = Reader::default();
    match reader.read(window, traffic, wire) {
        Err(_) if window.offset() == 0 => {
            return Err(Error::new("the pcapng section header is cut short or damaged"));
        }
        Err(damage) => damage.report(reader.frames, window, wire),
        Ok(()) => {}
    }
    Ok(())
}
