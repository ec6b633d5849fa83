//! Sessions that never show a screen, and responses that never come. The steps are those of RFC 1576 and 2355.

use crate::packets::*;
use crate::support::*;

/// From DO TN3270E to the agreement on RESPONSES.
const TN3270E: [&str; 7] = [
    "< FFFD28",
    "> FFFB28",
    "< FFFA280802FFF0",
    "> FFFA280207 \"IBM-3278-2-E FFF0",
    "< FFFA280204 \"IBM-3278-2-E 01 \"TERM01 FFF0",
    "> FFFA28030702FFF0",
    "< FFFA28030402FFF0",
];

/// A connection that the end `closer` closes so many milliseconds after its last line.
fn closed_after(lines: &[&str], closer: char, wait: u64) -> Vec<Packet> {
    let mut packets = closed(connection(1, 23, &[lines, &[&closer.to_string()]].concat()));
    delay(&mut packets, lines.len() + 2, wait - 10);
    packets
}

fn findings(packets: &[Packet]) -> Value {
    objects("analyze -", pcap(packets)).findings()
}

#[track_caller]
fn assert_only(packets: &[Packet], code: &str, wanted: &str) {
    let clean = run_for_bytes("analyze - --format pcapng", pcap(packets)).stdout;
    for capture in [pcap(packets), clean] {
        let found = objects("analyze -", capture);
        assert_eq!(found.findings(), json!([code]), "{wanted}");
        assert_has(found.last("finding")["message"].as_str().unwrap(), wanted);
    }
    assert_eq!(objects("stats -", pcap(packets)).each("problem", "/kind"), json!([code]));
}

#[test]
fn a_stalled_start_names_its_last_step_and_whose_turn_it_was() {
    let steps = [
        "not complete, the last step was the host's DO TN3270E, and it was the terminal's turn",
        "not complete, the last step was the terminal's WILL TN3270E, and it was the host's turn",
        "the host's SEND DEVICE-TYPE, and it was the terminal's turn",
        "the terminal's DEVICE-TYPE REQUEST, and it was the host's turn",
        "the host's DEVICE-TYPE IS, and it was the terminal's turn",
        "the terminal's FUNCTIONS REQUEST, and it was the host's turn",
        "was complete, the last step was the host's FUNCTIONS IS, and it was the host's turn",
    ];
    for (last, step) in steps.into_iter().enumerate() {
        let wanted = format!("{step}; nothing followed for 40.0 s, until the terminal closed");
        assert_only(&closed_after(&TN3270E[..=last], '>', 40_000), "no-first-screen", &wanted);
    }
    let classic = closed_after(&NEGOTIATION, '>', 40_000);
    assert_only(&classic, "no-first-screen", "and it was the terminal's turn");
}

#[test]
fn a_query_is_no_screen() {
    let lines = [&TN3270E[..], &["< 0000000001 F3000501FFFF02 FFEF"]].concat();
    let wanted = "the host's query or read command, and it was the terminal's turn";
    assert_only(&closed_after(&lines, '>', 40_000), "no-first-screen", wanted);
}

#[test]
fn a_host_that_hangs_up_before_the_screen_is_at_fault_at_once() {
    assert_only(&closed_after(&TN3270E, '<', 20), "no-first-screen", "until the host closed");
}

#[test]
fn a_screen_is_late_from_30_seconds_on() {
    let late_by = |wait: u64| {
        let mut packets = connection(1, 23, &[&TN3270E[..], &["< 0000000001 F5C3 FFEF"]].concat());
        delay(&mut packets, 9, wait - 10);
        packets
    };
    assert_eq!(findings(&late_by(29_999)), json!([]));
    assert_only(&late_by(30_000), "no-first-screen", "the first screen was 30.0 s late");
}

#[test]
fn a_health_check_a_printer_plain_telnet_and_a_lost_screen_are_no_stall() {
    assert_eq!(findings(&closed_after(&TN3270E, '>', 4_999)), json!([]));
    let printer = TN3270E.map(|line| line.replace("3278-2-E", "3287-1"));
    let printer = printer.each_ref().map(String::as_str);
    assert_eq!(findings(&closed_after(&printer, '<', 600_000)), json!([]));
    let xterm = NEGOTIATION.map(|line| line.replace("IBM-3278-2", "XTERM"));
    let xterm = xterm.each_ref().map(String::as_str);
    assert_eq!(findings(&closed_after(&xterm, '<', 600_000)), json!([]));
    let mut lost = closed_after(&[&TN3270E[..], &["< 0000000001 F5C3 FFEF"]].concat(), '>', 40_000);
    lost.remove(9);
    assert_eq!(findings(&lost), json!(["gap"]));
}

const MARKED: &str = "< 0000020007 F5C3 1D40 FFEF";
const RESPONSE: &str = "> 0200000007 00 FFEF";

#[test]
fn a_record_marked_always_response_needs_one() {
    let with = |lines: &[&str], wait| closed_after(&[&TN3270E, lines].concat(), '>', wait);
    let wanted = "sequence number 7 ALWAYS-RESPONSE, and the terminal sent no response in 40.0 s";
    let mut unanswered = with(&[MARKED], 40_000);
    unanswered.insert(10, receipt(&unanswered[9], 1));
    assert_only(&unanswered, "response-missing", wanted);
    assert_eq!(findings(&with(&[MARKED, RESPONSE], 40_000)), json!([]));
    // The capture may simply have stopped too soon.
    assert_eq!(findings(&with(&[MARKED], 1_000)), json!([]));
    // ERROR-RESPONSE asks for one only if something is wrong.
    assert_eq!(findings(&with(&["< 0000010007 F5C3 FFEF"], 40_000)), json!([]));

    let mut passed_over = with(&[MARKED, "> 0000000000 6D FFEF", "< 0000000008 F5C3 FFEF"], 20);
    delay(&mut passed_over, 10, 2_000);
    assert_only(&passed_over, "response-missing", "although it went on to send input");
}

#[test]
fn no_response_is_missed_in_a_gap_or_where_none_was_agreed() {
    let mut lost = closed_after(&[&TN3270E[..], &[MARKED, RESPONSE]].concat(), '>', 40_000);
    lost.remove(10);
    assert_eq!(findings(&lost), json!(["gap"]));
    let declined = [&TN3270E[..5], &["> FFFA280307FFF0", "< FFFA280304FFF0", MARKED]].concat();
    assert_eq!(findings(&closed_after(&declined, '>', 40_000)), json!([]));
}

#[test]
fn the_clean_capture_of_a_trace_claims_nothing_of_tcp() {
    let trace = "20250615.140211.000 Trace started\n< 0x0 f5c3ffef\n> 0x0 6dffef\n\
        20250615.140311.000 RCVD disconnect\n";
    let clean = run_for_bytes("analyze - --format pcapng", trace).stdout;
    let [original, rebuilt] = [trace.as_bytes(), &clean].map(|input| objects("analyze -", input));
    assert_eq!(original.findings(), json!(["no-answer"]));
    assert_eq!(rebuilt.each("finding", "/message"), original.each("finding", "/message"));
}
