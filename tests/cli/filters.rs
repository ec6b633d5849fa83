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
        ("--outcome MAPFAIL --key enter", json!([2, 4])),
        ("--on-map signon", json!([4, 6])),
        ("--state erased", json!([8])),
        ("--text widget", json!([8])),
        ("--screen-text whole", json!([10])),
        ("--transaction ord1 --outcome normal", json!([6, 8, 10])),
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
    ] {
        assert_eq!(sessions(first), json!([1]), "{first}");
    }
    for second in
        ["--client 10.0.1.2", "--since 2025-06-15T15:07", "--since 2025-06-15T17:07:00+02:00"]
    {
        assert_eq!(sessions(second), json!([2]), "{second}");
    }
}

#[test]
fn a_filter_that_matches_nothing_says_so() {
    let run = run(&format!("analyze {ORDER_ENTRY} --lu OTHER"), "");
    assert_eq!((run.status, &run.stdout[..]), (0, ""));
    assert_has(&run.stderr, "nothing matches the filters");
    assert_eq!(objects(&format!("analyze {ORDER_ENTRY} --lu term0042"), "").of("input").len(), 7);
}
