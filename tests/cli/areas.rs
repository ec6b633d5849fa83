//! Symbolic maps from a program's storage.

use crate::support::*;

const SIGNON: &str = "--bms captures/orders.bms --map SIGNON";

/// USERID and PASSWD have 8 bytes each, and MSG follows them.
fn area(user: &str) -> String {
    let length = objects("maps captures/orders.bms --map SIGNON", "").last("map")["length"]
        .as_u64()
        .unwrap();
    let start = hex(&format!("'************ {user} 000700 'Tr0ub4d_"));
    let digits = format!("{start:0<width$}", width = 2 * length as usize);
    digits
        .as_bytes()
        .chunks(32)
        .enumerate()
        .map(|(at, row)| format!("{:06X}  {}\n", at * 16, String::from_utf8_lossy(row)))
        .collect()
}

#[test]
fn an_area_is_shown_by_name_with_its_dark_field_masked() {
    let text = area("000700 'CLERK01_");
    let fields = &objects(&format!("decode --area map {SIGNON}"), &text).last("area")["fields"];
    assert_eq!(
        json!([fields[0]["l"], fields[0]["i"], fields[1]["l"], fields[1]["i"]]),
        json!([7, hex("'CLERK01_"), 7, "*".repeat(16)])
    );
    for format in ["table", "csv", "html"] {
        let shown = |options: &str| {
            run(&format!("decode --area map {SIGNON} --format {format} {options}"), &text).stdout
        };
        assert!(
            shown("").contains("CLERK01")
                && !shown("").contains("Tr0ub")
                && shown("--show-hidden").contains("Tr0ub")
        );
    }
    assert_refused("decode --area map 00", "", "--area map needs the map");
}

#[test]
fn an_area_that_is_out_of_line_shows_no_data() {
    let found = objects(&format!("decode --area map {SIGNON}"), area("'Tr0ub4d_XYZ"));
    assert_eq!(found.findings(), json!(["doubtful-dump"]));
    assert_eq!(found.last("area")["fields"][0], json!({"name": "USERID", "i": "*".repeat(16)}));
}

#[test]
fn a_difference_names_its_field_and_its_rules() {
    let scratch = Scratch::new();
    let command = |user: &str, filter: &str| {
        format!(
            "analyze {ORDER_ENTRY} --bms captures/orders.bms {filter} --got {}",
            scratch.file("got", area(user))
        )
    };
    let found = objects(&command("000700 'CLERK01_", "--record 6"), "");
    assert_eq!(
        (found.each("input", "/cics/check"), found.findings()),
        (json!(["confirmed"]), json!([]))
    );
    for (user, rule) in [
        ("000700 'clerk01_", "UC-01"),
        ("000700 '_CLERK01", "BMS-31"),
        ("000600 'CLERK0__", "BMS-21"),
        ("000702 'CLERK01_", "BMS-25"),
    ] {
        let found = objects(&command(user, "--record 6"), "");
        assert_eq!(found.each("input", "/cics/check"), json!(["contradicted"]));
        let message = found.last("finding")["message"].to_string();
        assert!(
            found.of("finding").len() == 1 && message.contains("USERID") && message.contains(rule),
            "{message}"
        );
    }
    assert_refused(&command("000700 'CLERK01_", ""), "", "there are 10");
    assert_refused(&command("000700 'CLERK01_", "--record 4"), "", "nothing to compare");
}

#[test]
fn only_what_real_results_bear_out_is_observed() {
    let found = objects(
        &format!("analyze {ORDER_ENTRY} --bms captures/orders.bms --record 2,4,6,8,12"),
        "",
    );
    assert_eq!(found.each("input", "/cics/observed"), json!([false, true, true, false, false]));
    assert_has(
        &run(&format!("analyze {ORDER_ENTRY} {SIGNON} --record 6 -v"), "").stdout,
        "prefix is left unchanged, then 000700",
    );
}

#[test]
fn unformatted_data_under_cursloc_is_only_assumed_to_fail() {
    let found = objects("decode 7D4040C1C2 --from terminal --bms docs/probe.bms --map RULES", "");
    assert_eq!(
        [&found.last("input")["cics"]["resp"], &found.last("input")["cics"]["certainty"]],
        ["MAPFAIL", "assumed"]
    );
}
