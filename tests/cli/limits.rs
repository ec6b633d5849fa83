//! Past a limit there is a finding or a refusal. `benches/limits.py` measures time and memory.

use std::io::Write;

use crate::packets::*;
use crate::support::*;

#[test]
fn a_record_over_the_limit_is_dropped_and_the_next_is_read() {
    let filler = format!("< {}", "40".repeat(60_000));
    let lines = [&["< F5C3"], &[&filler[..]; 18][..], &["< FFEF", "> 6D FFEF"]].concat();
    let found = objects("analyze -", pcap(&session(&lines)));
    assert_eq!((found.findings(), found.of("input").len()), (json!(["limit"]), 1));
}

#[test]
fn a_hole_is_given_up_when_too_much_waits_behind_it() {
    let mut packets = session(&["< F1C2 FFEF"; 4200]);
    packets.remove(7);
    packets.iter_mut().for_each(|packet| packet.time = 0);
    packets.extend(connection(2, 23, &NEGOTIATION));
    let found = objects("analyze -", pcap(&packets));
    assert_eq!((found.findings(), found.of("output").len()), (json!(["gap"]), 4199));
    let position = |test: &dyn Fn(&Value) -> bool| found.0.iter().position(test).unwrap();
    assert!(
        position(&|object| object["type"] == "finding")
            < position(&|object| object["session"] == 2)
    );
}

#[test]
fn an_idle_session_is_released_and_picked_up_anew() {
    let mut packets = session(&["< F5C3 1D40 FFEF", "> 7D4040 @1,2 'A FFEF"]);
    let mut sessions_after = |hours: u64| {
        packets[8].time = hours * 3_600_000;
        objects("analyze -", pcap(&packets)).of("session-end").len()
    };
    assert_eq!([sessions_after(23), sessions_after(25)], [1, 2]);
}

#[test]
fn a_block_that_claims_gigabytes_is_not_allocated() {
    let file = [pcap(&[]), bytes("00000000 00000000 FFFFFF7F FFFFFF7F")].concat();
    assert_eq!(objects("analyze -", file).findings(), json!(["limit"]));
}

#[test]
fn a_decompression_bomb_is_stopped() {
    let gzip = |bytes: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let mut packet = bytes("00000000 00000000 00001000 00001000");
    packet.resize(16 + (1 << 20), 0);
    let found = objects("analyze -", [gzip(&pcap(&[])), gzip(&packet).repeat(100)].concat());
    assert_has(found.last("finding")["message"].as_str().unwrap(), "expands to over 500 times");
}

#[test]
fn an_impossible_screen_size_is_passed_over() {
    assert_eq!(decode("", &["> 88 000A 8181 0100 7000 7000"]).findings(), json!(["limit"]));
    assert_refused("decode --size 300x300 6D", "", "from 1 to 255");
}

#[test]
fn a_record_full_of_faults_gets_a_bounded_number_of_findings() {
    assert_eq!(decode("", &[&format!("< F5C3 {}", "01".repeat(500))]).of("finding").len(), 17);
}

#[test]
fn a_repeat_line_cannot_stand_for_gigabytes() {
    assert_refused("decode", "00000000: 7d40 4040\n*\n7ffffff0: 40", "at most 16777216 bytes");
}

#[test]
fn a_map_that_is_too_large_is_refused() {
    let scratch = Scratch::new();
    let cases: [(&[&str], &str); 4] = [
        (&["A DFHMDF LENGTH=1,OCCURS=99999999999999999999"], "must be from 1 to 4096"),
        (
            &[
                "A DFHMDF PICIN='X(99999999999999999999)X(9999999999999999999)X(9999999999999999999)'",
            ],
            "at most 4096 bytes",
        ),
        (&["A DFHMDF LENGTH=256,OCCURS=4096"], "the map is too large"),
        (&["- DFHMDF LENGTH=1,OCCURS=4096"; 3], "at most 8192 fields"),
    ];
    for (fields, wanted) in cases {
        assert_refused(
            &format!(
                "maps {}",
                scratch.file(
                    "m",
                    source(&[&["S DFHMSD MODE=IN", "M DFHMDI LINE=1"], fields].concat())
                )
            ),
            "",
            wanted,
        );
    }
}
