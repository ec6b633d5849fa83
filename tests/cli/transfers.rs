//! IND$FILE in both modes. The layouts are those of x3270's source.

use crate::packets::*;
use crate::support::*;

/// A structured field with its length.
fn field(body: &str) -> String {
    format!("{:04X} {body}", bytes(body).len() + 2)
}

fn open(name: &str, length: usize) -> String {
    format!("< F3 {}", field(&format!("D00012 {} \"{name}", "00".repeat(length - 10))))
}

fn insert(data: &str) -> String {
    format!("< F3 {}", field(&format!("D04704C08061 {:04X} {data}", bytes(data).len() + 5)))
}

fn dft(command: &str, blocks: &[String], message: Option<&str>) -> Vec<String> {
    let mut lines = vec![
        "< F5C3 1D40".to_owned(),
        format!("> 7D4040 @1,2 'ind$file_{command}_A"),
        open("FT:DATA", 39),
    ];
    lines.extend_from_slice(blocks);
    lines.extend(
        message.into_iter().flat_map(|text| [open("FT:MSG_", 33), insert(&format!("\"{text}"))]),
    );
    lines
}

fn packets(lines: &[String]) -> Vec<Packet> {
    closed(records(&lines.iter().map(String::as_str).collect::<Vec<_>>()))
}

fn frame(body: &str) -> String {
    format!("< F5C2 @24,80 1D7C @1,1 {body}")
}

fn summary(found: &Objects) -> Value {
    let transfer = found.last("transfer");
    json!([
        transfer["direction"],
        transfer["mode"],
        transfer["bytes"],
        transfer["result"],
        transfer["message"]["id"]
    ])
}

#[test]
fn a_long_download_is_one_event_and_no_slow_answer() {
    let lines =
        dft("get", &[insert("010203"), insert("0405")], Some("TRANS03___File_transfer_complete$"));
    let mut packets = packets(&lines);
    delay(&mut packets, 9, 60_000);
    let found = objects("analyze -", pcap(&packets));
    assert_eq!(summary(&found), json!(["download", "dft", 5, "complete", "TRANS03"]));
    assert_eq!(objects("stats -", pcap(&packets)).of("problem").len(), 0);
    let table = run("analyze -", pcap(&packets)).stdout;
    assert_has(&table, "IND$FILE download (DFT), 5 bytes in 40 ms: TRANS03 File transfer complete");
    assert!(!table.contains("Structured"), "{table}");
}

#[test]
fn a_block_that_is_sent_again_counts_once() {
    let block = |number: u8| {
        format!("> 88 {}", field(&format!("D046056306 000000{number:02X} C08061 0008 010203")))
    };
    let lines = dft(
        "put",
        &[block(1), "< F6".to_owned(), block(1), block(2)],
        Some("TRANS13___Error_writing"),
    );
    let capture = pcap(&packets(&lines));
    assert_eq!(
        summary(&objects("analyze -", &capture)),
        json!(["upload", "dft", 6, "failed", "TRANS13"])
    );
    let problem = objects("stats -", &capture).last("problem");
    assert_eq!(problem["message"], "the upload failed: TRANS13 Error writing, after 6 bytes");
    assert_has(&run("analyze - --record 2", &capture).stdout, "TRANS13 Error writing");
}

#[test]
fn a_transfer_with_no_closing_message_is_unfinished_unless_a_gap_may_hold_it() {
    let cut_off = objects("analyze -", pcap(&packets(&dft("get", &[insert("0102")], None))));
    assert_eq!(summary(&cut_off), json!(["download", "dft", 2, "unfinished", null]));
    assert_eq!(cut_off.findings(), json!(["transfer-failed"]));
    let mut lines = dft("get", &[insert("0102")], Some("TRANS03"));
    lines.extend(["> 88 0005D00009".to_owned(), "< F5C3".to_owned()]);
    let mut packets = packets(&lines);
    packets.remove(12);
    let lost = objects("analyze -", pcap(&packets));
    assert_eq!(
        (lost.last("transfer")["result"].clone(), lost.findings()),
        (json!("unknown"), json!(["gap"]))
    );
}

