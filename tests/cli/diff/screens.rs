//! What counts as a difference between two screens.

use super::*;

fn with_message(text: &str) -> String {
    format!("{FORM} '{text}")
}

#[test]
fn each_change_to_a_field_is_told_as_its_kind() {
    for (from, to, expected) in [
        ("'Town:", "'City:", json!(["text", "Town:", "City:"])),
        ("1DC1", "1D40", json!(["mdt", "on", "off"])),
        ("1D40", "1D50", json!(["attribute", "unprotected", "unprotected, numeric"])),
        ("1DF8", "2902C0F842F2", json!(["colour", "the default colour", "red"])),
        (
            "'CUSTOMER",
            "2841F1 'CUSTOMER 280000",
            json!(["colour", "the default colour", "the default colour, blinking"]),
        ),
        ("@4,19", "@4,21", json!(["field", "8", "10"])),
        ("@23,1", "@5,1 1DF0 'Zip: @23,1", json!(["field", null, "Zip:"])),
        ("1D40", "1D40 13", json!(["cursor", "row 3, column 11", "row 4, column 11"])),
    ] {
        assert_eq!(found("", &[FORM], &[&FORM.replace(from, to)]), json!([expected]), "{to}");
    }
}

#[test]
fn a_field_that_has_moved_is_still_the_same_field() {
    let (moved, key) = (FORM.replace("@3,", "@2,"), ENTER.replace("3,11", "2,11"));
    assert_eq!(
        found("", &[FORM, ENTER], &[&moved, &key]),
        json!([
            ["field", "row 3, column 2", "row 2, column 2"],
            ["field", "row 3, column 11", "row 2, column 11"]
        ])
    );
}

#[test]
fn other_orders_that_draw_the_same_are_no_difference() {
    let old = "< F5C3 @1,1 2902C0F042F2 'AAAA @2,1 1DF0";
    let new = ["< 0540 @2,1 1DF0 3C =3,1 40", "< F1C2 @1,1 1DF0 2842F2 3C =1,6 'A"];
    assert_eq!(found("", &[old], &new), json!([]));
}

#[test]
fn the_clock_and_today_are_left_out_unless_exact() {
    // The captures are of 15 June 2025, 15:06 UTC.
    let [old, new] = ["06/15/25_9:06", "06/15/25_9:08"].map(with_message);
    assert_eq!(found("", &[&old], &[&new]), json!([]));
    assert_has(&diff("--bms BMS", &[&old], &[&new]).stdout, "which --exact compares (MSG)");
    assert_eq!(
        found("--exact", &[&old], &[&new]),
        json!([["text", "06/15/25 9:06", "06/15/25 9:08"]])
    );
    let [old, new] = ["Due_07/15/25", "Due_07/16/25"].map(with_message);
    assert_eq!(found("", &[&old], &[&new]), json!([["text", "Due 07/15/25", "Due 07/16/25"]]));
}

#[test]
fn a_field_is_ignored_by_name_or_by_place_in_all_that_follows_from_it() {
    let (form, key) = (FORM.replace("'ANN", "'BOB"), ENTER.replace("'ANN", "'BOB"));
    assert_eq!(found("--bms BMS", &[FORM, ENTER], &[&form, &key]).as_array().unwrap().len(), 3);
    for option in ["--ignore-field cust.n*", "--ignore-at 3,14"] {
        assert_eq!(
            found(&format!("--bms BMS {option}"), &[FORM, ENTER], &[&form, &key]),
            json!([])
        );
    }
    assert_refused(&format!("{RELEASES} --ignore-field ORDRNO"), "", "the nearest is ORDERNO");
    assert_refused("diff a b --ignore-field QTY", "", "needs the source");
}

#[test]
fn a_cursor_that_the_host_does_not_set_is_the_operators() {
    let elsewhere = ENTER.replace("=3,11", "=4,11");
    assert_eq!(found("", &[FORM, ENTER, "< F1C2"], &[FORM, &elsewhere, "< F1C2"]), json!([]));
    assert_eq!(
        found("", &[FORM, ENTER, "< F1C2 @3,11 13"], &[FORM, &elsewhere, "< F1C2"]),
        json!([["cursor", "row 3, column 11", "row 4, column 11"]])
    );
}

#[test]
fn another_screen_is_not_told_field_by_field() {
    let run = diff("", &[FORM], &["< F5C3 'Not_authorised"]);
    assert_has(&run.stdout, "another screen: \"Not authorised\", where it showed \"CUSTOMER\".");
    assert_has(&run.stdout, "1 difference,");
}

#[test]
fn a_difference_that_repeats_is_told_once_with_a_count() {
    let new = FORM.replace("'Town:", "'City:");
    let run = diff(
        "--format jsonl",
        &[FORM, ENTER, FORM, ENTER, FORM],
        &[&new, ENTER, &new, ENTER, &new],
    );
    let objects = parsed(&run);
    assert_eq!(objects.each("difference", "/count"), json!([3]));
    assert_eq!(column(&objects.last("difference")["repeats"], "new_record"), json!([3, 5]));
}
