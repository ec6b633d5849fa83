//! Neither the number of threads nor the work that a filter saves may show in a report.

use crate::packets::*;
use crate::support::*;

const SCREEN: &str = "< F5C3 @1,1 1D60 'STOCK_ENQUIRY @3,1 1D60 'Part: 1D40 @3,20 1D4C @3,30 1DF0";
const ABEND: &str =
    "< F1C2 @23,1 1D60 'DFHAC2206_10:15:02_PRODA_Transaction_PAY1_failed_with_abend_ASRA.";

/// Sessions of many keys, in turns. Key `number` of session `client` abends if `abends` says so.
fn capture(sessions: u32, keys: u32, abends: impl Fn(u32, u32) -> bool) -> Vec<u8> {
    let session = |client: u32| {
        let turn = |number| {
            let typed = format!("> 7D4040 @3,8 'P{client}K{number} @3,21 'sesame");
            let answer = format!("< F1C2 @5,1 1D60 'Part_{number}_found");
            let key = if number % 7 == 6 { "> 6C".to_owned() } else { typed };
            [
                key,
                if abends(client, number) {
                    ABEND.to_owned()
                } else if number % 40 == 39 {
                    SCREEN.to_owned()
                } else {
                    answer
                },
            ]
        };
        let lines: Vec<_> =
            [SCREEN.to_owned()].into_iter().chain((0..keys + client % 3).flat_map(turn)).collect();
        let mut packets = closed(records(&lines.iter().map(String::as_str).collect::<Vec<_>>()));
        packets.iter_mut().for_each(|packet| {
            (packet.client, packet.time) = (client, packet.time + 37 * u64::from(client))
        });
        packets
    };
    let mut packets: Vec<_> = (1..=sessions).flat_map(session).collect();
    packets.sort_by_key(|packet| packet.time);
    pcap(&packets)
}

#[test]
fn every_report_is_the_same_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let file =
        scratch.file("many.pcap", capture(300, 12, |client, number| (client + number) % 97 == 0));
    for options in [
        "analyze",
        "analyze --brief",
        "analyze --screens --key PA1",
        "analyze --format jsonl",
        "analyze --format csv",
        "analyze --format html",
        "analyze --format pcapng",
        "analyze --outcome abend",
        "analyze --session 3,299",
        "stats --format jsonl",
        "stats --verbose",
        "stats --format csv --outcome abend",
    ] {
        let [one, others @ ..] = [1, 2, 7]
            .map(|threads| run_for_bytes(&format!("{options} {file} --threads {threads}"), ""));
        assert!(one.status.success() && one.stdout.len() > 1000, "{options}");
        assert!(others.iter().all(|other| *other == one), "{options}");
    }
}

#[test]
fn the_totals_of_all_threads_add_up() {
    let abends = |client, number| (client + number) % 9 == 0;
    let file = capture(300, 12, abends);
    let keys = || (1..=300).flat_map(|client| (0..12 + client % 3).map(move |key| (client, key)));
    let abended = keys().filter(|&(client, key)| abends(client, key)).count();
    for (filter, inputs) in [("", keys().count()), ("--outcome abend", abended)] {
        let found = objects(&format!("stats - --threads 7 {filter}"), &file);
        assert_eq!(found.each("total", "/inputs"), json!([inputs]));
        assert_eq!(found.each("total", "/findings"), json!([abended]));
        let by_key = found.of("by-key").into_iter().map(|key| key["findings"].as_u64().unwrap());
        assert_eq!(by_key.sum::<u64>(), abended as u64);
    }
}

#[test]
fn the_first_transactions_of_the_capture_get_rows_whichever_thread_reads_them() {
    // The sessions take turns, so the ids come in the order of their numbers.
    let session = |client: u32| {
        let turn =
            |round: u32| ["< F5C3".to_owned(), format!("> 7D4040 '{:04}", 3 * round + client)];
        let lines: Vec<_> = (0..700).flat_map(turn).collect();
        let mut packets = closed(records(&lines.iter().map(String::as_str).collect::<Vec<_>>()));
        packets.iter_mut().for_each(|packet| {
            (packet.client, packet.time) = (client + 1, packet.time + u64::from(client))
        });
        packets
    };
    let mut packets: Vec<_> = (0..3).flat_map(session).collect();
    packets.sort_by_key(|packet| packet.time);
    let names = (0..2000).map(|id| format!("{id:04}"));
    let expected: Vec<_> = ["(others)".to_owned()].into_iter().chain(names).collect();
    for threads in [1, 2, 3] {
        let found = objects(&format!("stats - --threads {threads}"), pcap(&packets));
        assert_eq!(found.each("by-transaction", "/name"), json!(expected));
        assert_eq!(found.of("by-transaction")[0]["inputs"], 100);
    }
}

#[test]
fn a_rare_match_in_a_long_session_is_told_as_it_is_without_a_filter() {
    let is_chosen = |client, number| {
        [(1, 0), (1, 130), (1, 131), (2, 55), (2, 299), (3, 200)].contains(&(client, number))
    };
    let file = capture(4, 300, is_chosen);
    // The first record is the screen, and each key is followed by its answer.
    let is_wanted = |object: &&Value| {
        let [session, record] =
            ["session", "record"].map(|key| object[key].as_u64().unwrap() as u32);
        record > 1 && is_chosen(session, record / 2 - 1)
    };
    for (options, kinds) in
        [("--verbose --screens", &["input", "output"][..]), ("--brief", &["exchange"])]
    {
        let all = objects(&format!("analyze - {options}"), &file);
        for filter in ["--outcome abend", "--answer-text asra"] {
            let chosen = objects(&format!("analyze - {options} {filter}"), &file);
            for kind in kinds {
                assert_eq!(
                    chosen.of(kind),
                    all.of(kind).into_iter().filter(is_wanted).collect::<Vec<_>>(),
                    "{filter}"
                );
                assert_eq!(chosen.of(kind).len(), 6);
            }
        }
    }
    // What an answer changed is known only from the screen before it, which the filter passed over.
    let late = run("analyze - --brief --session 4 --record 402", &file).stdout;
    assert_has(&late, "Part 200 found");
    assert_has(&late, "1 session, 1 key");
}

#[test]
fn a_session_whose_lu_comes_to_match_has_no_stale_screen() {
    let named = |lu: &str| format!("> FFFA1800 \"IBM-3278-2@{lu} FFF0");
    let lines = [
        "< FFFD18",
        "> FFFB18",
        &named("OLD"),
        "< FFFD19FFFB19",
        "< F5C3 1D4C FFEF",
        &named("NEW"),
        "> 7D4040 @1,2 'sesame FFEF",
    ];
    let found = objects("analyze - --lu NEW", pcap(&connection(1, 23, &lines)));
    assert_eq!(found.each("input", "/record"), json!([2]));
    assert_eq!(found.each("input", "/fields/0/masked"), json!(["******"]));
}

#[test]
fn a_thread_count_must_make_sense() {
    assert_refused("analyze - --threads 0", "", "1..=64");
}
