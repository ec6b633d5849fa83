//! Tunnels with optional headers, and fragments that come at odd times.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};

use super::{KEY, SCREEN, Scene};
use crate::reading::timeline::{ACK, Frame};

fn outer(protocol: u8, payload: &[u8]) -> Vec<u8> {
    let header =
        [0x4500_0014 + payload.len() as u32, 0, 0x4000_0000 | u32::from(protocol) << 16, 1, 2];
    [header.map(u32::to_be_bytes).as_flattened(), payload].concat()
}

/// The same segment in IPv6. Under segmentation offload it has no length, and otherwise it may be padded.
fn in_ipv6(packet: &[u8], is_offloaded: bool) -> Vec<u8> {
    let (segment, address) =
        (&packet[20..], |at: usize| [&[0x20; 12], &packet[at..at + 4]].concat());
    let (length, padding) = if is_offloaded { (0, 0) } else { (segment.len() as u8, 3) };
    [&[0x60, 0, 0, 0, 0, length, 6, 64][..], &address(12), &address(16), segment, &vec![0; padding]]
        .concat()
}

pub(super) fn tunnels(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut scene, case, count) =
        (Scene::under_way(), u.int_in_range(0..=3)?, u.int_in_range(0..=3)?);
    scene.timeline.data(Terminal, KEY);
    for Frame { bytes, .. } in &mut scene.timeline.frames {
        let frame = [&[2; 12][..], &[8, 0], bytes].concat();
        let is_odd = count % 2 == 1;
        *bytes = match case {
            // Geneve, with some words of options.
            0 => outer(
                17,
                &[
                    &[0, 9, 0x17, 0xC1, 0, 0, 0, 0, count, 0, 0x65, 0x58, 0, 0, 1, 0],
                    &vec![0xEE; 4 * usize::from(count)][..],
                    &frame,
                ]
                .concat(),
            ),
            // ERSPAN type III, whose last bit announces a sub-header.
            1 => outer(
                47,
                &[
                    &[0x10, 0, 0x22, 0xEB, 0, 0, 0, 1][..],
                    &[0x20; 11],
                    &[count],
                    &vec![0xEE; 8 * usize::from(is_odd)],
                    &frame,
                ]
                .concat(),
            ),
            // GRE with any of its checksum, key and sequence number.
            2 => outer(
                47,
                &[
                    &[[0, 0x80, 0xA0, 0xB0][usize::from(count)], 0, 8, 0],
                    &vec![0xEE; 4 * usize::from(count)][..],
                    bytes,
                ]
                .concat(),
            ),
            _ => outer(41, &in_ipv6(bytes, is_odd)),
        };
    }
    assert_eq!(scene.told(), "start screen key end", "{case} {count}");
    Ok(())
}

/// A packet as two fragments.
fn halves(packet: &Frame, id: u8) -> [Frame; 2] {
    [(&packet.bytes[20..44], [0x20, 0]), (&packet.bytes[44..], [0, 3])].map(|(part, place)| {
        let mut bytes = [&packet.bytes[..20], part].concat();
        bytes.splice(3..8, [20 + part.len() as u8, 0, id, place[0], place[1]]);
        Frame { time: packet.time, bytes }
    })
}

pub(super) fn fragments(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut scene, case) = (Scene::under_way(), u.int_in_range(0..=3)?);
    let timeline = &mut scene.timeline;
    timeline.data(Host, SCREEN);
    timeline.data(Host, SCREEN);
    let packets = timeline.frames.split_off(4);
    let ([first, mut late], [third, fourth]) = (halves(&packets[0], 1), halves(&packets[1], 2));
    // The fragments of one datagram may come up to 30 seconds apart.
    late.time = [0, 29_000, 30_000, 0][case];
    if case == 3 {
        late.bytes.pop();
    }
    timeline.now = late.time;
    timeline.frames.extend([first, fourth, third, late]);
    timeline.signal(Terminal, ACK);
    let expected = match case {
        0 | 1 => "start screen screen screen end",
        2 => "start screen gap screen end",
        _ => "start screen snap-length gap screen end",
    };
    assert_eq!(scene.told(), expected, "{case}");
    Ok(())
}
