//! Which of two ends is the host, for layouts that only number them.

use crate::base::Side;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::blocks::{Blocks, SessionBlocks};
use crate::read::telnet::{Frame, Framer, Negotiation, best_coherence};

/// The first end is taken for the terminal until [`orient`] has seen the bytes.
pub(super) fn side(is_second: bool) -> Option<Side> {
    Some(if is_second { Side::Host } else { Side::Terminal })
}

/// Positive if the blocks of one session read better from the sides that they have.
fn lean(blocks: SessionBlocks<'_>) -> i64 {
    let for_host = |record: &[u8]| {
        best_coherence(record, Side::Host) as i64 - best_coherence(record, Side::Terminal) as i64
    };
    let (mut framers, mut lean) = (<[Framer; 2]>::default(), 0);
    for block in blocks.iter().filter(|block| block.content == BlockKind::Stream) {
        let is_host = block.from == Some(Side::Host);
        let (sign, mut rest) = (if is_host { 1 } else { -1 }, &block.bytes[..]);
        while let Some(frame) = framers[usize::from(is_host)].next(&mut rest) {
            lean += sign
                * match frame {
                    Frame::Record(record) => for_host(record),
                    Frame::Command(command) => Negotiation::parse(command)
                        .usual_sender()
                        .map_or(0, |side| if side == Side::Host { 8 } else { -8 }),
                    _ => 0,
                };
        }
    }
    lean + for_host(framers[1].pending()) - for_host(framers[0].pending())
}

/// Swaps the sides of each session whose bytes say that the first end is the host. A well-known
/// port of either end says more than they do.
pub(super) fn orient(mut blocks: Blocks, ports: [Option<u16>; 2]) -> Blocks {
    let sessions = blocks.sessions().flat_map(|session| {
        let host_is_first = match ports.map(|port| matches!(port, Some(23 | 992))) {
            [first, second] if first != second => first,
            _ => lean(session) < 0,
        };
        let true_side = move |side: Side| if host_is_first { side.other() } else { side };
        session.iter().map(move |block| Block { from: block.from.map(true_side), ..block })
    });
    sessions.collect()
}
