//! Capture files and TCP. The `packets` fuzz check covers link types, tunnels and reordering.

use std::io::Write;

use crate::packets::*;
use crate::support::*;

const SCREEN: &str = "< F5C3 @1,10 1D40 @1,20 1D60 FFEF";
const INPUT: &str = "> 7D =1,13 @1,11 'AB FFEF";

fn analyze(packets: &[Packet]) -> Objects {
    objects("analyze - --show-hidden", pcap(packets))
}

#[test]
fn a_record_belongs_to_the_frame_that_completes_it() {
    let mut packets = session(&[SCREEN, "> 7D =1,13", "> @1,11 'AB FFEF"]);
    packets.swap(8, 9);
    let found = analyze(&packets);
    assert_eq!((found.each("input", "/frame"), found.findings()), (json!([10]), json!([])));
    assert_eq!(found.last("output")["time"], "2025-06-15T15:06:40.070000Z");
}

#[test]
fn the_tail_of_an_input_is_not_taken_for_the_answer_to_a_read() {
    let mut packets = session(&[SCREEN, "> 7D", "> D5", "> 60 11D560 FFEF"]);
    packets.remove(packets.len() - 2);
    let found = analyze(&packets);
    assert_eq!(
        (found.of("reply").len(), found.findings()),
        (0, json!(["gap", "incomplete-record"]))
    );
}

#[test]
fn after_a_gap_the_screen_is_unknown_until_it_is_erased() {
    let mut packets =
        session(&["< F5C3 @1,10", "< 1D40 @1,20", "< 1D60 FFEF", INPUT, SCREEN, INPUT]);
    packets.remove(8);
    let found = analyze(&packets);
    assert_eq!(found.each("input", "/screen_known"), json!([false, true]));
    assert_eq!(found.each("output", "/incomplete"), json!([true, null]));
    assert_eq!(found.findings(), json!(["gap", "incomplete-record"]));
    assert_has(found.of("finding")[0]["message"].as_str().unwrap(), "5 bytes from the host");
}

#[test]
fn a_lost_write_comes_before_its_input_though_the_next_write_is_early() {
    let lines = [SCREEN, "> 7D4040 FFEF", SCREEN, "> F14040 FFEF", SCREEN, "> F24040 FFEF"];
    let packets = session(&lines);
    let shuffled = packets[..9].iter().chain([&packets[11], &packets[10], &packets[12]]);
    let found = objects("analyze -", pcap(shuffled));
    assert_eq!(found.each("input", "/aid"), json!(["ENTER", "PF1", "PF2"]));
    assert_eq!(found.each("input", "/screen_known"), json!([true, false, true]));
    assert_eq!(found.findings(), json!(["gap"]));
}

#[test]
fn a_whole_record_that_is_lost_is_noticed_from_the_acknowledgement() {
    let mut packets = session(&[SCREEN, INPUT, SCREEN, INPUT]);
    packets.remove(9);
    let found = analyze(&packets);
    assert_eq!(
        (found.each("input", "/screen_known"), found.findings()),
        (json!([true, false]), json!(["gap"]))
    );
}

#[test]
fn the_tail_of_an_input_is_not_taken_for_a_key() {
    let mut packets = session(&[SCREEN, "> 7D =1,13 @1,11", "> 'ABCDEF FFEF", SCREEN, INPUT]);
    packets.remove(8);
    assert_eq!(analyze(&packets).each("input", "/aid"), json!(["ENTER"]));
}

#[test]
fn a_snap_length_gets_one_finding_that_names_the_cause() {
    let mut packets = session(&[SCREEN, INPUT, SCREEN, "> 6C FFEF"]);
    packets[7..].iter_mut().for_each(|packet| packet.kept = 7);
    let found = analyze(&packets);
    assert_eq!(found.findings(), json!(["snap-length"]));
    assert_has(found.last("finding")["message"].as_str().unwrap(), "200 bytes");
    assert_eq!(found.each("input", "/incomplete"), json!([true, null]));
}

