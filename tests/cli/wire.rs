//! What networks do to a session: stray segments, firewalls, tags and proxies.

use std::io::Write;

use crate::packets::*;
use crate::support::*;

const TWO_KEYS: [&str; 6] = [
    "< F5C3 1D40 @1,20 1D60 FFEF",
    "> 7D4040 @1,2 'ONE FFEF",
    "< F5C3 1D40 @1,20 1D60 FFEF",
    "> 7D4040 @1,2 'TWO FFEF",
    "< F5C3 1D40 @1,20 1D60 FFEF",
    "< F1C3 FFEF",
];

#[track_caller]
fn assert_one_sound_session(capture: Vec<u8>) -> Objects {
    let found = objects("analyze - --show-unknown", capture);
    assert_eq!(
        (found.each("input", "/fields/0/text"), found.findings(), found.of("session-end").len()),
        (json!(["ONE", "TWO"]), json!([]), 1)
    );
    found
}

#[test]
fn a_segment_that_the_ends_ignore_changes_nothing() {
    for flags in [RST, SYN, SYN | ACK, FIN] {
        for off in [1_u32, 3000, 5_000_000, 1 << 31]
            .into_iter()
            .filter(|&off| flags != FIN || off == 1 << 31)
        {
            for at in [9, 10] {
                let mut packets = session(&TWO_KEYS);
                let sequence = packets[at].sequence + off + 100;
                packets.insert(
                    at,
                    Packet { flags, sequence, payload: Vec::new(), ..packets[at].clone() },
                );
                let found = assert_one_sound_session(pcap(&packets));
                assert_eq!(found.last("session-end")["ended_by"], Value::Null);
            }
        }
    }
}

#[test]
fn keys_after_a_forged_reset_are_still_read() {
    let mut packets = session(&TWO_KEYS);
    packets.insert(9, Packet { flags: RST, payload: Vec::new(), ..packets[9].clone() });
    let found = objects("analyze - --show-unknown", pcap(&packets));
    assert_eq!(found.each("input", "/fields/0/text"), json!(["ONE", "TWO"]));
}

#[test]
fn the_same_ports_may_be_used_again_with_numbers_near_by() {
    let first = session(&TWO_KEYS);
    let again = first.iter().map(|packet| Packet {
        sequence: packet.sequence + 70_000,
        acknowledged: packet.acknowledged + 70_000,
        time: packet.time + 1000,
        ..packet.clone()
    });
    let found = objects("analyze -", pcap(&[first.clone(), again.collect()].concat()));
    assert_eq!(found.each("session-end", "/joined_late"), json!([false, false]));
    assert_eq!((found.of("input").len(), found.findings()), (4, json!([])));
}

#[test]
fn both_sides_of_a_firewall_are_one_session() {
    for (shift, start) in [(900_000_000_u32, 0), (20_000, 0), (900_000_000, 7)] {
        // Each packet is seen on its sender's side first.
        let both = |packet: &Packet| {
            let sent = Packet { acknowledged: packet.acknowledged + shift, ..packet.clone() };
            [sent, Packet { sequence: packet.sequence + shift, ..packet.clone() }]
        };
        let packets: Vec<_> = session(&TWO_KEYS)[start..].iter().flat_map(both).collect();
        assert_one_sound_session(pcap(&packets));
    }
}

#[test]
fn a_firewalls_copy_of_the_last_packets_is_no_new_session() {
    let by_fin = closed(session(&TWO_KEYS));
    let mut by_reset = by_fin[..by_fin.len() - 1].to_vec();
    by_reset.last_mut().unwrap().flags = RST;
    for (shift, start) in [(900_000_000_u32, 0), (20_000, 0), (900_000_000, 7)] {
        for packets in [&by_fin[start..], &by_reset[start..]] {
            let sent = |packet: &Packet| Packet {
                acknowledged: packet.acknowledged + shift,
                ..packet.clone()
            };
            let copy =
                |packet: &Packet| Packet { sequence: packet.sequence + shift, ..packet.clone() };
            // The close overtakes the copies of the last records.
            let (early, last) = packets.split_at(packets.len() - 4);
            let early = early.iter().flat_map(|packet| [sent(packet), copy(packet)]);
            let all: Vec<_> =
                early.chain(last.iter().map(sent)).chain(last.iter().map(copy)).collect();
            assert_one_sound_session(pcap(&all));
        }
    }
}

