//! File transfers, print jobs and structured fields that are not understood.

use crate::support::*;

const FORMATS: [&str; 5] = ["table", "jsonl", "csv", "html", "pcapng"];

/// Whether any format holds `PAYSLIP`, in either code, as it is or in hex.
fn shows(options: &str, lines: &[&str]) -> bool {
    let forms =
        ["'PAYS", "\"PAYS"].into_iter().flat_map(|text| [bytes(text), hex(text).into_bytes()]);
    let forms: Vec<_> = forms.collect();
    FORMATS.iter().any(|format| {
        let output = run_for_bytes(
            &format!("decode --screens --verbose --format {format} {options}"),
            dump(lines),
        );
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        forms.iter().any(|form| memchr::memmem::find(&output.stdout, form).is_some())
    })
}

#[test]
fn contents_show_only_on_request() {
    let request = "< F5C2 @24,80 @1,1 C2 1DC1 C182 13 818181 @24,80 1D7C";
    let printer = format!("> FFFA1800 {} FFF0", hex("\"IBM-3287-1"));
    let cases: [&[&str]; 8] = [
        &["< F3 0011 D04704 C080 61 000C \"PAYSLIP"],
        &["> 88 0017 D04605 6306 00000001 C080 61 000C \"PAYSLIP"],
        &["< F5C2 @24,80 @1,1 C1 82 83 8188 'PAYSLIP @24,75 1DC1 13 00000000 1DF0"],
        &[request, "> 7D40C4 @1,3 'PAYSLIP"],
        &["> 7D40C4 @1,3 C1 82 83 8188 'PAYSLIP"],
        &[&printer, "< F5C8 'PAYSLIP FFEF"],
        &["< F3 000B 7A01 'PAYSLIP"],
        &["> 88 000B 81A1 'PAYSLIP"],
    ];
    for lines in cases {
        assert_eq!(
            (shows("--show-unknown", lines), shows("--show-hidden", lines)),
            (false, true),
            "{lines:?}"
        );
    }
}

#[test]
fn the_closing_message_of_a_transfer_shows_but_a_file_that_looks_like_one_does_not() {
    let open = |name| format!("< F3 0023 D00012 {} \"{name}", "00".repeat(23));
    let block = "< F3 0016 D04704 C080 61 0011 \"TRANS03_PAYS";
    let has_text = |name| {
        run("decode --format jsonl --verbose", dump(&[&open(name), block]))
            .stdout
            .contains(&hex("\"TRANS03"))
    };
    assert_eq!((has_text("FT:MSG_"), has_text("FT:DATA")), (true, false));
}

#[test]
fn the_nulls_of_a_file_are_replaced_too() {
    let clean =
        run_for_bytes("decode --format pcapng", dump(&["< F3 000E D04704 C080 61 0009 01000002"]))
            .stdout;
    assert!(memchr::memmem::find(&clean, &bytes("61 0009 5C5C5C5C")).is_some());
}

#[test]
fn an_ordinary_screen_that_starts_with_a_capital_is_no_frame() {
    assert!(shows("", &["< F5C2 'ACCOUNT_PAYSLIP @5,1 1D40 @24,80 1DF0"]));
    assert!(shows("", &["< F5C2 'A_-_PAYSLIP @24,80 1DF0"]));
}
