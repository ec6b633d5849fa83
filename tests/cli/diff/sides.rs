//! What each side may be, and which of its sessions are compared.

use super::*;
use crate::packets::{NEGOTIATION, connection};

/// A session for each town, in which it is typed.
fn sessions(towns: &[&str]) -> Vec<u8> {
    let session = |(client, town)| {
        let lines = [format!("{FORM} FFEF"), format!("{ENTER} @4,11 '{town} FFEF")];
        connection(client, 23, &[&NEGOTIATION[..], &[&lines[0], &lines[1]]].concat())
    };
    pcap(&(1..).zip(towns).flat_map(session).collect::<Vec<_>>())
}

#[test]
fn sessions_are_paired_by_what_the_operator_did() {
    let (old, new) = (sessions(&["LEITH", "PERTH"]), sessions(&["PERTH", "OBAN", "LEITH"]));
    let objects = parsed(&diff_files("--format jsonl", &old, &new));
    assert_eq!(objects.each("pair", "/new_session"), json!([3, 1]));
    assert_eq!(objects.each("difference", "/kind"), json!(["only-new"]));
    assert_eq!(objects.last("difference")["new_session"], 2);

    let chosen = diff_files("--old-session 2", &old, &new);
    assert_eq!(chosen.status, 0);
    assert_has(
        &chosen.stdout,
        "Old session 2 is compared with new session 1: the operator pressed",
    );
    assert_has(&diff_files("--old-session 2 --new-session 2", &old, &new).stdout, "sends \"OBAN\"");
    assert_has(&diff_files("--old-session 3", &old, &new).stderr, "no session 3; the last is 2");
}

#[test]
fn a_side_with_nothing_to_compare_is_trouble() {
    for empty in [pcap(&[]), pcap(&records(&[]))] {
        let run = diff_files("", &empty, &empty);
        assert_eq!((run.status, &run.stdout[..]), (2, ""));
        assert_has(&run.stderr, "old: there is nothing to compare");
    }
    assert_refused(
        "diff captures/order-tls.pcap captures/order-tls.pcap",
        "",
        "nothing to compare",
    );
    assert_refused("diff - -", "", "only one of OLD and NEW");
    assert_refused(&format!("diff {ORDER_ENTRY} nowhere.pcap"), "", "nowhere.pcap");
}

#[test]
fn each_sample_equals_its_clean_capture() {
    for (name, options) in [
        ("order-entry", "--bms captures/orders.bms"),
        ("help-desk", ""),
        ("ims-parts", "--ims both"),
        ("ims-stock", "--mfs captures/stock.mfs"),
        ("classic-german", ""),
        ("order-tls", "--keylog captures/order-tls.keylog"),
    ] {
        let sample = format!("captures/{name}.pcap {options}");
        let clean = run_for_bytes(&format!("analyze {sample} --format pcapng"), "").stdout;
        let run = run(&format!("diff - {sample}"), clean);
        assert_eq!(run.status, 0, "{name}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_dump_is_compared_with_a_capture() {
    let lines = [FORM, ENTER, FORM];
    assert_eq!(diff_files("", dump(&lines), pcap(&records(&lines))).status, 0);
    let other = dump(&[&ENTER.replace("ANN", "BOB")]);
    assert_has(
        &diff_files("", dump(&[ENTER]), other).stdout,
        "sends \"BOB\", where it sent \"ANN\"",
    );
}

#[test]
fn another_terminal_is_a_difference() {
    let model_4 = NEGOTIATION.map(|line| line.replace("3278-2", "3278-4"));
    let screen = format!("{} FFEF", FORM.replace("F5C3", "7EC3"));
    let lines: Vec<_> = model_4.iter().chain([&screen]).map(String::as_str).collect();
    let run =
        diff_files("--format jsonl", pcap(&records(&[FORM])), pcap(&connection(1, 23, &lines)));
    assert_eq!(parsed(&run).each("difference", "/new"), json!(["IBM-3278-4", "43x80"]));
    assert_eq!(parsed(&run).each("difference", "/kind"), json!(["terminal", "terminal"]));
}

#[test]
fn a_code_page_counts_only_if_both_sides_can_tell() {
    let trace = |page: &str| {
        format!(
            "20250615.140211.120 Trace started\n Model 3278-2, 24 rows x 80 cols\n Host codepage: {page}\n< 0x0   f5c31d60c0ffef\n"
        )
    };
    let run = diff_files("--format jsonl", trace("037"), trace("273"));
    assert_eq!(
        parsed(&run).each("difference", "/message"),
        json!(["The code page is 273, where it was 037."])
    );
    assert_eq!(diff_files("", trace("273"), pcap(&records(&["< F5C3 1D60 C0"]))).status, 0);
}

#[test]
fn too_many_sessions_are_refused_unless_one_is_chosen() {
    let (one, many) = (sessions(&["LEITH"]), sessions(&["LEITH"; 1001]));
    let run = diff_files("", &one, &many);
    assert_eq!(run.status, 2);
    assert_has(&run.stderr, "past the limit of 1000 sessions");
    assert_eq!(diff_files("--new-session 1001", one, many).status, 0);
}
