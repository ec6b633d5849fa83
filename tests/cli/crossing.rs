//! A key and a host record that pass each other on the wire.

use crate::masking::assert_masked;
use crate::packets::{Packet, pcap, records};
use crate::support::*;

const SIGN_ON: &str = "< F5C3 @5,17 1D40 @5,26 1DF0 @6,17 1D4C @6,26 1DF0";
const LOOKALIKE: &str = "< F5C3 @5,17 1D40 @5,26 1DF0 @6,17 1D40 @6,26 1DF0";
const KEY: &str = "> 7D =6,18 @5,18 'ANN @6,18 'SESAME";

/// A session in which record `key`, counted from 0, was sent before the `count` records before it arrived.
fn crossing(lines: &[&str], key: usize, count: usize) -> Vec<Packet> {
    let mut packets = records(lines);
    packets[7 + key].acknowledged = packets[7 + key - count].sequence;
    packets
}

fn states(input: &Value) -> Value {
    column(&input["fields"], "state")
}

#[test]
fn a_crossing_key_is_read_against_the_screen_that_the_terminal_had() {
    let uncovering = "< F1C2 @6,17 1D40";
    for later in
        [&[LOOKALIKE][..], &["< F5C3 'BROADCAST"], &[uncovering], &["< F1C2", LOOKALIKE, "< F1C2"]]
    {
        let lines = [&[SIGN_ON], later, &[KEY]].concat();
        let capture = pcap(&crossing(&lines, lines.len() - 1, later.len()));
        let found = objects("analyze -", &capture);
        let input = found.last("input");
        assert_eq!(
            json!([input["crossed"], column(&input["fields"], "text")]),
            json!([true, ["ANN", null]])
        );
        assert_eq!((found.findings(), &input["cics"]["certainty"]), (json!([]), &json!("assumed")));
        assert_masked("analyze - --show-unknown", &capture);
    }
}

#[test]
fn a_key_in_its_turn_is_not_marked() {
    let input = objects("analyze -", pcap(&records(&[SIGN_ON, LOOKALIKE, KEY]))).last("input");
    assert_eq!(json!([input["crossed"], input["fields"][1]["text"]]), json!([null, "SESAME"]));
}

#[test]
fn the_crossed_records_are_drawn_after_the_key() {
    // The Write reaches a screen that has the typed text, and keeps or resets its MDTs.
    for (write, next, wanted) in [
        ("< F1C2", KEY, ["resent"; 2]),
        ("< F1C3", KEY, ["entered"; 2]),
        (LOOKALIKE, "> 7D4040", ["untouched"; 2]),
    ] {
        let inputs = objects("analyze -", pcap(&crossing(&[SIGN_ON, write, KEY, next], 2, 1)));
        assert_eq!(inputs.each("input", "/crossed"), json!([true, null]));
        assert_eq!(states(&inputs.last("input")), json!(wanted), "{write}");
    }
    let cleared = crossing(&[SIGN_ON, "< F1C2 @1,1 'NEWS", "> 6D", "> 7D4040 'NEWS"], 2, 1);
    let found = objects("analyze - --screens", pcap(&cleared));
    assert_eq!(
        (found.findings(), found.last("input")["screen"][0].clone()),
        (json!([]), json!("NEWS"))
    );
}

#[test]
fn a_key_that_crosses_more_than_is_remembered_is_masked() {
    let lines = [&[SIGN_ON][..], &[LOOKALIKE; 40], &[KEY]].concat();
    let capture = pcap(&crossing(&lines, 41, 40));
    assert_eq!(objects("analyze -", &capture).last("input")["screen_known"], false);
    assert_masked("analyze -", &capture);
}

#[test]
fn acknowledgements_that_never_move_are_not_believed() {
    let mut packets = records(&["< F5C3", "> 7D4040 'GO", LOOKALIKE, KEY, LOOKALIKE, KEY]);
    let stuck = packets[8].acknowledged;
    packets
        .iter_mut()
        .skip(8)
        .filter(|packet| !packet.from_host)
        .for_each(|packet| packet.acknowledged = stuck);
    let found = objects("analyze -", pcap(&packets));
    assert_eq!(found.each("input", "/crossed"), json!([null, null, null]));
    assert_eq!(found.each("input", "/fields/0/text"), json!([null, "ANN", "ANN"]));
}

#[test]
fn a_first_screen_with_no_erase_is_rebuilt_as_known_after_a_garbled_record() {
    let lines = [
        "< F1C3 @1,10 1D4C @1,25 1DF0",
        "> 7D4040",
        "< F1C3 @14,1 'A FF01 'B",
        "< F5C3 @1,10 1D60 'NONE @1,25 1D40",
        "> 7D4040 @1,11 'SESAME",
    ];
    let file = pcap(&records(&lines));
    assert_masked("analyze - --show-unknown", &file);
    assert_eq!(objects("analyze -", &file).last("input")["doubtful"], true);
}

#[test]
fn without_acknowledgements_an_input_that_fits_only_the_screen_before_is_doubtful() {
    let lines = [SIGN_ON, "< F5C3 @6,17 1D40 @6,26 1DF0", KEY];
    for (command, input) in
        [("decode", dump(&lines).into_bytes()), ("analyze -", pcap(&records(&lines)))]
    {
        assert_masked(&format!("{command} --show-unknown"), &input);
        let key = objects(command, &input).last("input");
        assert_eq!(
            json!([key["doubtful"], key["crossed"], key["fields"][0]["text"]]),
            json!([true, null, null])
        );
    }
}
