//! A key with its answer: the text, the wait, and what TCP did meanwhile.

use crate::packets::*;
use crate::support::*;

/// The key is packet 8, and what follows it starts at 9.
fn asked(answer: &[&str]) -> Vec<Packet> {
    records(&[&["< F5C3 1D40", "> 7D4040 @1,2 'X"], answer].concat())
}

fn exchange(packets: &[Packet], keys: &[&str]) -> Value {
    let exchange = objects("analyze - --brief", pcap(packets)).of("exchange")[0].clone();
    keys.iter().map(|&key| exchange[key].clone()).collect()
}

fn text_after(before: &str, answer: &[&str]) -> Value {
    decode("--brief", &[&[before, "> 6C"], answer].concat()).last("exchange")["text"].clone()
}

#[test]
fn a_new_screen_is_known_by_its_title() {
    for screen in [
        "1DF0 '---------------- @2,30 1DF8 'Stock_List @4,1 1DF0 'Choose_one_of_the_items_below",
        "1DF0 '--------------------------_Stock_List_--------------------------",
        "1DF0 'Tran:_STK1 @1,34 1DF8 'Stock_List @1,62 1DF0 'Date:_15_June_2025",
        "@1,28 1DF8 '***_Stock_List_***",
    ] {
        assert_eq!(text_after("< F5C3", &[&format!("< F5C3 {screen}")]), "Stock List", "{screen}");
    }
}

#[test]
fn the_same_screen_again_is_known_by_what_changed() {
    let screen = |command: &str, clock: &str, message: &str| {
        format!(
            "< {command}C3 @1,30 1DF8 'Stock_List @1,70 1DF0 '{clock} @3,1 1DF0 'Item @4,1 1DF0 'Size @22,1 1DF8 '{message}"
        )
    };
    let before = screen("F5", "10:00:00", "_");
    for command in ["F1", "F5"] {
        assert_eq!(
            text_after(&before, &[&screen(command, "10:00:07", "No_such_item")]),
            "No such item"
        );
    }
    assert_eq!(
        text_after(
            &before,
            &["< F1C0 @9,1 'One_moment", "< F1C2 @10,1 1D4C 'Secret 1DF0 'All_done"]
        ),
        "One moment | All done"
    );
}

#[test]
fn a_wait_in_vain_is_a_finding_after_30_seconds() {
    for (answer, state, code) in
        [(&["> 6C"][..], "none", "no-answer"), (&["< F1C0", "> 6C"], "locked", "keyboard-locked")]
    {
        for (waited, findings) in [(29_999, json!([])), (30_000, json!([code]))] {
            let mut packets = asked(answer);
            packets.last_mut().unwrap().time = packets[8].time + waited;
            assert_eq!(exchange(&packets, &["answer", "waited_us"]), json!([state, waited * 1000]));
            assert_eq!(objects("analyze -", pcap(&packets)).findings(), findings);
        }
    }
}

#[test]
fn the_wait_runs_to_the_first_sign_of_the_end_or_else_as_long_as_the_capture() {
    let mut packets = closed(asked(&[]));
    delay(&mut packets, 9, 4_000);
    delay(&mut packets, 10, 60_000);
    assert_eq!(exchange(&packets, &["waited_us"]), json!([4_000_000]));
    let end = objects("analyze -", pcap(&packets)).last("session-end");
    assert_eq!(json!([end["ended_by"], end["reset"]]), json!(["terminal", false]));

    let mut packets = asked(&[]);
    packets.push(Packet { flags: RST, ..receipt(&packets[8], 5) });
    let end = objects("analyze -", pcap(&packets)).last("session-end");
    assert_eq!(json!([end["ended_by"], end["reset"]]), json!(["host", true]));

    let mut packets = asked(&[]);
    packets.push(Packet { time: packets[8].time + 50_000, ..connection(2, 80, &[]).remove(0) });
    assert_has(
        &run("analyze -", pcap(&packets)).stdout,
        "no answer for 50.0 s, until the capture ended",
    );
}

#[test]
fn what_was_not_captured_is_not_blamed_on_the_host() {
    let findings = |packets: &[Packet]| objects("analyze -", pcap(packets)).findings();
    let mut packets = asked(&["< F1C2", "> 7D4040 @1,2 'X"]);
    delay(&mut packets, 10, 60_000);
    let one_way: Vec<_> = packets.iter().filter(|packet| !packet.from_host).cloned().collect();
    assert_eq!(
        (exchange(&one_way, &["answer"]), findings(&one_way)),
        (json!(["unknown"]), json!([]))
    );
    packets.remove(9);
    assert_eq!(
        (exchange(&packets, &["answer"]), findings(&packets)),
        (json!(["unknown"]), json!(["gap"]))
    );

    let scratch = Scratch::new();
    let mut tuesday = connection(2, 80, &[]);
    delay(&mut tuesday, 0, 86_400_000);
    let files =
        [scratch.file("monday", pcap(&asked(&[]))), scratch.file("tuesday", pcap(&tuesday))];
    assert_eq!(objects(&format!("analyze {}", files.join(" ")), "").findings(), json!([]));
}