#[test]
fn either_direction_alone_is_read() {
    for (from_host, kind) in [(true, "output"), (false, "input")] {
        let mut packets = connection(
            1,
            4023,
            &[&NEGOTIATION[..], &[SCREEN, "> 6D FFEF", SCREEN, INPUT]].concat(),
        );
        packets.retain(|packet| packet.from_host == from_host);
        let found = analyze(&packets);
        assert_eq!((found.of(kind).len(), found.findings()), (2, json!([])));
    }
}

#[test]
fn a_session_is_found_in_mid_stream_on_any_port() {
    for header in ["", "0000000007"] {
        let lines = [
            format!("> {header} F5 =1,13 @1,11 'AB FFEF"),
            format!("< {header} F5C3 @1,10 1D40 FFEF"),
            format!("> {header} 6E FFEF"),
        ];
        let packets = connection(1, 60_000, &lines.each_ref().map(String::as_str));
        let found = analyze(&packets[2..]);
        assert_eq!(found.each("input", "/aid"), json!(["PF5", "PA2"]));
        assert_eq!(
            (&found.last("session-end")["host"], &found.last("session-end")["joined_late"]),
            (&json!("192.0.2.1:60000"), &json!(true))
        );
    }
}

#[test]
fn a_banner_before_the_negotiation_does_not_hide_a_session() {
    let lines = [&["< \"Welcome_to_the_host 0D0A"], &NEGOTIATION[..], &[SCREEN, INPUT]].concat();
    assert_eq!(analyze(&connection(1, 23, &lines)).each("input", "/screen_known"), json!([true]));
}

#[test]
fn other_traffic_is_not_mistaken_for_tn3270() {
    let others: [&[&str]; 4] = [
        &[
            "< FFFD28 FFFD18",
            "> FFFC28 FFFB18",
            "< FFFA1801FFF0",
            "> FFFA1800 \"XTERM FFF0",
            "< \"login:_ FFEF",
            "> \"me 0D0A",
        ],
        &[
            "< FFFD18",
            "> FFFB18",
            "> FFFA1800 \"IBM-3179-2 FFF0",
            "< 000A12A0000004000003 FFEF",
            "> 000A12A0000004000003 FFEF",
        ],
        &["> \"GET_/_HTTP/1.1 0D0A0D0A", "< 89504E47 FF01 FFEF"],
        &["> 7D9F33FF1284 FFEF", "< F5FF03 FFEF"],
    ];
    for lines in others {
        let run = run("analyze - --format jsonl", pcap(&connection(1, 23, lines)));
        assert_eq!((run.status, &run.stdout[..]), (0, ""), "{lines:?}");
        assert_has(&run.stderr, "no TN3270 traffic");
    }
}

#[test]
fn a_port_that_is_used_again_is_a_new_session() {
    let first = closed(session(&[SCREEN, INPUT]));
    let late_copy = [first[8].clone()];
    let shifted: Vec<_> = session(&[SCREEN, INPUT])
        .into_iter()
        .map(|packet| Packet {
            sequence: packet.sequence + 70_000,
            acknowledged: packet.acknowledged + 70_000,
            ..packet
        })
        .collect();
    let found = analyze(&[&first[..], &late_copy, &first[..9], &shifted].concat());
    assert_eq!((found.each("input", "/session"), found.findings()), (json!([1, 2, 3]), json!([])));
}

#[test]
fn sessions_carry_on_into_the_next_file_unless_it_starts_earlier() {
    let (scratch, packets) = (Scratch::new(), session(&[SCREEN, INPUT]));
    let (first, second) =
        (scratch.file("a", pcap(&packets[..8])), scratch.file("b", pcap(&packets[8..])));
    let found = objects(&format!("analyze {first} {second}"), "");
    assert_eq!(
        [
            &found.last("input")["file"],
            &found.last("input")["frame"],
            &found.last("input")["screen_known"]
        ],
        [&json!(second), &json!(1), &json!(true)]
    );
    assert_eq!(objects(&format!("analyze {ORDER_ENTRY} {ORDER_ENTRY}"), "").of("input").len(), 20);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let run = run(&format!("analyze missing.pcap {ORDER_ENTRY}"), "");
    assert_eq!(run.status, 2);
    assert_has(&run.stderr, "missing.pcap");
    assert_has(&run.stdout, "10 keys");
}

