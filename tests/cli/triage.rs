//! What `stats` says is worth a look.

use crate::packets::*;
use crate::support::*;

#[test]
fn problems_come_first_and_each_command_shows_its_key() {
    let found = objects(&format!("stats {HELP_DESK} --bms captures/orders.bms --since 00:00"), "");
    assert_eq!(column(&json!(found.0[..4]), "kind"), json!(["abend", "no-answer", "slow", null]));
    assert_eq!(found.each("problem", "/lu"), json!(["TERM0054", "TERM0055", "TERM0053"]));
    for (problem, quantity) in found.of("problem").into_iter().zip(["1.5", "3", "40"]) {
        let shown =
            objects(problem["command"].as_str().unwrap().strip_prefix("dissect3270").unwrap(), "");
        assert_eq!(shown.each("input", "/fields/3/text"), json!([quantity]));
        assert_eq!(shown.last("input")["cics"]["map"], "ORDER");
    }
    let csv = run(&format!("stats {HELP_DESK} --format csv"), "").stdout;
    assert!(csv.lines().nth(1).unwrap().starts_with("\"problem\",\"abend\""), "{csv}");
}

/// Session `n` waits `n` times 100 ms more than 10 ms.
fn ever_slower(count: u32) -> Vec<u8> {
    let session = |client: u32| {
        let mut packets =
            connection(client, 23, &[&NEGOTIATION[..], &["> 6C FFEF", "< F1C2 FFEF"]].concat());
        delay(&mut packets, 8, u64::from(client) * 100);
        closed(packets)
    };
    pcap(&(1..=count).flat_map(session).collect::<Vec<_>>())
}

#[test]
fn the_slowest_keys_and_the_worst_sessions_are_listed_and_not_the_first() {
    let capture = ever_slower(120);
    let found = objects("stats -", &capture);
    assert_eq!(found.each("problem", "/session"), json!((71..=120).rev().collect::<Vec<_>>()));
    assert_eq!(found.of("session")[1]["response_us"]["max"], 210_000);
    let table = run("stats -", &capture).stdout;
    assert_has(&table, "slow: 66 more dissect3270 analyze - --brief --slower-than 5s");
    assert!(table.contains("10.0.0.120:50000") && !table.contains("10.0.0.1:50000"), "{table}");
}

#[test]
fn a_command_names_only_the_files_of_its_session() {
    let scratch = Scratch::new();
    let abend = "< F5C3 1DF0 'DFHAC2206_Transaction_PAY1_failed_with_abend_ASRA.";
    let files: Vec<_> = (0..6)
        .map(|at| {
            let answer = if at == 4 { abend } else { "< F5C3" };
            let mut packets = closed(records_of(at + 1, &["< F5C3", "> 6D", answer]));
            delay(&mut packets, 0, u64::from(at) * 60_000);
            scratch.file(&format!("day{at}.pcap"), pcap(&packets))
        })
        .collect();
    let problem = objects(&format!("stats {}", files.join(" ")), "").last("problem");
    let command = problem["command"].as_str().unwrap().strip_prefix("dissect3270").unwrap();
    assert_eq!(
        files.iter().filter(|file| command.contains(*file)).collect::<Vec<_>>(),
        [&files[4]]
    );
    assert_eq!(objects(command, "").each("input", "/aid"), json!(["CLEAR"]));
}

#[test]
fn keys_are_counted_by_mid() {
    let arguments = "captures/ims-stock.pcap --mfs captures/stock.mfs";
    let mids = objects(&format!("analyze {arguments}"), "").each("input", "/ims/mid");
    let groups = objects(&format!("stats {arguments}"), "");
    let named: Vec<_> =
        groups.of("by-map").into_iter().filter(|group| !group["name"].is_null()).collect();
    assert!(!named.is_empty());
    for group in named {
        assert_eq!(
            group["inputs"],
            mids.as_array().unwrap().iter().filter(|mid| **mid == group["name"]).count()
        );
    }
}
