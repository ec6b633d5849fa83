//! Screens that are not known, or that were not read soundly.

use crate::masking::{assert_masked, shows_secret};
use crate::packets::{connection, pcap, records, session};
use crate::support::*;

/// A capture that starts after the negotiation, so that no size is announced.
fn unannounced(lines: &[&str]) -> Vec<crate::packets::Packet> {
    let all = records(lines);
    all[all.len() - lines.len()..].to_vec()
}

const OPEN: &str = "< F5C3 @6,17 1D40 @6,26 1DF0";
const KEY: &str = "> 7D4040 @6,18 'SESAME";

#[test]
fn the_tail_of_a_cut_record_is_no_new_screen() {
    // The lost part hid the field, and the tail reads as an Erase/Write that opens one.
    let packets = session(&[
        "< F5C3 1D60 @1,1 1D4C @9,1",
        "< F5C3 1D40 'SESAME FFEF",
        "> 7D4040 @1,2 'SESAME FFEF",
    ]);
    let packets = [&packets[..7], &packets[8..]].concat();
    assert_eq!(objects("analyze -", pcap(&packets)).last("input")["screen_known"], false);
    let packets =
        session(&["< F5C3 @1,1 1D4C", "< F5C3 'SESAME 1D40 FFEF", "> 7D4040 @1,8 'SESAME FFEF"]);
    assert_masked("analyze -", pcap(packets[..7].iter().chain(&packets[8..])));
    assert_masked("analyze -", pcap(&packets[8..]));
}

#[test]
fn a_cut_write_does_not_uncover_what_its_end_may_hide_again() {
    let hidden = "< F5C3 1D4C 'SESAME";
    for start in [format!("{hidden} @1,1 1D40"), format!("{hidden} FFEF F1C2 @1,1 1D40")] {
        let mut packets = session(&[&start, "< @1,1 1D4C", "< 13 FFEF", "> 6C FFEF"]);
        packets.remove(packets.len() - 3);
        assert_masked("analyze - --show-unknown", pcap(&packets));
    }
}

#[test]
fn a_screen_is_known_again_once_a_key_has_come_between() {
    let packets = records(&[OPEN, "> 6C", "< F1C2", "> 6C", OPEN, KEY]);
    let input = objects("analyze -", pcap(packets[..9].iter().chain(&packets[10..]))).last("input");
    assert_eq!(json!([input["screen_known"], input["fields"][0]["text"]]), json!([true, "SESAME"]));
}

#[test]
fn a_record_that_cannot_be_read_uncovers_nothing() {
    for unread in [
        "< F1C3 @30,1 1D60 @6,17 1D4C",
        "< 99C3 @6,17 1D4C",
        "< F1C3 1180",
        "< F3 00FF 4000 F1C3 @6,17 1D4C",
    ] {
        assert_masked("decode --model 2", dump(&[OPEN, unread, KEY]));
        assert_masked("analyze -", pcap(&records(&[OPEN, unread, KEY])));
        assert!(shows_secret("decode --model 2", dump(&[OPEN, unread, OPEN, KEY]).as_bytes()));
    }
}

#[test]
fn a_dump_that_is_misread_uncovers_nothing() {
    let screen = "F5C3 @6,17 1D4C @6,26 1DF0";
    // The screen is given to the wrong side, is cut short, or is passed over as a sentence.
    assert_masked("decode", dump(&[&format!("> {screen}"), KEY]));
    let misgiven = dump(&[&format!("< {screen}"), "< F5C1C5 @6,18 'SESAME"]);
    assert!(!shows_secret("decode", misgiven.as_bytes()));
    assert_masked("decode", dump(&["< F5C3 @1,1 1D60", KEY]));
    assert_masked(
        "decode",
        format!("wrote [f5;c3;11;c6;60;1d;4c] to the terminal\n{}", dump(&[KEY])),
    );
    assert!(shows_secret("decode", dump(&[KEY]).as_bytes()));
}

#[test]
fn show_unknown_shows_an_unknown_screen_and_is_suggested_once() {
    let packets = records(&[OPEN, KEY, "< F1C3", KEY]);
    let late = pcap(&packets[8..]);
    assert_masked("analyze -", &late);
    assert!(shows_secret("analyze - --show-unknown", &late));
    for format in ["table", "jsonl", "csv", "html"] {
        let hints = |options: &str, capture: &[u8]| {
            let run = run(&format!("analyze - --format {format} {options}"), capture);
            (run.stdout + &run.stderr).matches("--show-unknown").count()
        };
        assert_eq!(
            [hints("", &late), hints("--show-unknown", &late), hints("", &pcap(&packets))],
            [1, 0, 0]
        );
    }
    assert_has(&run("analyze - --text sesame", &late).stderr, "could not search 2 inputs");
}