#[test]
fn a_cut_file_keeps_all_that_came_before() {
    let file = pcap(&session(&[SCREEN, INPUT, SCREEN]));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    gzip.write_all(&file).unwrap();
    let gzip = gzip.finish().unwrap();
    // One raw block that is not the last, and then nothing.
    let zstd =
        [&bytes("28B52FFD 00 58")[..], &((file.len() as u32) << 3).to_le_bytes()[..3], &file]
            .concat();
    for cut in [&file[..file.len() - 5], &gzip[..gzip.len() - 15], &zstd] {
        let found = objects("analyze -", cut);
        assert_eq!((found.of("input").len(), found.findings()), (1, json!(["damaged-file"])));
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    let formats = [
        ("\"TRSNIFF_data____ 1A", "Sniffer"),
        ("\"GMBU 0002", "NetMon"),
        ("0050 0000 'SYSTCPDA", "CTRACE"),
        ("FD \"7zXZ 00", "xz"),
        ("\"Dear_all, 0A", "decode"),
        ("", "empty"),
    ];
    for (start, name) in formats {
        assert_refused("analyze -", bytes(start), name);
    }
    assert_refused("decode", pcap(&[]), "use `analyze`");
    let mut token_ring = pcap(&session(&[SCREEN]));
    token_ring[20] = 6;
    assert_eq!(objects("analyze -", token_ring).findings(), json!(["unsupported-link"]));
}

#[test]
fn a_pcapng_clock_may_be_binary_and_have_an_offset() {
    let packets = session(&[SCREEN]);
    let mut file = bytes("0A0D0D0A 0000001C 1A2B3C4D 00010000 FFFFFFFFFFFFFFFF 0000001C");
    file.extend(bytes("00000001 0000002C 00650000 00000000 00090001 8A000000 000E0008 00000000684EE180 00000000 0000002C"));
    for packet in &packets {
        let mut frame = pcap([packet]).split_off(40);
        let length = frame.len() as u32;
        frame.resize(frame.len().next_multiple_of(4), 0);
        let total = frame.len() as u32 + 32;
        file.extend(
            [
                &[6, total, 0, 0, 1536, length, length].map(u32::to_be_bytes).concat()[..],
                &frame,
                &total.to_be_bytes(),
            ]
            .concat(),
        );
    }
    assert_eq!(objects("analyze -", file).last("output")["time"], "2025-06-15T15:06:41.500000Z");
}

#[test]
fn an_x3270_trace_gives_its_times_size_and_code_page() {
    let trace = "20250615.140211.120 Trace started\r\n Model 3278-5, 27 rows x 132 cols, extended\r\n Host codepage: 273\r\n\
                 < 0x0   7ec31d40ffef\r\n< EraseWriteAlternate(reset) 'ABBA'\r\n20250615.140212.000 Enter\r\n> 0x0   7dc2c41140c1\r\n> 0x6   c0ffef\r\n";
    let utf16: Vec<u8> =
        "\u{FEFF}".encode_utf16().chain(trace.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for form in [trace.as_bytes(), &utf16] {
        let input = objects("analyze -", form).last("input");
        assert_eq!(
            [&input["line"], &input["time"], &input["cursor"]["row"], &input["fields"][0]["text"]],
            [&json!(8), &json!("2025-06-15T14:02:12.000000Z"), &json!(2), &json!("ä")]
        );
    }
    assert_eq!(objects("analyze -", trace.replace("0x6 ", "0x20")).findings()[0], "gap");
}

#[test]
fn a_socket_error_in_a_trace_is_the_hosts_reset_if_its_number_says_so() {
    for (error, ended) in [
        ("104 (Connection reset by peer)", json!(["host", true])),
        ("10054 (An existing connection was forcibly closed)", json!(["host", true])),
        ("110 (Connection timed out)", json!([null, false])),
    ] {
        let trace =
            format!("Trace started\n< 0x0 f5c3ffef\nRCVD socket error {error}\nSENT disconnect\n");
        let end = objects("analyze -", trace).last("session-end");
        assert_eq!(json!([end["ended_by"], end["reset"]]), ended, "{error}");
    }
}
