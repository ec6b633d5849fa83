//! Telnet and TN3270E.

use crate::support::*;

fn extended(device: &str, lines: &[&str]) -> Objects {
    let is = format!("< FFFA280204 \"{device} 01 \"LU1 FFF0");
    decode("", &[&["< FFFD28", "> FFFB28", &is], lines].concat())
}

#[test]
fn each_kind_of_tn3270e_record_has_its_own_type() {
    let found = extended(
        "IBM-3278-2-E",
        &[
            "< 0700000000 'ENTER_LOGON 15 'NOW FFEF",
            "< 0500000000 \"login: FFEF",
            "> 0500000000 \"hunter2 0D0A FFEF",
            "> 0200000007 00 FFEF",
            "> 0200010008 02 FFEF",
            "< 0400000000 01 FFEF",
        ],
    );
    assert_eq!(found.each("sscp-lu", "/text"), json!(["ENTER LOGON\nNOW"]));
    assert_eq!(found.each("nvt", "/text"), json!(["login:", null]));
    assert_eq!(
        found.each("response", "/text"),
        json!([
            "positive, to sequence number 7",
            "negative, to sequence number 8: operation check"
        ])
    );
    assert_eq!(
        (found.each("unbind", "/text"), found.findings()),
        (json!(["normal end"]), json!(["negative-response"]))
    );
    assert!(found.of("input").is_empty());
}

#[test]
fn ru_01_a_bind_gives_the_application_and_the_screen_and_ru_sizes() {
    let found = extended(
        "IBM-3278-4-E",
        &[
            "< 0300000000 31010303B1903080 0000 85F8 00000280 00000000 1850 1B84 7F 0000 04 'CICS 00 FFEF",
            "< 0000000001 7EC3 FFEF",
            "> 0000000000 7D 0084 FFEF",
        ],
    );
    let bind = found.last("bind");
    assert_eq!(
        json!([
            bind["application"],
            bind["alternate_size"],
            bind["inbound_ru"],
            bind["outbound_ru"]
        ]),
        json!(["CICS", "27x132", 256, 3840])
    );
    assert_eq!(found.last("input")["cursor"], json!({"address": 132, "row": 2, "column": 1}));
}

#[test]
fn a_printer_is_labelled_and_has_no_screen() {
    let found = extended(
        "IBM-3287-1",
        &["< 0100000000 'LINE 15 FFEF", "< 0000000001 F5C8 115F00 'LINE FFEF", "< 0800000002 FFEF"],
    );
    assert_eq!(found.each("print", "/text"), json!(["5 bytes of print data", "end of job"]));
    assert_eq!(
        (found.each("output", "/printer"), found.each("session-end", "/printer"), found.findings()),
        (json!([true]), json!([true]), json!([]))
    );
}

#[test]
fn the_header_goes_when_tn3270e_is_withdrawn() {
    let found = extended(
        "IBM-3278-2",
        &[
            "< FFFA2802060501FFF0 FFFE28",
            "> FFFC28",
            "< FFFD19",
            "< 0100 0000 00C1 FFEF",
            "> 7D4040 FFEF",
        ],
    );
    assert_eq!(
        (found.each("output", "/command"), found.findings()),
        (json!(["Write"]), json!(["device-rejected"]))
    );
    assert_eq!(found.each("input", "/aid"), json!(["ENTER"]));
}

#[test]
fn commands_and_doubled_iacs_may_stand_inside_a_record() {
    let found = decode("", &["> 7D00FF", "> FF FFF1 @1,2 'A FFFD06 FFFF FFEF"]);
    assert_eq!(
        (&found.last("input")["cursor"]["address"], &found.last("input")["fields"][0]["text"]),
        (&json!(255), &json!("A●"))
    );
    assert_eq!(found.each("negotiation", "/text"), json!(["NOP", "DO TIMING-MARK"]));
}

#[test]
fn broken_framing_is_a_finding() {
    assert_eq!(decode("", &["> 7D4040 FF41 C1 FFEF"]).findings(), json!(["malformed-telnet"]));
    assert_eq!(extended("IBM-3278-2", &["> 7D4040 FFEF"]).findings(), json!(["malformed-telnet"]));
}
