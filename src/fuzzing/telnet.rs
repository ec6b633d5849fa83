//! A Telnet stream, as raw bytes.

use super::harness::observe;
use crate::base::{Place, Side, limits};
use crate::read::telnet::{Connection, Frame, Framer, frame_record};
use crate::read::wire::{Ending, Opening, Outlet, Slots};
use crate::settings::Settings;

fn frames<'a>(chunks: impl Iterator<Item = &'a [u8]>) -> (Vec<(u8, Vec<u8>)>, Vec<u8>) {
    let (mut framer, mut found) = (Framer::default(), Vec::new());
    for mut chunk in chunks {
        while let Some(frame) = framer.next(&mut chunk) {
            found.push(match frame {
                Frame::Record(record) => (0, record.to_vec()),
                Frame::Command(command) => (1, command.to_vec()),
                Frame::StrayIac => (2, Vec::new()),
                Frame::OversizeRecord => (3, Vec::new()),
                Frame::BadSubnegotiation => (4, Vec::new()),
            });
        }
        assert!(chunk.is_empty(), "the framer asks for more before it has taken everything");
        assert!(framer.footprint() <= 2 * (limits::RECORD_BYTES + limits::SUBNEGOTIATION_BYTES));
    }
    (found, framer.pending().to_vec())
}

/// Where the stream is cut never matters, and any bytes survive being framed.
pub fn telnet(stream: &[u8]) {
    let step = 2 + stream.len() % 7;
    let whole = frames([stream].into_iter());
    assert_eq!(whole, frames(stream.chunks(1)));
    assert_eq!(whole, frames(stream.chunks(step)));
    assert_eq!(frames(frame_record(stream).chunks(step)), (vec![(0, stream.to_vec())], Vec::new()));

    let read = |wire: &mut dyn crate::read::wire::Wire| {
        let mut slots = Slots::default();
        let slot = slots.open(Opening::default(), Place::default(), wire);
        let mut out = Outlet::of_session(wire, Place::default(), slot);
        let mut connection =
            if step == 2 { Connection::joined_late() } else { Connection::default() };
        let (first, second) = stream.split_at(stream.len() / 2);
        for (from, bytes) in [(Side::Host, first), (Side::Terminal, stream), (Side::Host, second)] {
            if step == 3 {
                connection.gap(from, &mut out);
            }
            connection.feed_all(from, bytes, &mut out);
        }
        connection.finish(&mut out);
        slots.close(Ending::default(), &mut out);
    };
    observe(&Settings::default(), read, |event| {
        if let crate::session::EventKind::Message(crate::session::Message {
            text: Some(text),
            ..
        }) = event.kind
        {
            assert!(!text.to_string().contains(|c: char| c.is_control() && c != '\n'));
        }
    });
}
