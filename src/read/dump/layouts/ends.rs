//! Which of two ends is the host, for layouts that only number them.

use crate::base::Side;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::telnet::{Frame, Framer, Negotiation, best_coherence};

/// Bytes from one of two ends, and the line where they stop.
pub(super) struct Piece {
    pub(super) is_second: bool,
    pub(super) content: BlockKind,
    pub(super) bytes: Vec<u8>,
    pub(super) line: u64,
}

/// Positive if the pieces read better with the second end as the host.
fn lean(pieces: &[Piece]) -> i64 {
    let for_host = |record: &[u8]| {
        best_coherence(record, Side::Host) as i64 - best_coherence(record, Side::Terminal) as i64
    };
    let (mut framers, mut lean) = (<[Framer; 2]>::default(), 0);
    for piece in pieces {
        let (sign, mut rest) = (if piece.is_second { 1 } else { -1 }, &piece.bytes[..]);
        if piece.content != BlockKind::Stream {
            lean += sign * for_host(rest);
            continue;
        }
        while let Some(frame) = framers[usize::from(piece.is_second)].next(&mut rest) {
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

/// Gives each piece its side. The host is the second end unless the bytes say otherwise, and a
/// well-known port of either end says more than they do.
pub(super) fn assign(pieces: Vec<Piece>, ports: [Option<u16>; 2]) -> Vec<Block> {
    let host_is_second = match ports.map(|port| matches!(port, Some(23 | 992))) {
        [first, second] if first != second => second,
        _ => lean(&pieces) >= 0,
    };
    let block = |piece: Piece| {
        let from = if piece.is_second == host_is_second { Side::Host } else { Side::Terminal };
        Block::of(Some(from), piece.content, &piece.bytes, piece.line)
    };
    pieces.into_iter().map(block).collect()
}