/// A capture of a link type, with the frames that `frames` makes of each IP packet.
fn linked(link: u8, frames: impl Fn(&[u8]) -> Vec<Vec<u8>>) -> Vec<u8> {
    let mut file = pcap([]);
    file[20] = link;
    for packet in session(&TWO_KEYS) {
        let record = pcap([&packet]).split_off(24);
        for frame in frames(&record[16..]) {
            let length = (frame.len() as u32).to_le_bytes();
            file.extend([&record[..8], &length, &length, &frame].concat());
        }
    }
    file
}

fn headed(link: u8, header: &str) -> Vec<u8> {
    linked(link, |packet| vec![[&bytes(header), packet].concat()])
}

/// A capture of Ethernet frames, with these bytes between the addresses and IP.
fn framed(framing: &str) -> Vec<u8> {
    headed(1, &format!("020202020202 020202020202 {framing}"))
}

/// An 802.11 header from its duration to its sequence number.
const STATIONS: &str = "2C00 020000000001 020000000002 020000000003 1000";
const SNAP: &str = "AAAA03000000 0800";

/// Link types, each with all that stands before IP.
fn wifi_headers() -> Vec<(u8, String)> {
    let qos = format!("8801 {STATIONS} 0000 {SNAP}");
    vec![
        (105, format!("0801 {STATIONS} {SNAP}")),
        (105, qos.clone()),
        // With HT Control, and with a fourth address.
        (105, format!("8882 {STATIONS} 0000 00000000 {SNAP}")),
        (105, format!("8803 {STATIONS} 020000000004 0000 {SNAP}")),
        (127, format!("0000 0800 00000000 {qos}")),
        // Two words of presence bits, a timer, and flags that say that the header is padded.
        (
            127,
            format!(
                "0000 1900 03000080 00000000 40404040 4040404040404040 20 8801 {STATIONS} 0000 0000 {SNAP}"
            ),
        ),
        (119, format!("44000000 90000000 {} {qos}", "00".repeat(136))),
        (163, format!("80211001 00000040 {} {qos}", "00".repeat(56))),
        (192, format!("0000 0800 69000000 {qos}")),
    ]
}

#[test]
fn wifi_frames_are_read() {
    for (link, header) in wifi_headers() {
        assert_one_sound_session(headed(link, &header));
    }
    // Decrypted by the driver, and still marked as protected.
    for cipher in ["", "0100002000000000"] {
        assert_one_sound_session(headed(105, &format!("8841 {STATIONS} 0000 {cipher} {SNAP}")));
    }
}

#[test]
fn tshark_finds_the_same_packets_in_those_wifi_frames() {
    let Some(tshark) = crate::oracle::find(&["tshark"]) else { return };
    let scratch = Scratch::new();
    let captures = wifi_headers().into_iter().map(|(link, header)| headed(link, &header));
    for (number, capture) in captures.chain([aggregated()]).enumerate() {
        let printed = std::process::Command::new(tshark)
            .args(["-n", "-Y", "tcp.port == 23", "-r", &scratch.file("wifi.pcap", capture)])
            .output()
            .unwrap();
        let count = String::from_utf8_lossy(&printed.stdout).lines().count();
        assert_eq!(count, session(&TWO_KEYS).len(), "capture {number}");
    }
}

/// Each packet is the second of an A-MSDU, after one that needs padding.
fn aggregated() -> Vec<u8> {
    linked(105, |packet| {
        let ends = "020000000001 020000000002";
        let first = format!("{ends} 0009 AAAA03000000 88B5 00 00");
        let header = format!("8802 {STATIONS} 8000 {first} {ends} {:04X} {SNAP}", 8 + packet.len());
        vec![[&bytes(&header), packet].concat()]
    })
}

