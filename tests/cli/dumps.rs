//! Hex dumps.

use crate::support::*;

fn inputs(text: &str) -> Value {
    objects("decode", text).each("input", "/cics/receive")
}

#[test]
fn every_example_in_the_docs_holds_the_same_record() {
    let page = std::fs::read_to_string("docs/dumps.md").unwrap();
    let examples: Vec<_> =
        page.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(examples.len() >= 20);
    for example in examples {
        let utf16: Vec<u8> = "\u{FEFF}"
            .encode_utf16()
            .chain(example.replace('\n', "\r\n").encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect();
        let indented = example.lines().map(|line| format!("    {line}\n")).collect::<String>();
        for form in [
            example.as_bytes(),
            &utf16,
            example.replace(' ', "\u{A0}").as_bytes(),
            indented.as_bytes(),
        ] {
            let found = objects("decode", form);
            assert_eq!(
                (found.each("input", "/fields/0/text"), found.findings()),
                (json!(["FACADE 1234 BEAD"]), json!([])),
                "{example}"
            );
        }
    }
}

#[test]
fn arguments_and_raw_bytes_are_dumps_too() {
    assert_eq!(
        objects("decode 7D 40c4 0x11 0x40C1 C1", "").last("input")["cics"]["receive"],
        "1140C1C1"
    );
    assert_eq!(
        objects("decode", bytes("7D40C4 @1,2 'AB FFEF")).last("input")["cics"]["receive"],
        "1140C1C1C2"
    );
}

#[test]
fn repeat_lines_stand_for_as_many_rows_as_the_offsets_say() {
    let expected = json!([format!("{}C2", "C1".repeat(13) + &"40".repeat(48))]);
    let first = "7D4040C1 C1C1C1C1 C1C1C1C1 C1C1C1C1\n0010 40404040 40404040 40404040 40404040";
    assert_eq!(inputs(&format!("0000 {first}\n*\n0040 C2")), expected);
    assert_eq!(
        inputs(&format!("0000 {first}\n  LINES 0020-0030 SAME AS ABOVE\n0040 C2")),
        expected
    );
    assert_refused("decode", format!("0000 {first}\n*\n"), ":3:1: no offset follows");
}

#[test]
fn an_unframed_record_ends_at_a_mark_a_blank_line_a_title_or_a_new_offset() {
    for text in [
        "> 7D4040C1\n> 7D4040C2",
        "7D4040C1\n\n7D4040C2",
        "First:\n7D4040C1\nSecond:\n7D4040C2",
        "0000: 7D4040C1\n0000: 7D4040C2",
        "7D4040C1FF\nEF7D40\n\n40C2FFEF",
    ] {
        assert_eq!(inputs(text), json!(["C1", "C2"]), "{text}");
    }
    assert_eq!(inputs("7D4040C\n1C2"), json!(["C1C2"]));
    assert_eq!(inputs("0000: 7D4040C1\n\n0004: C2"), json!(["C1C2"]));
}

#[test]
fn headings_give_the_direction() {
    let found = objects("decode", "BUFF OUTBOUND\n F1C3C1C2\nBUFF INBOUND\n F1C3C1C2\n");
    assert_eq!(
        (found.each("output", "/command"), found.each("input", "/aid")),
        (json!(["Write"]), json!(["PF1"]))
    );
}

#[test]
fn the_two_sides_of_a_followed_stream_count_their_own_offsets() {
    let text = "    00000000  f5 c3 1d 40 ff ef                                  ...@..\n\
                00000000  7d 40 c1 11 40 c1 c1 ff  ef                        }@..@... .\n    \
                00000006  f1 c2 ff ef                                        ....\n\
                00000009  6d ff ef                                           m..\n";
    let found = objects("decode", text);
    assert_eq!(
        (found.each("input", "/aid"), found.of("output").len(), found.findings()),
        (json!(["ENTER", "CLEAR"]), 2, json!([]))
    );
}

#[test]
fn a_byte_that_is_both_command_and_aid_is_explained() {
    let reading = |dump: &str| {
        objects("decode", dump).last("reading")["message"].as_str().unwrap().to_owned()
    };
    assert_has(&reading("F5C3114040 1D40"), "read as the Erase/Write command");
    assert_has(&reading("F6C150"), "read as the PF6 key");
    assert_has(
        &reading("6E"),
        "both the PA2 key from the terminal and the Read Modified All command from the host are coherent",
    );
    assert_eq!(objects("decode --from host", "6E").last("output")["command"], "Read Modified All");
}

#[test]
fn tc_09_and_tc_10_data_that_has_lost_its_aid() {
    let map = "--bms captures/orders.bms --map ORDER";
    let (data, prefix) = (hex("@7,18 '12"), "00".repeat(12));
    for arguments in [
        format!("--area tioa {data}"),
        format!("--area from 8A{} {data}", &prefix[2..]),
        data.clone(),
        format!("{prefix}{data}"),
    ] {
        let input = objects(&format!("decode {map} {arguments}"), "").last("input");
        assert_eq!(
            json!([input["aid"], input["aid_assumed"], input["cics"]["fields"][3]["i"]]),
            json!(["ENTER", true, "F0F0F0F1F2"]),
            "{arguments}"
        );
    }
    let input = objects("decode --aid PF3 --cursor 81 D6D9C4F1", "").last("input");
    assert_eq!(
        json!([input["cics"]["eibaid"], input["cics"]["eibcposn"], input["text"]]),
        json!(["F3", 81, "ORD1"])
    );
}

#[test]
fn a_slip_is_an_error_with_its_line_and_column() {
    let cases = [
        ("7D4OC4", ":1:4: 'O'"),
        ("7D 40 C4\n11 4O C1 C1", ":2:5: 'O'"),
        ("7D 4O C4 11 40 C1", ":1:5: 'O'"),
        ("7D40C411\n40C1Cl40\nC1C2C3C4", ":2:6: 'l'"),
        ("0000: 7D40 C4l1 40C1\n0006: C1", ":1:14: 'l'"),
        ("0x7d, 0x4g", ":1:10: 'g'"),
        ("7D 40 C 11", ":1:7: an odd number"),
        ("7D40C41", "odd"),
        ("0000: 7D40 C411\n0008: C1C2", ":2:1: this offset is 8 bytes past"),
        ("0000: 7D40 C411 40C1 C1C2\n0008: C1O2 C3C4 C5C6 C7C8\n0010: C1", ":2:9: 'O'"),
        ("read: 7D4040C1C2C3C4\nread: C5-CZ-C7\n", ":2:11: 'Z'"),
        ("read: 7D 40 40 C1 C2\nread: C3 C C5\n", ":2:10: an odd number"),
        ("[io] data: 7D 40 40 C1 C2 CO C4 C5 C6 C7 C8 C9 D1 D2", ":1:28: 'O'"),
        ("7D-40-4O-C1-C2-C3-C4-C5-C6-C7-C8-C9  |'  ABCDEFGHI|\nD1-D2  |JK|", ":1:8: 'O'"),
        (
            "7D4040C1 C2C3C4C5  |'  ABCDE|\n40404040 4404040 C1C1C1C1  |        AAAA|",
            ":2:10: an odd",
        ),
        ("fcHFEcHBxsE=\nfcHFEcHBxsE=", ":1:"),
        ("Hello, world", ":1:1: 'H'"),
        ("", "no hex digits"),
    ];
    for (text, wanted) in cases {
        assert_refused("decode", text, wanted);
    }
}

#[test]
fn titles_that_look_like_hex_are_not_data() {
    for title in [
        "Feb 14, 2025",
        "Added 12",
        "Task 000123",
        "2025-06-15 14:02:11",
        "TIOA at 099A95B4",
        "Dump of 39 bytes",
        "Data 1234",
        "AID was X'7D'",
        "Terminal A001",
        "06/15/25 DEC 12",
    ] {
        for body in ["7D4040C1C2", "0000: 7D40 40C1 C2"] {
            let found = objects("decode", format!("{title}\n{body}\n"));
            assert_eq!(
                (found.each("input", "/text"), found.findings()),
                (json!(["AB"]), json!([])),
                "{title}"
            );
        }
    }
}

#[test]
fn rows_are_told_from_the_text_around_them() {
    for text in [
        "0000  7D4040C1\nStorage dump     Page 2\n0004  C2C3",
        "0x0000: 7D 40 40 C1\nTask 42 12\n0x0004: C2 C3",
        "0000  7D4040C1\n0004  C2C3\n\nCAFE 12 is closed",
        "0x00: 0x7d 0x40 0x40 0xc1\n0x04: 0xc2 0xc3",
        "[io] data: 7D40 40C1\n[io] data: C2C3",
    ] {
        let found = objects("decode", text);
        assert_eq!(
            (found.each("input", "/text"), found.findings()),
            (json!(["ABC"]), json!([])),
            "{text}"
        );
    }
}

#[test]
fn the_table_is_the_dissection_and_then_the_outcome() {
    let text = run("decode 7D40C4 1140C1 C1C2", "").stdout;
    assert_has(&text, "3 1140C1 SBA row 1, column 2 (address 1)");
    assert!(text.find("Offset") < text.find("RECEIVE MAP: NORMAL"));
}

#[test]
fn a_file_name_in_place_of_the_hex_is_pointed_to_the_option() {
    assert_refused("decode dump.txt", "", "`decode --file dump.txt`");
    assert_refused("decode README.md", "", "`decode --file README.md`");
}

#[test]
fn a_trace_whose_read_was_cut_in_two_has_no_gap() {
    let trace =
        |last: &str| format!("Trace started\n< 0x0 f5c3ffef\n< 0x0 f1c3\n< {last} c1ffef\n");
    assert_eq!(objects("analyze -", trace("0x6")).findings(), json!([]));
    assert_eq!(objects("analyze -", trace("0x20")).findings()[0], "gap");
}