#[test]
fn after_a_lost_write_the_map_is_kept_while_the_input_fits_it() {
    let sign_on = "< F5C3 @1,30 1DF8 'ORDER_ENTRY_SIGN-ON @5,2 1DF0 'User_id__._._. @5,17 1D40 @5,26 1DF0 \
        @6,2 1DF0 'Password_._._. @6,17 1D4C @6,26 1DF0 @22,2 1DF8 @24,2 1DF0 'Enter=Sign_on__F3=Exit";
    let capture = |key: &str| {
        let packets = records(&[sign_on, "> 7D4040", "< F1C3 @22,3 'TRY_AGAIN", key]);
        pcap(packets[..9].iter().chain(&packets[10..]))
    };
    let fitting = capture("> 7D4040 @5,18 'ANN @6,18 'SESAME");
    let command = "analyze - --bms captures/orders.bms --show-unknown";
    let input = objects(command, &fitting).last("input");
    assert_eq!(
        json!([
            input["cics"]["map"],
            input["cics"]["map_match"],
            input["cics"]["certainty"],
            column(&input["fields"], "text")
        ]),
        json!(["SIGNON", "kept", "assumed", ["ANN", null]])
    );
    assert_masked(command, &fitting);
    assert_masked("analyze - --show-unknown", &fitting);
    // The order screen has a field at the first address, and no map has room for the second.
    for (other, how) in
        [("> 7D4040 @7,18 'ANN", "addresses"), ("> 7D4040 @5,18 'ANNABELLE", "none")]
    {
        assert_eq!(objects(command, capture(other)).last("input")["cics"]["map_match"], how);
    }
}

#[test]
fn a_first_input_with_an_odd_byte_is_an_input() {
    let packets = connection(1, 23, &[&format!("{OPEN} FFEF"), "> F34040 @6,18 'AB 27 'C FFEF"]);
    for (packets, joined_late) in
        [(&packets[..], false), (&packets[2..], true), (&packets[3..], true)]
    {
        let found = objects("analyze -", pcap(packets));
        assert_eq!((found.each("input", "/aid"), found.findings()), (json!(["PF3"]), json!([])));
        assert_eq!(found.last("session-end")["joined_late"], joined_late);
    }
}

#[test]
fn a_write_past_a_screen_of_unknown_size_does_not_uncover_what_its_end_may_hide_again() {
    let lines = ["< F5C3 1D4C 'SESAME @1,1 1D40 @30,1 @1,1 1D4C", "> 6C"];
    assert_masked("decode --show-unknown", dump(&lines));
}

#[test]
fn a_write_past_a_guessed_end_uncovers_nothing() {
    // On a model 4, the last two letters stay below row 32, where the attribute at 1,1 does not reach.
    let lines = ["< 7EC3 @32,76 1D4C 'ABCDSESAME", "< F1C2 @1,1 1D40 @32,80 1D40", "> 6C"];
    assert_masked("analyze - --show-unknown", pcap(&unannounced(&lines)));
    let found = decode("", &["< 7EC3 @24,80 1D40 'A", "> 6C"]);
    assert_eq!(
        (found.findings(), &found.last("input")["screen_known"]),
        (json!(["screen-size-guessed"]), &json!(false))
    );
    for (options, output) in [
        ("--model 2", "< 7EC3 @24,80 1D40 'A"),
        ("", "< F5C3 @24,80 1D40 'A"),
        ("", "< 7EC3 @24,79 1D40 'A"),
    ] {
        let found = decode(options, &[output, "> 6C"]);
        assert_eq!(
            (found.findings(), &found.last("input")["screen_known"]),
            (json!([]), &json!(true)),
            "{output}"
        );
    }
}

#[test]
fn a_guessed_size_grows_to_fit_a_later_write() {
    let found = decode("", &["< 7EC3 1D60", "< F1C2 @40,1 1D4C", "> 7D =40,2 @40,2 'SESAME"]);
    let input = found.last("input");
    assert_eq!(
        json!([found.findings(), input["screen_known"], input["fields"][0]["hidden"]]),
        json!([["screen-size-guessed"], true, true])
    );
}

#[test]
fn text_in_an_unknown_field_stays_masked_if_its_own_write_replaces_it() {
    assert_masked(
        "analyze -",
        pcap(&unannounced(&["< F1C2 @2,1 'SESAME @1,1 1D40 3C =3,1 00", "> 6C"])),
    );
}

#[test]
fn a_modify_field_that_may_have_found_an_unseen_attribute_hides_what_follows() {
    assert_masked("analyze -", pcap(&unannounced(&["< F1C2 @1,1 1D40 2C01C04C 'SESAME", "> 6C"])));
}

#[test]
fn a_stray_iac_in_the_first_pasted_record_leaves_its_screen_unknown() {
    let found = decode("", &["< F5C3 1D40 @1,9 FF 1D4C FFEF", "> 6C FFEF"]);
    assert_eq!(
        json!([found.findings(), found.last("input")["screen_known"]]),
        json!([["malformed-telnet"], false])
    );
}

#[test]
fn a_terminal_that_sends_fields_before_any_screen_did_not_start_empty() {
    let write = "< F1C3 @6,18 'SESAME";
    assert_masked("analyze -", pcap(&records(&["> 7D4040 @1,2 'ANN", write])));
    assert!(shows_secret("analyze -", &pcap(&records(&["> 7D4040", write]))));
}

#[test]
fn a_tail_that_reads_as_a_structured_field_is_masked() {
    let mut packets = session(&[
        "< F5C3 1D40 FFEF F1C2",
        "< C1",
        "< 11 0000 09 1DF0 1D4C 'SESAME FFEF",
        "> 6C FFEF",
    ]);
    packets.remove(packets.len() - 3);
    assert_masked("analyze - --show-unknown", pcap(&packets));
}