#[test]
fn each_packet_of_an_aggregate_is_read() {
    assert_one_sound_session(aggregated());
}

#[test]
fn a_frame_that_the_radio_received_damaged_is_dropped() {
    assert_one_sound_session(linked(127, |packet| {
        let header = |flags| bytes(&format!("0000 0900 02000000 {flags} 0801 {STATIONS} {SNAP}"));
        let damaged = [&packet[..40], &vec![0xEE; packet.len() - 40]].concat();
        vec![
            [header("50"), damaged, vec![0; 4]].concat(),
            [&header("10"), packet, &[0; 4]].concat(),
        ]
    }));
}

#[test]
fn encrypted_wifi_is_named() {
    let found = objects("analyze -", headed(105, &format!("0841 {STATIONS} 0100002000000000")));
    assert_has(found.last("finding")["message"].as_str().unwrap(), "13 frames of encrypted Wi-Fi");
}

#[test]
fn wifi_and_bare_ip_are_read_where_pktmon_calls_them_ethernet() {
    assert_one_sound_session(headed(1, ""));
    // The second address stands where an EtherType would.
    for kind in ["0000 0002", "0800 4500", "0806 0002", "8100 0002", "86DD 6000"] {
        let header = format!("8841 0000 020000000001 0200{} 02005E100003 0000 0000", hex(kind));
        assert_one_sound_session(headed(1, &format!("{header} {SNAP}")));
    }
    // pktmon logs a packet at each driver that it passes, and these differ in their framing.
    let headers = [format!("0801 {STATIONS} {SNAP}"), "02".repeat(12) + "0800", String::new()];
    assert_one_sound_session(linked(1, |packet| {
        headers.iter().map(|header| [&bytes(header), packet].concat()).collect()
    }));
}

#[test]
fn an_ethernet_frame_whose_addresses_spell_another_header_stays_ethernet() {
    assert_one_sound_session(linked(1, |packet| {
        let addresses = format!("4500{:04X}0000 400040060000 0800", 14 + packet.len());
        vec![[&bytes(&addresses), packet].concat()]
    }));
    // Read as 802.11, this UDP datagram would hold the session.
    let disguised = linked(1, |packet| {
        let ip = format!("4500{:04X} 00000000 40110000 0A000001 0A000002", 38 + packet.len());
        let udp = format!("00350035 {:04X}0000 0000 {SNAP}", 18 + packet.len());
        vec![[&bytes(&format!("88C300000001 020000000002 0800 {ip} {udp}")), packet].concat()]
    });
    assert_eq!(objects("analyze -", &disguised).of("input").len(), 0);
}

#[test]
fn tags_and_other_framings_are_read() {
    for framing in [
        "8926 00010002 0800",
        "8909 010100010005 0800",
        "8100 0005 8909 010100010005 0800",
        "0080 AAAA03000000 0800",
        "8864 110000010050 0021",
        "88E7 00000001 020000000001 020000000002 0800",
    ] {
        assert_one_sound_session(framed(framing));
    }
}

#[test]
fn other_framings_are_named_if_nothing_was_found() {
    let found = objects("analyze -", framed("88E5 2C00"));
    assert_has(found.last("finding")["message"].as_str().unwrap(), "13 frames of MACsec");
    let mixed = [framed("0800"), framed("88E5 2C00").split_off(24)].concat();
    assert_one_sound_session(mixed);
    assert_eq!(objects("analyze -", framed("0806")).findings(), json!([]));
}

#[test]
fn aix_has_link_types_and_a_clock_of_its_own() {
    let mut file = framed("0800");
    (file[6], file[20]) = (2, 6);
    let found = assert_one_sound_session(file);
    assert_eq!(found.of("output")[1]["response_us"], 10);
}

#[test]
fn zeros_after_gzip_are_no_damage() {
    let pack = |part: &[u8]| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packer.write_all(part).unwrap();
        [packer.finish().unwrap(), vec![0; 20_000]].concat()
    };
    assert_one_sound_session(pcap(&session(&TWO_KEYS)).chunks(500).flat_map(pack).collect());
}

