//! The IMS rules, where they need options of the command line.

use crate::support::*;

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

#[test]
fn ims_02_the_mod_name_may_change_from_record_to_record() {
    let lines = ["< F5C3 1D40", "> 7D4040 @1,2 'A_1"].repeat(3);
    let forms = |options: &str| {
        decode(&format!("--ims edt {options}"), &lines).each("input", "/ims/action")
    };
    assert_eq!(
        forms("--ims-mod 3=edtn --ims-mod 6-=neither"),
        json!(["deliver", "rejected", "formatted"])
    );
    assert_eq!(forms("--ims-mod 2:1-=mfs"), json!(["deliver", "deliver", "deliver"]));
    let both = decode("--ims both", &lines).last("input");
    assert_eq!([&both["ims_edt"]["action"], &both["ims_edtn"]["action"]], ["deliver", "rejected"]);
    assert_has(&run("decode --ims both", dump(&lines)).stdout, "│ IMS DFS.EDT │ IMS DFS.EDTN │");
}

#[test]
fn ims_10_the_password_never_reaches_the_segment() {
    for data in ["'TRN(PW)X", "'TRN(PW)_X"] {
        assert_eq!(segment("edt --show-hidden", data), hex("'TRN_X"));
    }
    assert_eq!(segment("edt --show-hidden", "'TRN(PW"), hex("'TRN_"));
    assert_eq!(segment("edt", "'TRN_12345(X)"), hex("'TRN_12345(X)"));
    assert_eq!(segment(&format!("edt {CONVERSATION}"), "'A(B)"), hex("'A(B)"));
}

#[test]
fn ims_22_ims_27_and_ims_28_without_a_mode_only_an_exit_supplies_the_code() {
    assert_eq!(action("edtn", "'PART_X"), "rejected");
    assert_eq!(
        segment("edtn --ims-exit --show-hidden", "@1,2 'part(PW)x"),
        hex("'PART_ 7D4040 @1,2 'x")
    );
    assert_eq!(action("edtn --ims-exit", "'PARTPART(MUCHTOOLONG)"), "rejected");
}
