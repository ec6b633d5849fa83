//! The data stream and the screen model. `tests/emulator.rs` compares the model with s3270.

use crate::support::*;

const SCREEN: &str =
    "< F5C3 @1,1 1D60 'Name_._._.: 1D40 'OLD @1,30 1D61 'KEY 1DE8 '?PICK @2,1 1DC1 @2,10 1D60";

fn states(lines: &[&str]) -> Value {
    let found = decode("", &[&[SCREEN], lines].concat());
    assert_eq!(found.findings(), json!([]));
    column(&found.last("input")["fields"], "state")
}

#[test]
fn ds_01_and_ds_03_every_state() {
    assert_eq!(states(&["> 7D4040 @1,31 'KEY @2,2"]), json!(["untouched", "resent", "resent"]));
    assert_eq!(
        states(&["> 7D4040 @2,2 'X @1,14 @1,31 'KEY"]),
        json!(["erased", "resent", "entered"])
    );
}

#[test]
fn ds_04_a_short_read_has_no_fields_and_may_have_a_cursor() {
    assert_eq!(states(&["> 6C"]), json!([]));
    assert_eq!(decode("", &["> 6D4040"]).last("input")["cics"]["resp"], "MAPFAIL");
}

#[test]
fn ds_06_and_ds_07_selection_changes_a_protected_field_soundly() {
    assert_eq!(states(&["> 7D4040 @1,35 '>PICK"])[1], "entered");
    assert_eq!(states(&["> 7E4040 @1,35"])[1], "selected");
}

#[test]
fn an_mdt_lasts_until_the_host_resets_it() {
    let again = |wcc: &str| {
        states(&["> 7D4040 @1,14 'NEW", &format!("< F1{wcc}"), "> 7D4040 @1,14 'NEW"])[0].clone()
    };
    assert_eq!([again("C2"), again("C3")], ["resent", "entered"]);
}

#[test]
fn ds_08_and_ds_09_erase_all_unprotected_spares_protected_fields() {
    assert_eq!(
        states(&["> 7D4040 @1,14 'NEW @1,31 'KEY", "< 6F", "> 7D4040 @1,31 'KEY"]),
        json!(["untouched", "resent", "untouched"])
    );
    let found = decode("--screens", &[SCREEN, "< 0F", "< F1C2 'X"]);
    assert_has(found.last("output")["screen"][0].as_str().unwrap(), "Name . . .: X KEY");
}

#[test]
fn ds_02_a_field_wraps_to_address_0() {
    let found = decode("", &["< F5C3 @1,5 1D60 @3,1 1D40 @24,80 1D40", "> 7D4040"]);
    assert_eq!(column(&found.last("input")["fields"], "address"), json!([0, 161]));
}

#[test]
fn ds_05_an_unformatted_screen_sends_text() {
    let input = decode("--screens", &[SCREEN, "> 6D", "> 7D =1,5 'CEMT"]).last("input");
    assert_eq!(
        json!([input["text"], input["fields"], input["screen"][0]]),
        json!(["CEMT", [], "CEMT"])
    );
}

#[test]
fn input_that_does_not_fit_the_screen_is_a_finding() {
    let cases = [
        ("@1,31 'KEZ", "protected-field-changed"),
        ("@1,15 'A", "no-such-field"),
        ("'A", "no-such-field"),
        ("@2,2 'ABCDEFGHI", "field-overflow"),
        ("115F00", "address-out-of-range"),
    ];
    for (data, code) in cases {
        assert_eq!(
            decode("", &[SCREEN, &format!("> 7D4040 {data}")]).findings(),
            json!([code]),
            "{data}"
        );
    }
}

#[test]
fn a_malformed_record_gives_what_came_before_and_the_offset() {
    let found =
        decode("--screens --show-unknown", &["< F5C3 'AB 2902C060", "> 7D4040 @1,2 'C 1140"]);
    assert_eq!(
        (&found.last("output")["screen"][0], &found.last("input")["fields"][0]["text"]),
        (&json!("AB"), &json!("C"))
    );
    let malformed: Vec<_> = found
        .of("finding")
        .into_iter()
        .filter(|finding| finding["code"] == "malformed-record")
        .map(|finding| &finding["offset"])
        .collect();
    assert_eq!(malformed, [4, 7]);
    assert_eq!(found.last("input")["cics"]["certainty"], "assumed");
}

