//! The IMS rules. Each test names the rules of `docs/ims.md` that it shows.

use crate::testing::*;

fn ims(options: &str, lines: &[&str]) -> Value {
    decode(&format!("--ims {options}"), lines).last("input")["ims"].clone()
}

/// The segment for an ENTER with this data.
fn segment(options: &str, data: &str) -> Value {
    ims(options, &[&format!("> 7D4040 {data}")])["data"].clone()
}

fn action(options: &str, data: &str) -> Value {
    ims(options, &[&format!("> 7D4040 {data}")])["action"].clone()
}

const CONVERSATION: &str = "--ims-mode conversation --ims-tran PART";
const PRESET: &str = "--ims-mode preset --ims-tran PART";

#[test]
fn ims_01_and_ims_09_the_segment_counts_ll_and_zz_and_does_not_pad_the_code() {
    let input = decode("--ims edt", &["> F5 4040 'INQ_1"]).last("input");
    assert_eq!(
        json!([
            input["ims"]["ll"],
            input["ims"]["zz"],
            input["ims"]["data"],
            input["ims"]["transaction"],
            input["cics"]
        ]),
        json!([9, "0000", hex("'INQ_1"), "INQ", null])
    );
}

#[test]
fn ims_04_and_ims_05_orders_become_blanks() {
    assert_eq!(segment("edt", "@1,2 'A @2,2 'B 1D40 'C"), hex("'A___B__C"));
    assert_eq!(segment("edt --ims-blanks one", "@1,2 'A @2,2 'B 1D40 'C"), hex("'A_B_C"));
    let certainty = |data: &str| ims("edt", &[&format!("> 7D4040 {data}")])["certainty"].clone();
    assert_eq!([certainty("@1,2 'A_B"), certainty("'A @2,2 'B")], ["inferred", "assumed"]);
}

#[test]
fn ims_06_and_ims_07_leading_blanks_stay_only_in_a_conversation() {
    assert_eq!(segment("edt", "1E '__A_1"), hex("'A_1"));
    assert_eq!(segment(&format!("edt {CONVERSATION}"), "1E '__A_1"), hex("'__A_1"));
    assert_eq!(segment(&format!("edt {PRESET}"), "'__A_1"), hex("'PART_A_1"));
}

#[test]
fn ims_08_a_transaction_code_has_one_to_eight_plain_characters() {
    assert_eq!(
        ["'ABCDEFGH_1", "'ABCDEFGHI_1", "'A-B_1", "'(PW)_1"].map(|data| action("edt", data)),
        ["deliver", "rejected", "rejected", "rejected"]
    );
    assert_has(ims("edt", &["> 7D4040 'ALONE"])["notes"][0].as_str().unwrap(), "COMM macro");
}

#[test]
fn ims_11_and_ims_12_case_changes_and_a_backspace_does_not() {
    assert_eq!(
        [segment("edt", "'a_bé 16"), segment("edt --ims-edit ulc", "'A_bé 16")],
        [hex("'A_Bé 16"), hex("'A_bé 16")]
    );
}

#[test]
fn ims_13_two_asterisks_discard_the_segment() {
    assert_eq!(
        ["'A_1**", "'A_1** 15", "'A_1**_"].map(|data| action("edt", data)),
        ["discarded", "discarded", "deliver"]
    );
    assert_eq!(segment("edt", "'A_1__ 15"), hex("'A_1__"));
}

#[test]
fn ims_14_commands_and_message_switches() {
    assert_eq!(action("edt", "@1,2 '/DIS_A"), "command");
    let switch = ims("edt --ims-lterm desk2", &["> 7D4040 'DESK2_HELLO"]);
    assert_eq!([&switch["action"], &switch["lterm"]], ["switch", "DESK2"]);
}

#[test]
fn ims_15_to_ims_20_keys_that_ims_takes_itself() {
    let cases = [
        ("6D", "clear"),
        ("6C", "next-message"),
        ("6E", "next-message"),
        ("6B", "next-message-protect"),
        ("7C4040 'A_1", "copy"),
        ("7E4040 @1,2", "selector-pen"),
    ];
    for (record, function) in cases {
        let found = ims("edt", &[&format!("> {record}")]);
        assert_eq!(
            json!([found["action"], found["function"], found["data"]]),
            json!(["function", function, null])
        );
    }
    assert_eq!(
        [
            &ims("edt", &["> 7C4040"])["certainty"],
            &ims("edt --ims-copy", &["> 7C4040"])["certainty"]
        ],
        ["assumed", "documented"]
    );
}

