//! The blocks of a pcapng file.

use crate::base::Timestamp;
use crate::read::capture::{MADE_UP_TCP, UNTIMED_INTERFACE};

const COMMENT: u16 = 1;
/// An option's length has 16 bits, and nobody reads more than this in Wireshark.
const LONGEST_COMMENT: usize = 16 * 1024;

fn pad(out: &mut Vec<u8>, length: usize) {
    out.resize(out.len() + length.next_multiple_of(4) - length, 0);
}

fn block(kind: u32, words: &[u32], data: &[u8], options: &[(u16, &[u8])], out: &mut Vec<u8>) {
    let start = out.len();
    out.extend([kind, 0].iter().chain(words).flat_map(|word| word.to_le_bytes()));
    out.extend_from_slice(data);
    pad(out, data.len());
    let end = (!options.is_empty()).then_some((0, &[][..]));
    for (code, value) in options.iter().copied().chain(end) {
        out.extend([code, value.len() as u16].map(u16::to_le_bytes).as_flattened());
        out.extend_from_slice(value);
        pad(out, value.len());
    }
    let length = ((out.len() - start + 4) as u32).to_le_bytes();
    out.extend(length);
    out[start + 4..start + 8].copy_from_slice(&length);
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
    const APPLICATION: u16 = 4;
    const NAME: u16 = 2;
    const NANOSECONDS: (u16, &[u8]) = (9, &[9]);
    let (mut out, application) = (Vec::new(), concat!("dissect3270 ", env!("CARGO_PKG_VERSION")));
    let options = [(COMMENT, comment.as_bytes()), (APPLICATION, application.as_bytes())];
    block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, !0, !0], &[], &options, &mut out);
    for &kind in kinds {
        for name in [interface, UNTIMED_INTERFACE] {
            let name = [name, if kind == Tcp::MadeUp { MADE_UP_TCP } else { "" }].concat();
            block(1, &[1, 0], &[], &[(NAME, name.as_bytes()), NANOSECONDS], &mut out);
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
    let words = [
        2 * tcp as u32 + u32::from(nanos.is_none()),
        (ticks >> 32) as u32,
        ticks as u32,
        kept.len() as u32,
        frame.len() as u32,
    ];
    let option =
        |text: &'a str| (COMMENT, &text.as_bytes()[..text.floor_char_boundary(LONGEST_COMMENT)]);
    let options: Vec<_> =
        comments.into_iter().filter(|text| !text.is_empty()).map(option).collect();
    block(6, &words, kept, &options, out);
}