#[test]
fn what_comes_before_3270_mode_is_no_part_of_a_record() {
    let preludes: [&[&str]; 6] = [
        &[
            "> 050102",
            "< 0502",
            "> 0102 \"me 07 \"hunter2",
            "< 0100",
            "> 05010001C00002010017",
            "< 05000001000000000000",
        ],
        &["> 04010017C0000201 \"me 00", "< 005A000000000000"],
        &["> \"CONNECT_host:23_HTTP/1.1 0D0A0D0A", "< \"HTTP/1.1_200_OK 0D0A0D0A"],
        &["> \"PROXY_TCP4_10.0.0.1_10.0.0.2_1_23 0D0A"],
        &["> 0D0A0D0A000D0A \"QUIT 0A 2111000C 0A0000FF C0000201 C3500017"],
        &["< \"Gr C3BC \"n 0D0A \"more 0D0A"],
    ];
    for prelude in preludes {
        let packets = connection(1, 23, &[prelude, &NEGOTIATION, &TWO_KEYS].concat());
        let found = assert_one_sound_session(pcap(&packets));
        assert!(!format!("{:?}", found.0).contains("hunter2"));
    }
}

#[test]
fn binary_may_be_turned_off_for_a_while() {
    let lines = [
        "< FFFE00FFFC00",
        "> FFFC00FFFE00",
        "< \"Password: 0D0A",
        "> \"hunter2 0D0A",
        "< FFFD00FFFB00",
        "> FFFB00FFFD00",
    ];
    let found = assert_one_sound_session(pcap(&session(
        &[&TWO_KEYS[..2], &lines, &TWO_KEYS[2..]].concat(),
    )));
    assert_eq!(found.each("nvt", "/text"), json!(["Password:", null]));
}

#[test]
fn a_record_that_late_negotiation_cuts_in_two_is_no_prelude() {
    let lines = ["< 0DC3 1D40", "> FFFC28 FFFB19", "< @1,20 1D60 FFEF"];
    let found = assert_one_sound_session(pcap(&session(&[&lines, &TWO_KEYS[1..]].concat())));
    assert_eq!(found.of("output")[0]["length"], 9);
}

#[test]
fn a_code_page_that_is_not_supported_gets_one_finding() {
    let lines = |number: &str| {
        let offer = format!("> FFFA2700 03 \"CODEPAGE 01 \"{number} FFF0");
        pcap(&session(&[&offer, &offer, TWO_KEYS[0]]))
    };
    assert_eq!(objects("analyze -", lines("1001")).findings(), json!(["unsupported-code-page"]));
    assert_eq!(objects("analyze - --codepage 500", lines("1001")).findings(), json!([]));
    assert_eq!(objects("analyze -", lines("1153")).last("session-end")["codepage"], "1153");
}

#[test]
fn vtam_text_is_a_panel_without_orders_or_passwords() {
    let found = decode(
        "--screens",
        &[
            "< 0700000000 @5,1 1DE8 'WELCOME 15 'APPL: 13 FFEF",
            "> 0700000000 'LOGON_APPLID(TSO)_DATA(ME/HUNTER2) FFEF",
        ],
    );
    assert_eq!(found.of("sscp-lu")[0]["text"], " WELCOME\nAPPL:");
    let panel = found.last("sscp-lu")["screen"].clone();
    assert_eq!(panel[0], " WELCOME");
    assert!(panel[1].as_str().unwrap().starts_with("APPL:LOGON APPLID(TSO)"));
    assert!(!format!("{:?}", found.0).contains("HUNTER2"));
    let lines: String = (1..=30).map(|number| format!("'L{number} 15 ")).collect();
    let scrolled = decode("--screens", &[&format!("< 0700000000 {lines} FFEF")]).last("sscp-lu");
    assert_eq!([0, 22, 23].map(|row| &scrolled["screen"][row]), ["L8", "L30", ""]);
}