#[test]
fn ims_21_and_ims_26_a_conversation_gets_everything_after_the_spa() {
    let options = format!("edtn {CONVERSATION}");
    let found = ims(&options, &["> 7D4040 @1,2 'a(b)"]);
    assert_eq!(
        json!([found["data"], found["after_spa"], found["transaction"]]),
        json!([hex("7D4040 @1,2 'a(b)"), true, "PART"])
    );
    assert_eq!(
        json!([ims(&options, &["> 6D"])["ll"], ims(&options, &["> 7C4040"])["data"]]),
        json!([5, "7C4040"])
    );
    assert_eq!(ims(&format!("{options} --ims-copy"), &["> 7C4040"])["function"], "copy");
}

#[test]
fn ims_23_set_and_reset_change_the_mode() {
    let inputs = [
        "'/SET_TRAN_STOCK",
        "'X",
        "'/RESET",
        "'X_1",
        "'/set_lterm_desk2",
        "'HI",
        "'/START_NODE_ALL",
        "'Y_1",
    ]
    .map(|data| format!("> 7D4040 {data}"));
    let found = decode("--ims edt", &inputs.each_ref().map(String::as_str));
    assert_eq!(
        found.each("input", "/ims/mode"),
        json!(["plain", "preset", "preset", "plain", "plain", "preset", "preset", "plain"])
    );
    assert_eq!(
        [&found.of("input")[1]["ims"]["data"], &found.of("input")[5]["ims"]["action"]],
        [&hex("'STOCK_X"), "switch"]
    );
    assert_eq!(ims("edtn", &[&inputs[0], "> 6C"])["data"], hex("'STOCK_ 6C"));
    assert_eq!(
        ims(&format!("edt {CONVERSATION}"), &["> 7D4040 '/EXIT", "> 7D4040 'A_1"])["mode"],
        "plain"
    );
}

#[test]
fn ims_24_in_preset_mode_only_reset_after_the_cursor_is_a_command() {
    let options = format!("edtn {PRESET}");
    assert_eq!(
        ["'/RESET", "@1,2 '/RESET", "'/DIS_A"].map(|data| action(&options, data)),
        ["command", "deliver", "deliver"]
    );
    assert_eq!(segment(&options, "'/dis"), hex("'PART_ 7D4040 '/dis"));
}

#[test]
fn ims_25_clear_must_be_answered_with_no_fields() {
    let findings = |answer| decode(&format!("--ims edtn {PRESET}"), &["> 6D", answer]).findings();
    assert_eq!(
        [findings("< F5C3 1D40"), findings("< F5C3 'OK")],
        [json!(["ims-reset-blocked"]), json!([])]
    );
}

#[test]
fn ims_29_with_lock_the_program_must_unlock_and_reset() {
    let findings = |options: &str| {
        decode(&format!("--ims {options}"), &["< F5C3", "< F1C2", "< F1C1"]).findings()
    };
    assert_eq!(
        [findings("edtn --ims-lock"), findings("edtn"), findings("edt --ims-lock")],
        [json!(["ims-not-reset", "ims-not-reset"]), json!([]), json!([])]
    );
}

#[test]
fn ims_30_output_with_a_read_is_dequeued_or_queued_again() {
    let reads = |options: &str| {
        decode(&format!("--ims {options}"), &["< F2", "< F5C3"]).each("output", "/ims/read")
    };
    assert_eq!(
        [reads("edtn"), reads("edt --ims-paging npgdel"), reads("mfs")],
        [json!(["dequeued", null]), json!(["requeued", null]), json!([null, null])]
    );
}

#[test]
fn mfs_16_keys_and_a_cleared_screen_need_no_mid() {
    let lines = [
        "< F5C3 1D40",
        "> 6C",
        "> 6E",
        "> 6D",
        "> 7D4040 'inq_1",
        "< F5C3 1D40",
        "> 7D4040 @1,2 'X",
    ];
    let found = decode("--system ims", &lines);
    assert_eq!(
        found.each("input", "/ims/action"),
        json!(["function", "function", "function", "deliver", "formatted"])
    );
    assert_eq!(
        found.each("input", "/ims/function"),
        json!(["next-page", "next-message", "clear", null, null])
    );
    assert_eq!(found.of("input")[3]["ims"]["data"], hex("'INQ_1"));
}
