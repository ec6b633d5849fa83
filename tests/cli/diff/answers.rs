//! What the host does besides leaving a screen, and what follows from what.

use super::*;
use crate::packets::{Packet, connection, delay};

/// The host writes each text in the message line in turn, and leaves it there for `milliseconds`.
fn messages(texts: &[&str], milliseconds: u64) -> Vec<u8> {
    let writes =
        Vec::from_iter(texts.iter().map(|text| format!("< F1C2 @23,2 '{text} 3C =24,1 00")));
    let lines = Vec::from_iter([FORM, ENTER].into_iter().chain(writes.iter().map(String::as_str)));
    let mut packets = records(&lines);
    let first = packets.len() - texts.len();
    (1..texts.len()).for_each(|turn| delay(&mut packets, first + turn, milliseconds));
    pcap(&packets)
}

#[test]
fn a_message_that_stood_for_seconds_counts_and_speed_does_not() {
    let compare = |old, new| diff_files("--bms BMS", old, new);
    let failed = compare(messages(&["Saved", "Ready"], 3000), messages(&["Failed", "Ready"], 3000));
    assert_has(
        &failed.stdout,
        "For a time, MSG (row 23, column 2) shows \"Failed\", where it showed \"Saved\".",
    );
    assert_has(&failed.stdout, "1 difference,");
    let gone = compare(messages(&["Saved", "Ready"], 3000), messages(&["Ready"], 0));
    assert_has(&gone.stdout, "never shows \"Saved\"");
    for (old, new) in [
        (messages(&["Wait", "Ready"], 3000), messages(&["Wait", "Ready"], 0)),
        (messages(&["Wait", "Ready"], 0), messages(&["Ready"], 0)),
        (messages(&["Rea", "Ready"], 3000), messages(&["Ready"], 0)),
        (messages(&["15:06:40", "15:06:43"], 3000), messages(&["15:06:40"], 0)),
    ] {
        let same = compare(old, new);
        assert_eq!(same.status, 0, "{}", same.stdout);
    }
}

#[test]
fn state_in_a_protected_dark_field_is_compared_and_not_shown() {
    let [old, new] = ["STATE1", "STATE2"].map(|state| format!("{FORM} @24,1 1D6D '{state}"));
    let [old_key, new_key] = ["STATE1", "STATE2"].map(|state| format!("{ENTER} @24,2 '{state}"));
    let run = diff("", &[&old, &old_key], &[&new, &new_key]);
    assert_has(&run.stdout, "shows other text, which is masked. so at #2: ");
    assert!(run.status == 1 && !run.stdout.contains("STATE"));
    let clean =
        run_for_bytes("analyze - --format pcapng", pcap(&records(&[&old, &old_key]))).stdout;
    assert_eq!(diff_files("", clean, pcap(&records(&[&new, &new_key]))).status, 0);
}

#[test]
fn a_print_job_that_is_gone_counts() {
    let side = |jobs: usize| -> Vec<Packet> {
        let start = [
            "< FFFD28",
            "> FFFB28",
            "< FFFA280204 \"IBM-3287-1 01 \"PRT1 FFF0",
            "> FFFA280307 FFF0",
            "< FFFA280304 FFF0",
        ];
        let job = ["< 0100000001 'INVOICE FFEF", "< 0800000002 FFEF"];
        [records(&[FORM]), connection(2, 23, &[&start[..], &job.repeat(jobs)].concat())].concat()
    };
    assert_eq!(diff_files("", pcap(&side(2)), pcap(&side(2))).status, 0);
    let run = diff_files("", pcap(&side(2)), pcap(&side(1)));
    assert_has(
        &run.stdout,
        "The host prints 1 job with 7 bytes, where it printed 2 jobs with 14 bytes.",
    );
    assert_eq!(diff_files("", pcap(&side(1)), pcap(&records(&[FORM]))).status, 1);
}

#[test]
fn a_cause_is_given_only_where_a_rule_makes_it_one() {
    let causes = |old: &[&str], new: &[&str]| {
        let objects = parsed(&diff("--format jsonl", old, new));
        Value::from_iter(
            objects.of("difference").iter().map(|one| json!([one["kind"], one["cause"]])),
        )
    };
    let (lost, next) = (FORM.replace("1DC1", "1D40"), FORM.replace("'ANN", "'BOB"));
    assert_eq!(
        causes(&[FORM, ENTER, FORM], &[&lost, "> 7D =3,11 @4,11 'ELY", &next]),
        json!([["mdt", null], ["input", 1], ["input", null], ["text", null]])
    );
    // What is typed over a field does not follow from what stood there, and does stay on the screen.
    let typed = ENTER.replace("'ANN", "'CAT");
    assert_eq!(
        causes(&[FORM, ENTER, "< F1C2"], &[&next, &typed, "< F1C2"]),
        json!([["text", null], ["input", null], ["text", 2]])
    );
}

#[test]
fn an_ignored_field_that_loses_its_mdt_still_differs() {
    let lost = FORM.replace("1DC1", "1D40");
    for option in ["--bms BMS --ignore-field NAME", "--ignore-at 3,12"] {
        assert_eq!(found(option, &[FORM], &[&lost]), json!([["mdt", "on", "off"]]));
    }
}
