//! Site settings from a file.

use crate::support::*;

#[test]
fn a_config_file_sets_options_and_the_command_line_wins() {
    let scratch = Scratch::new();
    scratch.file("maps/orders", std::fs::read("captures/orders.bms").unwrap());
    let path = scratch.file("site.toml", "\u{FEFF}codepage = 273\r\nbms = [\"maps\"]\r\nuctran = \"yes\"\r\nims_mode = \"preset\"\r\nmodel = 5\r\n");
    let input = |options: &str| {
        decode(&format!("--config {path} --map ORDER {options}"), &["> 7D4040 @5,18 C0 'a"])
            .last("input")
    };
    assert_eq!(input("--size 24x80")["cics"]["fields"][1]["i"], hex("C0 'A______"));
    assert_eq!(
        [&input("")["fields"][0]["text"], &input("--codepage 37")["fields"][0]["text"]],
        ["äa", "{a"]
    );
    assert_eq!(input("--ims edt")["ims"]["mode"], "preset");
    assert_eq!(objects(&format!("maps --config {path}"), "").of("map").len(), 2);
}

#[test]
fn a_wrong_setting_is_an_error_with_its_line() {
    let scratch = Scratch::new();
    let cases = [
        ("\ncodepag = 37", "site:2: `codepag` is not a setting"),
        ("show-hidden = true", "is not a setting"),
        ("uctran = \"maybe\"", "site:1: invalid value 'maybe'"),
        ("asis = 1", "true or false"),
        ("bms = [", "site:1:"),
        ("[for-map.A]\nuctran = true", "site:2: unknown field `uctran`, expected one of `asis`"),
        ("for-map = 1", "[for-map.ORDR]"),
    ];
    for (text, wanted) in cases {
        assert_refused(&format!("decode 6D --config {}", scratch.file("site", text)), "", wanted);
    }
}

#[test]
fn a_map_or_a_transaction_may_have_settings_of_its_own() {
    let scratch = Scratch::new();
    let text = "nohandle = true\n[for-transaction.ORDR]\nnohandle = false\nhandle-aid = [\"PA1\"]\n[for-map.order]\nhandle_aid = \"PA2,PF3\"\n";
    let path = scratch.file("site.toml", text);
    let keys = |options: &str, id: &str| {
        let start = format!("> 7D4040 '{id}");
        let found = decode(
            &format!("--config {path} {options}"),
            &["< F5C3", &start, "< F5C3 1D40", "> 6C", "< F1C3", "> 6E"],
        );
        [1, 2]
            .map(|at| ["handled_by", "abend"].map(|key| found.of("input")[at]["cics"][key].clone()))
    };
    assert_eq!(json!(keys("", "MENU")), json!([[null, null], [null, null]]));
    assert_eq!(json!(keys("", "ORDR")), json!([["PA1", null], [null, "AEI9"]]));
    assert_eq!(
        json!(keys("--bms captures/orders.bms --map ORDER", "ORDR")),
        json!([[null, "AEI9"], ["PA2", null]])
    );
    assert_eq!(json!(keys("--nohandle", "ORDR")), json!([[null, null], [null, null]]));
}

#[test]
fn an_option_of_ims_needs_ims() {
    assert_refused("decode --ims-mode preset 6D", "", "--ims-mode needs --ims");
}
