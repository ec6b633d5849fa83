//! What a comparison masks.

use super::*;

const FORMATS: [&str; 4] = ["table", "jsonl", "csv", "html"];

#[track_caller]
fn assert_in_no_report(secrets: &[&str], options: &str, old: &[&str], new: &[&str]) {
    for format in FORMATS {
        let run = diff(&format!("{options} -v --format {format}"), old, new);
        let all = (run.stdout + &run.stderr).to_uppercase();
        assert_eq!(run.status, 1, "{all}");
        assert!(!secrets.iter().any(|secret| all.contains(secret)), "{all}");
    }
}

fn typing(text: &str) -> String {
    format!("{ENTER} @4,11 '{text}")
}

#[test]
fn another_password_counts_only_if_it_is_to_be_shown() {
    let form = FORM.replace("1D40", "1D4C");
    let (old, new) = ([&form[..], &typing("SESAME")], [&form[..], &typing("XYZZY")]);
    for options in ["--bms BMS", "--ims edtn", "--mask-all"] {
        assert_eq!(found(options, &old, &new), json!([]), "{options}");
    }
    assert_eq!(found("--show-hidden", &old, &new), json!([["input", "SESAME", "XYZZY"]]));
    assert_eq!(found("", &old, &[&form, ENTER]), json!([["input", null, null]]));
}

#[test]
fn a_password_on_a_command_line_is_left_out_and_the_user_is_not() {
    let [old, same_user, other_user] = ["ANN,PS=SESAME", "ANN,PS=XYZZY", "BOB,PS=XYZZY"]
        .map(|operands| format!("> 7D =1,1 'CESN_USERID={operands}"));
    for options in ["", "--mask-all"] {
        assert_eq!(found(options, &["< F5C3", &old], &["< F5C3", &same_user]), json!([]));
        assert_in_no_report(
            &["SESAME", "XYZZY"],
            options,
            &["< F5C3", &old],
            &["< F5C3", &other_user],
        );
    }
}

#[test]
fn what_one_side_hides_is_masked_on_the_other() {
    let (dark, right, wrong) = (FORM.replace("1D40", "1D4C"), typing("sesame"), typing("sesamy"));
    let (renamed, stray) = (right.replace("ANN", "BOB"), wrong.replace("7D", "F9"));
    let (old, new) =
        ([&dark, &right, "< F1C2"], [FORM, &stray, FORM, &renamed, "< F1C2 @23,2 'No"]);
    for options in ["", "--bms BMS --uctran yes", "--ims edt"] {
        assert_in_no_report(&["SESAM"], options, &old, &new);
        assert_in_no_report(&["SESAM"], options, &new, &old);
    }
}

#[test]
fn a_masked_field_still_shows_that_it_differs() {
    let (old, new) = ([FORM, &typing("LEITH"), "< F1C2"], [FORM, &typing("PERTH"), "< F1C2"]);
    for mask in
        ["--mask-field TOWN", "--mask-all", "--mask-pattern [A-Z]+TH", "--mask-pattern LEITH"]
    {
        let options = format!("--bms BMS {mask}");
        assert_in_no_report(&["LEITH", "PERTH"], &options, &old, &new);
        assert_eq!(found(&options, &old, &new)[0], json!(["input", null, null]));
        assert_eq!(found(&options, &old, &old), json!([]));
    }
}

#[test]
fn text_on_a_screen_that_is_not_known_may_be_a_password() {
    let late =
        |text| pcap(&records(&["< F1C2 @9,1 1DF0 'Hello", &typing(text), FORM, ENTER, FORM])[7..]);
    let run = diff_files("", late("SESAME"), late("XYZZY"));
    assert_eq!((run.status, run.stdout.contains("SESAME")), (2, false), "{}", run.stdout);
    assert_eq!(diff_files("", late("SESAME"), late("SESAME")).status, 0);
    assert_has(
        &diff_files("--show-unknown", late("SESAME"), late("XYZZY")).stdout,
        "sends \"XYZZY\"",
    );
}

#[test]
fn a_masked_value_stays_masked_in_the_field_that_it_has_moved_to() {
    let moved = FORM.replace("'ANN", "").replace("@4,10 1D40", "@4,10 1D40 'FOTHERIN");
    for format in ["table", "html"] {
        let run = diff(
            &format!("--bms BMS --mask-field NAME --format {format}"),
            &[&FORM.replace("ANN", "FOTHERIN")],
            &[&moved],
        );
        assert!(run.status == 1 && !run.stdout.contains("FOTHERIN"), "{}", run.stdout);
    }
}

#[test]
fn an_id_that_came_without_its_password_is_compared_but_not_shown() {
    let panel = "< F5C3 @5,1 1DF0 'User_id: @5,16 1D40 @5,25 1DF0 @6,16 1D4C @6,25 1DF0";
    let [old, new] = ["SESAME", "XYZZY"].map(|id| format!("> 7D4040 @5,17 '{id}"));
    let run = diff("", &[panel, &old, panel], &[panel, &new, panel]);
    assert_eq!(run.status, 1, "{}", run.stdout);
    assert!(!run.stdout.contains("SESAME") && !run.stdout.contains("XYZZY"), "{}", run.stdout);
}