#[test]
fn the_blocks_of_a_cut_transfer_are_no_keys() {
    let answer = || "> 7D4040 @24,76".to_owned();
    let lines = [
        "< F5C3 1D40".to_owned(),
        "> 7D4040 @1,2 'IND$FILE_GET_A".to_owned(),
        frame("C3818181 @24,75 1DC1"),
        answer(),
        // Five characters, of which two only choose a table.
        frame("C18281 8186 7EC1C25EC3 @24,75 1DC1"),
        answer(),
        frame("C18381 8183 5CA9 @24,75 1DC1"),
        answer(),
        frame("C3848189 'TRANS03_File_transfer_complete$ @24,75 1DC1"),
        answer(),
        "< F5C3".to_owned(),
        "> 6D".to_owned(),
    ];
    let capture = pcap(&packets(&lines));
    let found = objects("analyze -", &capture);
    assert_eq!(summary(&found), json!(["download", "cut", 3, "complete", "TRANS03"]));
    assert_eq!(found.each("input", "/transfer"), json!([null, true, true, true, true, null]));
    assert_eq!(objects("stats -", &capture).last("total")["inputs"], 2);
    assert_has(&run("analyze - --brief", &capture).stdout, "1 session, 2 keys");
    assert_eq!(run("analyze - --brief --format csv", &capture).stdout.lines().count(), 3);
}

#[test]
fn a_screen_is_a_cut_frame_only_if_its_fields_stand_where_the_protocol_has_them() {
    // RA leads to the response area in the first, and to column 11 in the second.
    for (stop, transfers) in [("5D7A", 1), ("404A", 0)] {
        let screen = frame(&format!("C18281 8184 7EC1C2 @1,2 3C{stop}00 1DC1"));
        let found = objects("analyze -", pcap(&packets(&[screen, "> 7D4040".to_owned()])));
        assert_eq!(found.of("transfer").len(), transfers, "{stop}");
    }
    // On a model 4, the position after 1,919 is not the first.
    for (size, transfers) in [("24x80", 1), ("43x80", 0)] {
        let lines = ["< 7EC2 @24,80 1D7C C3818181".to_owned(), "> 7D4040".to_owned()];
        let found = objects(&format!("analyze - --size {size}"), pcap(&packets(&lines)));
        assert_eq!(found.of("transfer").len(), transfers, "{size}");
    }
}

#[test]
fn a_clean_capture_has_the_same_cut_transfer_without_the_file() {
    let answer = || "> 7D4040 @24,76".to_owned();
    let block = "C18299 8189 7E 'PAYSLIP";
    let download = [frame(&format!("{block} @24,75 1DC1")), answer()];
    let upload = [frame("C2 1DC1 C182 13 818181"), format!("> 7D4040 @1,3 {block}")];
    for (direction, blocks) in [("download", download), ("upload", upload)] {
        let mut lines = vec!["< F5C3 1D40".to_owned(), "> 7D4040 @1,2 'RECEIVE_A".to_owned()];
        lines.extend([frame("C3818181 @24,75 1DC1"), answer()].into_iter().chain(blocks));
        lines.extend([frame("C3848194 'TRANS13_Error_writing$ @24,75 1DC1"), answer()]);
        for (mask, id) in [("", json!("TRANS13")), ("--mask-all", Value::Null)] {
            let export = format!("analyze - {mask} --format pcapng");
            let clean = run_for_bytes(&export, pcap(&packets(&lines))).stdout;
            let found = objects("analyze - --brief", &clean);
            assert_eq!(summary(&found), json!([direction, "cut", 7, "failed", id]));
            assert_eq!(
                (found.of("exchange").len(), found.findings()),
                (1, json!(["transfer-failed"]))
            );
            // The checksum is gone too, and the byte that chooses a table has lost its place.
            let stand_in = bytes("C1825C 8189 7B7B7B7B7B7B7B 5C");
            assert!(memchr::memmem::find(&clean, &stand_in).is_some(), "{direction} {mask}");
        }
    }
}

#[test]
fn diff_compares_the_size_of_a_transfer_and_how_it_ended() {
    let answer = || "> 7D4040 @24,76".to_owned();
    let cut = |blocks: usize, message: &str| {
        let mut lines = vec!["< F5C3 1D40".to_owned(), "> 7D4040 @1,2 'IND$FILE_GET_A".to_owned()];
        lines.extend([frame("C3818181 @24,75 1DC1"), answer()]);
        for _ in 0..blocks {
            lines.extend([frame("C18281 8186 7EC1C25EC3 @24,75 1DC1"), answer()]);
        }
        lines.extend([frame(&format!("{message} @24,75 1DC1")), answer(), "< F5C3".to_owned()]);
        pcap(&packets(&lines))
    };
    let scratch = Scratch::new();
    let complete = "C3848189 'TRANS03_File_transfer_complete$";
    let old = scratch.file("old", cut(1, complete));
    assert_eq!(run(&format!("diff {old} -"), cut(1, complete)).status, 0);
    assert_has(
        &run(&format!("diff {old} -"), cut(0, complete)).stdout,
        "gives a file transfer of 0 bytes",
    );
    let failed = run(&format!("diff {old} -"), cut(1, "C3848194 'TRANS13_Error_writing$"));
    assert_eq!(failed.status, 1);
    assert_has(&failed.stdout, "with the result \"failed\"");
    assert_has(&failed.stdout, "1 difference, with 1 key lined up");
}
