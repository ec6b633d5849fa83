//! The blocks of a pcapng file.

use pcap_parser::{
    EnhancedPacketBlock, InterfaceDescriptionBlock, Linktype, OptionCode, PcapNGOption,
    SectionHeaderBlock, ToVec,
};

use crate::base::Timestamp;
use crate::read::capture::{MADE_UP_TCP, UNTIMED_INTERFACE};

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
