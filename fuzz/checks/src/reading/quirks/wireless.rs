//! Wi-Fi frames under each radio header, and the mix of framings that pktmon calls Ethernet.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::Terminal;

use super::{KEY, Scene};
use crate::reading::timeline::START;

const SNAP: &[u8] = b"\xAA\xAA\x03\0\0\0\x08\0";

#[derive(Debug, Arbitrary)]
struct Wifi {
    has_qos: bool,
    has_fourth_address: bool,
    has_ht_control: bool,
    is_aggregate: bool,
    is_padded: bool,
    /// Whether the cipher's header is left, if the frame is marked as protected.
    protected: Option<bool>,
    stations: [u8; 4],
}

impl Wifi {
    fn frame(&self, packet: &[u8]) -> Vec<u8> {
        let (has_ht_control, is_aggregate) =
            (self.has_qos && self.has_ht_control, self.has_qos && self.is_aggregate);
        let flags = if self.has_fourth_address { 3 } else { 1 }
            | u8::from(self.protected.is_some()) << 6
            | u8::from(has_ht_control) << 7;
        let mut frame = vec![0x08 | u8::from(self.has_qos) << 7, flags, 44, 0];
        frame.extend([&[2; 8][..], &self.stations[..2], &[2; 6], &self.stations[2..]].concat());
        frame.extend([0x10, 0]);
        frame.extend(vec![2; 6 * usize::from(self.has_fourth_address)]);
        frame.extend(self.has_qos.then_some([u8::from(is_aggregate) << 7, 0]).iter().flatten());
        frame.extend(vec![0; 4 * usize::from(has_ht_control)]);
        if self.is_padded {
            frame.resize(frame.len().next_multiple_of(4), 0);
        }
        frame.extend(vec![0x20; 8 * usize::from(self.protected == Some(true))]);
        if is_aggregate {
            let subframe = |packet: &[u8]| {
                let length = (SNAP.len() + packet.len()) as u16;
                [&[2; 12][..], &length.to_be_bytes(), SNAP, packet].concat()
            };
            [frame, subframe(&[0]), vec![0], subframe(packet)].concat()
        } else {
            [&frame, SNAP, packet].concat()
        }
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut scene, wifi) = (Scene::under_way(), Wifi::arbitrary(u)?);
    scene.timeline.data(Terminal, KEY);
    let (link, radio): (u32, &[u8]) = *u.choose(&[
        (1, &[][..]),
        (105, &[]),
        (119, &[0, 0, 0, 0x44, 0, 0, 0, 12, 1, 1, 1, 1]),
        (127, &[0, 0, 17, 0, 3, 0, 0, 0, 64, 64, 64, 64, 64, 64, 64, 64, 0]),
        (163, &[0x80, 0x21, 0x10, 1, 0, 0, 0, 8]),
        (192, &[0, 0, 8, 0, 105, 0, 0, 0]),
    ])?;
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, link].map(u32::to_le_bytes).concat();
    for packet in scene.timeline.frames.iter().map(|frame| &frame.bytes[..]) {
        let frame = match if link == 1 { u.int_in_range(0..=2)? } else { 0 } {
            0 => [radio, &wifi.frame(packet)].concat(),
            1 => packet.to_vec(),
            // True Ethernet, whatever its addresses spell.
            _ => [&<[u8; 12]>::arbitrary(u)?[..], &[8, 0], packet].concat(),
        };
        let length = frame.len() as u32;
        file.extend([START, 0, length, length].map(u32::to_le_bytes).as_flattened());
        file.extend(frame);
    }
    assert_eq!(scene.told_by(&file), "start screen key end", "{link} {wifi:?}");
    Ok(())
}
