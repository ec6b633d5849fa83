//! A healthy session stays healthy, whichever of its packets the capture loses.

use crate::packets::*;
use crate::support::*;

const KEYS: usize = 2_000;

/// Each screen takes three packets and 30 ms, and the operator then thinks for 40 seconds.
fn healthy() -> Vec<Packet> {
    let screen = ["< F5C3 @1,1 1DF0 'ORDERS", "< @3,1 1D40 13 @3,20 1DF0", "< @24,1 'OK FFEF"];
    let turn = [&["> 7D4040 @3,2 'A FFEF"][..], &screen].concat();
    let mut packets = session(&[screen.to_vec(), turn.repeat(KEYS)].concat());
    let mut thought = 0;
    for packet in &mut packets[10..] {
        thought += if packet.from_host { 0 } else { 40_000 };
        packet.time += thought;
    }
    closed(packets)
}

#[test]
fn with_one_packet_in_a_hundred_lost_no_key_is_slow_or_unanswered() {
    let whole = healthy();
    let with_receipts = whole.iter().flat_map(|packet| {
        let has_data = !packet.payload.is_empty();
        std::iter::once(packet.clone()).chain(has_data.then(|| receipt(packet, 1)))
    });
    let mut state = 1_u64;
    for packets in [with_receipts.collect(), whole.clone()] {
        assert_eq!(objects("stats -", pcap(&packets)).of("problem").len(), 0);
        let lossy = pcap(packets.iter().filter(|_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            !(state >> 33).is_multiple_of(100)
        }));
        let stats = objects("stats -", &lossy);
        let kinds = stats.each("problem", "/kind");
        let is_loss = |kind: &Value| kind == "gap" || kind == "incomplete-record";
        assert!(kinds.as_array().unwrap().iter().all(is_loss), "{kinds}");
        assert!(stats.last("total")["findings"].as_u64() > Some(40));
        assert_eq!(stats.last("total")["response_us"]["max"], 30_000);
        let answers = objects("analyze -", &lossy).each("exchange", "/answer");
        let is_sound = |answer: &Value| answer == "unlocked" || answer == "unknown";
        assert!(answers.as_array().unwrap().iter().all(is_sound));
    }
}