#[test]
fn every_command_is_read_in_both_codings() {
    let sna = decode(
        "",
        &["< F1C3", "< F5C3", "< 7EC3", "< 6F", "< F2", "< F6", "< 6E", "< F3000501FF02"],
    )
    .each("output", "/command");
    let local = decode(
        "",
        &["< 01C3", "< 05C3", "< 0DC3", "< 0F", "< 02", "< 06", "< 0E", "< 11000501FF02"],
    )
    .each("output", "/command");
    assert_eq!((&sna, &sna[2]), (&local, &json!("Erase/Write Alternate")));
}

#[test]
fn answers_to_reads_are_replies_unless_they_report_a_key() {
    let found = decode(
        "",
        &[SCREEN, "< F2", "> 7D4040 1D60 'Name", "< F6", "> 604040 @2,2", "< F6", "> 7D4040 @2,2"],
    );
    assert_eq!(
        (found.each("reply", "/answers"), found.of("input").len()),
        (json!(["Read Buffer", "Read Modified"]), 1)
    );
}

#[test]
fn character_mode_orders_are_not_text() {
    let found = decode("", &[SCREEN, "< F3 0005 09 00 02", "> 7D4040 @1,14 2842F2 'A 08AD"]);
    assert_eq!(
        (&found.last("input")["fields"][0]["text"], found.findings()),
        (&json!("A["), json!([]))
    );
}

#[test]
fn structured_fields_write_erase_and_set_the_size() {
    let found = decode(
        "--screens",
        &[
            "> 88 0011 81A6 0000 0B0100 00500018 0084001B",
            "< F3 0004 0380 0008 4000 F1C3 'HI 0004 D000",
        ],
    );
    let output = found.last("output");
    assert_eq!(
        (output["screen"].as_array().unwrap().len(), &output["screen"][0]),
        (27, &json!("HI"))
    );
    assert_eq!(
        column(&output["structured_fields"], "name"),
        json!(["Erase/Reset", "Outbound 3270DS", "File Transfer"])
    );
}

#[test]
fn large_screens_use_14_and_16_bit_addresses() {
    assert_eq!(
        decode("--size 62x160", &["> 7D 26BF"]).last("input")["cursor"],
        json!({"address": 9919, "row": 62, "column": 160})
    );
    assert_eq!(
        decode("--size 200x200", &["> 7D 9C3F"]).last("input")["cursor"],
        json!({"address": 39_999, "row": 200, "column": 200})
    );
}

#[test]
fn a_size_that_was_never_announced_is_guessed_and_said() {
    let found = decode("", &["< 7EC3 @40,1 1D40", "> 7D =40,2 @40,2 'A"]);
    assert_eq!(
        (found.findings(), &found.last("input")["fields"][0]["row"]),
        (json!(["screen-size-guessed"]), &json!(40))
    );
    assert_eq!(
        decode("--model 2", &["< 7EC3 @40,1 1D40"]).findings(),
        json!(["address-out-of-range"])
    );
}

#[test]
fn double_byte_text_appears_once_where_it_starts() {
    let found = decode(
        "--codepage 939 --screens",
        &["< F5C3 @1,79 0E 4562 4566 0F 'A @3,1 2902 C040 43F8", "> 7D4040 @3,2 4562"],
    );
    let screen = &found.last("output")["screen"];
    assert_eq!((screen[0].as_str().unwrap().trim(), &screen[1]), ("日", &json!("本 A")));
    assert_eq!(found.last("input")["fields"][0]["text"], "日");
}

#[test]
fn a_field_is_named_by_the_label_to_its_left() {
    assert_eq!(
        column(&decode("--verbose", &[SCREEN, "> 7D4040"]).last("input")["fields"], "label"),
        json!(["Name", null])
    );
}
