//! Filters.

use crate::packets::*;
use crate::support::*;

#[test]
fn inputs_are_chosen_by_what_they_hold() {
    let records = |options: &str| {
        objects(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms {options}"), "")
            .each("input", "/record")
    };
    let cases = [
        ("--key pa1,CLEAR", json!([12, 14])),
        ("--outcome MAPFAIL --key enter", json!([4, 20])),
        ("--on-map signon", json!([4, 6])),
        ("--state erased", json!([8])),
        ("--text widget", json!([8, 18])),
        ("--screen-text whole", json!([10])),
        ("--transaction ord1 --outcome normal", json!([6, 8, 10, 18])),
        ("--record 6,7,8", json!([6, 8])),
        ("--outcome abend", json!([20])),
        ("--outcome abend,normal --on-map order", json!([8, 10, 18, 20])),
        ("--answer-text whole --slower-than 100ms", json!([8])),
        ("--answer-text whole --slower-than 1", json!([])),
        ("--transaction none", json!([])),
    ];
    for (options, expected) in cases {
        assert_eq!(records(options), expected, "{options}");
    }
}

#[test]
fn sessions_and_times_are_chosen_and_the_screen_still_sees_everything() {
    let lines = [&NEGOTIATION[..], &["< F5C3 1DC1 'A FFEF", "> 7D4040 @1,2 'A FFEF"]].concat();
    let mut packets = [connection(1, 23, &lines), connection(258, 2323, &lines)].concat();
    packets[17].time += 60_000;
    let sessions = |options: &str| {
        let found = objects(&format!("analyze - {options}"), pcap(&packets));
        assert!(found.of("input").iter().all(|input| input["fields"][0]["state"] == "resent"));
        found.each("input", "/session")
    };
    for first in [
        "--session 1",
        "--client 10.0.0.0/24",
        "--host 192.0.2.1:23",
        "--until 15:07",
        "--since 23:00 --until 15:07",
        "--until 15:07Z",
        "--until 17:07+02:00",
        "--until 11:07 --time-zone America/New_York",
        "--since 23:00-05 --until 9:07-06:00",
    ] {
        assert_eq!(sessions(first), json!([1]), "{first}");
    }
    for second in [
        "--client 10.0.1.2",
        "--since 2025-06-15T15:07",
        "--since 2025-06-15T17:07:00+02:00",
        "--since 2025-06-15T20:37 --time-zone +05:30",
        "--since 15:07Z --time-zone Asia/Tokyo",
    ] {
        assert_eq!(sessions(second), json!([2]), "{second}");
    }
}

#[test]
fn a_filter_that_matches_nothing_says_so() {
    let run = run(&format!("analyze {ORDER_ENTRY} --lu OTHER"), "");
    assert_eq!((run.status, &run.stdout[..]), (0, ""));
    assert_has(&run.stderr, "nothing matches the filters");
    let remark =
        |options: &str| crate::support::run(&format!("analyze {ORDER_ENTRY} {options}"), "").stderr;
    assert_has(&remark("--on-map ORDER"), "give their source with --bms");
    assert_has(&remark("--on-map ODER --bms captures/orders.bms"), "no map called ODER");
    assert_eq!(objects(&format!("analyze {ORDER_ENTRY} --lu t?rm*2"), "").of("input").len(), 10);
}

#[test]
fn a_key_that_is_chosen_by_its_answer_comes_with_it_in_every_format() {
    let command = format!("analyze {HELP_DESK} --outcome abend");
    let found = objects(&command, "");
    assert_eq!(
        column(&json!(found.0), "type"),
        json!(["input", "output", "system", "finding", "session-end"])
    );
    for format in
        ["table", "csv", "html", "table --brief", "csv --brief", "html --brief", "jsonl --brief"]
    {
        let text = run(&format!("{command} --format {format}"), "").stdout;
        assert!(text.contains("abend ASRA") && !text.contains("Item added"), "{format}: {text}");
    }
    let total = objects(&format!("stats {HELP_DESK} --outcome abend,unanswered"), "").last("total");
    assert_eq!(json!([total["sessions"], total["inputs"], total["findings"]]), json!([2, 2, 2]));
}

#[test]
fn an_abend_that_comes_after_the_unlock_still_finds_its_key() {
    let lines = [
        "< F5C3",
        "> 7D4040 'PAY_1",
        "< F1C2",
        "< F5C3 'DFS555I_TRAN_PAY_ABEND_S000,U0778",
        "> 6D",
        "< F5C3",
    ];
    let found = objects("analyze - --outcome abend", pcap(&records(&lines)));
    assert_eq!(
        (found.each("input", "/record"), found.each("finding", "/record")),
        (json!([2]), json!([2]))
    );
    assert_eq!(found.each("output", "/abend"), json!([null, "U0778"]));
}

#[test]
fn the_middle_of_a_very_long_answer_is_not_held() {
    let lines = [&["< F5C3", "> 6C"][..], &["< F1C0"; 200], &["< F1C2"]].concat();
    let run = run("analyze - --slower-than 1s --format jsonl", pcap(&records(&lines)));
    assert_eq!(run.stdout.matches("\"output\"").count(), 64);
    assert_has(&run.stdout, "\"response_us\":2010000");
    assert_has(&run.stderr, "137 records in the middle of long answers are left out");
}

#[test]
fn times_that_cannot_be_read_are_refused() {
    for option in [
        "--since 14:30+25:99",
        "--since 14:30[Europe/Berlin]",
        "--time-zone Mars/Olympus",
        "--slower-than=-2",
    ] {
        assert_refused(&format!("analyze {ORDER_ENTRY} {option}"), "", "invalid value");
    }
}

#[test]
fn a_search_for_an_lu_says_that_a_session_has_none() {
    let capture = crate::packets::pcap(&crate::packets::records(&["< F5C3", "> 6D"]));
    assert_has(&run("analyze - --lu TERM0042", capture).stderr, "1 session with no LU name");
    assert_eq!(run(&format!("analyze {ORDER_ENTRY} --lu TERM0042"), "").stderr, "");
}
