//! TCP reassembly, under any order of segments.

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::internal::{End, OUT_OF_ORDER_BYTES, Origin, Piece, Reassembler, Segment};
use dissect3270::{Place, Timestamp};

#[derive(Debug, Arbitrary)]
enum Step {
    Segment {
        from_a: bool,
        start: u8,
        length: u8,
        acknowledged: Option<u8>,
    },
    /// The capture has only the first `kept` bytes of it.
    Cut {
        from_a: bool,
        start: u8,
        length: u8,
        kept: u8,
    },
    Wait {
        seconds: u8,
    },
}

/// Both streams have the same known content, so a misplaced byte shows.
fn byte_at(position: usize) -> u8 {
    (position ^ position >> 8).wrapping_mul(167) as u8
}

/// Every byte is delivered once, in its place, and only bytes that never came are called lost.
pub fn tcp(bytes: &[u8]) {
    let Ok((first, steps)) = <([u32; 2], Vec<Step>)>::arbitrary_take_rest(Unstructured::new(bytes))
    else {
        return;
    };
    let first =
        first.map(|sequence| if sequence % 2 == 0 { sequence | 0xFFFF_FF00 } else { sequence });
    let mut reassembler = Reassembler::default();
    End::BOTH.into_iter().for_each(|end| reassembler.start(end, first[end as usize]));
    let was_captured = std::cell::RefCell::new([[false; 600]; 2]);
    // Where each stream stands. A cut does not say how much it took, so then it is not known.
    let mut positions = [Some(0); 2];
    let mut deliver = |end: End, piece: Piece<'_>, _: Origin| {
        let position = &mut positions[end as usize];
        *position = match (piece, *position) {
            (Piece::Data(data), Some(at)) => {
                assert!(
                    data.iter().zip(at..).all(|(&byte, at)| byte == byte_at(at)),
                    "wrong bytes at {at}"
                );
                Some(at + data.len())
            }
            (Piece::Lost(count), Some(at)) => {
                assert!(
                    !was_captured.borrow()[end as usize][at..at + count as usize].contains(&true),
                    "captured bytes at {at} are called lost"
                );
                Some(at + count as usize)
            }
            _ => None,
        };
    };
    let mut now = 0;
    for (frame, step) in (1..).zip(steps) {
        let (from_a, start, length, kept, acknowledged) = match step {
            Step::Segment { from_a, start, length, acknowledged } => {
                (from_a, start, length % 32, length % 32, acknowledged)
            }
            Step::Cut { from_a, start, length, kept } => {
                (from_a, start, length, kept.min(length), None)
            }
            Step::Wait { seconds } => {
                now += i64::from(seconds) * 1_000_000_000;
                reassembler.expire(Timestamp::from_unix_nanos(now), &mut deliver);
                continue;
            }
        };
        let (end, span) = (
            if from_a { End::A } else { End::B },
            usize::from(start)..usize::from(start) + usize::from(kept),
        );
        was_captured.borrow_mut()[end as usize][span.clone()].fill(true);
        let segment = Segment {
            sequence: first[end as usize].wrapping_add(start.into()),
            acknowledged: acknowledged
                .map(|count| first[end.other() as usize].wrapping_add(count.into())),
            payload: &span.map(byte_at).collect::<Vec<_>>(),
            missing: (length - kept).into(),
            ..Segment::default()
        };
        reassembler.accept(
            end,
            &segment,
            Place::at_frame(frame, Some(Timestamp::from_unix_nanos(now))),
            &mut deliver,
        );
        assert!(reassembler.footprint() <= 2 * OUT_OF_ORDER_BYTES);
    }
    reassembler.finish(Place::default(), &mut deliver);
    assert_eq!(reassembler.footprint(), 0);
    for (position, captured) in positions.iter().zip(was_captured.into_inner()) {
        assert!(
            position.is_none_or(|at| !captured[at..].contains(&true)),
            "captured bytes were never delivered"
        );
    }
}
