//! A Telnet stream, as raw bytes.

use dissect3270::internal::simulate::framed;
use dissect3270::internal::{
    Connection, Ending, Frame, Framer, Gap, Opening, RECORD_BYTES, SUBNEGOTIATION_BYTES,
    SessionWire, Slots, frame_record,
};
use dissect3270::{Place, Settings, Side};

use crate::harness::observe;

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
        let most = 2 * (RECORD_BYTES + SUBNEGOTIATION_BYTES);
        assert!((framer.pending().len()..=most).contains(&framer.footprint()));
    }
    (found, framer.pending().to_vec())
}

/// The frames of a stream, read a byte at a time by RFC 854, as far as they are sound.
fn plain_frames(mut stream: &[u8]) -> Vec<(u8, Vec<u8>)> {
    let (mut found, mut record, mut suboption) = (Vec::new(), Vec::new(), None::<Vec<u8>>);
    loop {
        stream = match (stream, &mut suboption) {
            ([0xFF, byte @ 0xFF, rest @ ..] | [byte @ ..=0xFE, rest @ ..], _) => {
                suboption.as_mut().unwrap_or(&mut record).push(*byte);
                rest
            }
            ([0xFF, 0xF0, rest @ ..], Some(_)) => {
                found.extend(suboption.take().map(|command| (1, command)));
                rest
            }
            ([0xFF, 0xFA, rest @ ..], None) => {
                suboption = Some(vec![0xFA]);
                rest
            }
            ([0xFF, 0xEF, rest @ ..], None) => {
                found.push((0, std::mem::take(&mut record)));
                rest
            }
            ([0xFF, 0xFB..=0xFE, _, rest @ ..] | [0xFF, 0xF0..=0xF9, rest @ ..], None) => {
                found.push((1, stream[1..stream.len() - rest.len()].to_vec()));
                rest
            }
            _ => return found,
        };
        if suboption.as_ref().is_some_and(|command| command.len() >= SUBNEGOTIATION_BYTES) {
            return found;
        }
    }
}

/// The frames are those of the RFC. Where the stream is cut never matters.
pub fn telnet(stream: &[u8]) {
    let step = 2 + stream.len() % 7;
    let whole = frames([stream].into_iter());
    assert!(whole.0.starts_with(&plain_frames(stream)));
    assert_eq!(whole, frames(stream.chunks(step - 1)));
    assert_eq!(frame_record(stream), framed(stream));

    let read = |wire: &mut dyn dissect3270::internal::Wire| {
        let mut slots = Slots::default();
        let slot = slots.open(Opening::default(), Place::default(), wire);
        let mut out = SessionWire::of_session(wire, Place::default(), slot);
        let mut connection =
            if step == 2 { Connection::joined_late() } else { Connection::default() };
        let (first, second) = stream.split_at(stream.len() / 2);
        for (from, bytes) in [(Side::Host, first), (Side::Terminal, stream), (Side::Host, second)] {
            if step == 3 {
                connection.gap(from, Gap::Unread, &mut out);
            }
            connection.feed_all(from, bytes, &mut out);
        }
        connection.finish(&mut out);
        slots.close(Ending::default(), &mut out);
    };
    observe(&Settings::default(), read, |event| {
        if let dissect3270::EventKind::Message(dissect3270::Message { text: Some(text), .. }) =
            event.kind
        {
            assert!(!text.to_string().contains(|c: char| c.is_control() && c != '\n'));
        }
    });
}