#[test]
fn a_record_that_crossed_the_key_is_not_its_answer() {
    let mut packets = asked(&["< F1C2", "< F1C2"]);
    packets[9].acknowledged = packets[8].sequence;
    assert_eq!(exchange(&packets, &["response_us"]), json!([20_000]));
}

#[test]
fn an_acknowledgement_splits_the_wait() {
    let mut packets = asked(&["< F1C2"]);
    delay(&mut packets, 9, 2_990);
    assert_eq!(exchange(&packets, &["response_us", "host_us"]), json!([3_000_000, null]));
    packets.insert(9, receipt(&packets[8], 40));
    assert_eq!(exchange(&packets, &["network_us", "host_us"]), json!([40_000, 2_960_000]));
}

#[test]
fn retransmissions_are_told_from_copies_and_probes() {
    let again = |packet: &Packet, delay| Packet { time: packet.time + delay, ..packet.clone() };
    let mut packets = asked(&["< F1C2"]);
    delay(&mut packets, 9, 1_000);
    let [screen, key, answer] = [7, 8, 9].map(|at| packets[at].clone());
    let probe = Packet { sequence: answer.sequence + 3, payload: vec![0], ..again(&answer, 4_000) };
    packets.truncate(8);
    packets.extend([
        receipt(&screen, 1),
        key.clone(),
        again(&key, 1),
        again(&key, 300),
        again(&key, 301),
        answer.clone(),
    ]);
    packets.extend([
        again(&answer, 0),
        again(&answer, 2_000),
        again(&answer, 2_001),
        probe,
        receipt(&answer, 5_000),
    ]);
    assert_eq!(
        exchange(&packets, &["retransmissions", "response_us", "resent_us"]),
        json!([2, 1_010_000, 2_000_000])
    );
}

#[test]
fn a_full_window_counts_once_each_time() {
    let mut packets = asked(&["< F1C0", "< F1C2"]);
    let full = Packet { window: 0, ..receipt(&packets[9], 1) };
    packets.splice(10..10, [full.clone(), full.clone(), receipt(&packets[9], 2), full]);
    assert_eq!(exchange(&packets, &["zero_windows"]), json!([2]));
}

const TN3270E: [&str; 3] = ["< FFFD28", "> FFFB28", "< FFFA280204 \"IBM-3278-2-E FFF0"];

#[test]
fn the_keyboard_restore_flag_unlocks_with_or_without_data() {
    for answer in ["< 0002000001 F1C0 FFEF", "< 0003000001 FFEF"] {
        let lines =
            [&TN3270E[..], &["< 0000000000 F5C3 FFEF", "> 0000000000 6C FFEF", answer]].concat();
        assert_eq!(
            exchange(&connection(1, 23, &lines), &["answer", "response_us"]),
            json!(["unlocked", 10_000])
        );
    }
}

#[test]
fn attn_and_sysreq_go_by_the_kind_of_session() {
    let keys = |start: &[&str], signals: [&str; 2]| {
        let capture = pcap(&connection(1, 23, &[start, &signals].concat()));
        assert_has(&run("analyze - --brief", &capture).stdout, "ATTN");
        let keys = objects("analyze -", capture).each("negotiation", "/key");
        json!(
            keys.as_array().unwrap()[start.len()..]
                .iter()
                .filter(|key| !key.is_null())
                .collect::<Vec<_>>()
        )
    };
    assert_eq!(keys(&TN3270E, ["> FFF4", "> FFF5"]), json!(["ATTN", "SYSREQ"]));
    assert_eq!(keys(&NEGOTIATION, ["> FFF3", "> FFF4"]), json!(["ATTN", "SYSREQ"]));
}

#[test]
fn csv_has_the_notes_and_the_answer_on_each_row() {
    let text = run(&format!("analyze {ORDER_ENTRY} --record 20 --format csv"), "").stdout;
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        assert_eq!(
            [&row["answer"], &row["abend"], &row["check"]],
            ["unlocked", "AEI9", "confirmed"]
        );
        assert!(row["notes"].contains("DS-03") && row["answer_text"].starts_with("DFHAC2206"));
    }
}
