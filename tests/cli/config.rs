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
    ];
    for (text, wanted) in cases {
        assert_refused(&format!("decode 6D --config {}", scratch.file("site", text)), "", wanted);
    }
}
