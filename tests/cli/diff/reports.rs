//! The formats of a comparison.

use super::*;
use crate::browser::{LAPTOP, Window};

#[test]
fn the_table_leads_from_the_cause_to_its_effects() {
    let run = run(RELEASES, "");
    assert_eq!(run.status, 1);
    assert_has(
        &run.stdout,
        "Screen #3, map ORDER - ORDERNO (row 3, column 18) has lost its MDT (FSET). \
        so at #4: ORDERNO is not sent, where it sent \"004711\". \
        so at #4: The program gets L=0 and nulls in ORDERNO, where it got L=6 and \"004711\"",
    );
}

#[test]
fn with_no_source_a_field_goes_by_its_label_and_place() {
    let run = run("diff captures/release-1.pcap captures/release-2.pcap", "");
    assert_has(&run.stdout, "The field after \"Order\" (row 3, column 18) has lost its MDT");
}

#[test]
fn the_table_stays_short_and_keeps_the_abend() {
    let screen = |turn: usize, word: &str| {
        (1..=20).fold("< F5C3".to_owned(), |all, row| format!("{all} @{row},{turn} 1DF0 '{word}"))
    };
    let session = |word, last: &str| {
        let turns = (1..=6).flat_map(|turn| [screen(turn, word), "> 7D =1,1".to_owned()]);
        let lines: Vec<_> = turns.chain([last.to_owned()]).collect();
        pcap(&records(&lines.iter().map(String::as_str).collect::<Vec<_>>()))
    };
    let abend = "< F5C3 1DC8 'DFHAC2206_Transaction_CUST_failed_with_abend_ASRA.";
    let (old, new) = (session("Old", FORM), session("New", abend));
    let short = diff_files("", &old, &new).stdout;
    assert!(short.lines().count() < 40, "{short}");
    assert_has(&short, "abend ASRA");
    assert_has(&short, "And 108 more.");
    assert_eq!(diff_files("-v", old, new).stdout.matches("shows \"New\"").count(), 120);
}

#[test]
fn captured_text_stays_text() {
    let new = format!("{FORM} '=1+1</div><script>");
    let rows = diff("--format csv", &[FORM], &[&new]).stdout;
    let mut reader = csv::Reader::from_reader(rows.as_bytes());
    let at = reader.headers().unwrap().iter().position(|name| name == "new").unwrap();
    assert_eq!(&reader.records().next().unwrap().unwrap()[at], "'=1+1</div><script>");
    let page = diff("--format html", &[FORM], &[&new]).stdout;
    assert_eq!(page.matches("<script>").count(), 1);
    if let Some(marked) = LAPTOP.run(&page, "return text('.new .mark');") {
        assert_eq!(marked, json!(["=1+1</div><script>"]));
    }
}

#[test]
fn a_file_gets_its_report_whatever_the_verdict() {
    let (scratch, packets) = (Scratch::new(), records(&[FORM, ENTER, FORM, ENTER, FORM]));
    let report = scratch.file("report.jsonl", "");
    let lossy = pcap(packets[..9].iter().chain(&packets[10..]));
    assert_eq!(diff_files(&format!("-o {report}"), pcap(&packets), lossy).status, 2);
    assert_has(&std::fs::read_to_string(&report).unwrap(), "\"result\":\"unknown\"");
    assert_refused(&format!("diff {ORDER_ENTRY} {report} -o {report}"), "", "one of the inputs");
    assert_refused(
        &format!("{RELEASES} --format pcapng"),
        "",
        "possible values: table, jsonl, csv, html]",
    );
}

#[test]
fn the_verdict_holds_if_nobody_reads_the_report() {
    let mut child = tool().args(["diff", "-", ORDER_ENTRY]).spawn().unwrap();
    drop(child.stdout.take());
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), &pcap(&records(&[FORM]))).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn the_page_steps_from_one_difference_to_the_next() {
    let page = run(&format!("{RELEASES} --format html"), "").stdout;
    assert!(!page.contains("://") && !page.contains("src="));
    let script = "const state = () => [text('#position')[0], text('.mark.chosen')];
        const [old, now] = all('section.chosen .screen').map((screen) => screen.getBoundingClientRect());
        const result = [old.top === now.top && old.right <= now.left && now.right <= innerWidth, state()];
        press('ArrowRight'); press('n'); press('ArrowDown'); result.push(state());
        press('End'); press('ArrowRight'); result.push(text('section.chosen figcaption'));
        press('Home'); press('ArrowLeft'); await click(all('#next')[0]); result.push(location.hash);
        return [...result, all('section').filter((section) => section.offsetHeight > 0).length];";
    let Some(result) = LAPTOP.run(&page, script) else { return };
    assert_eq!(
        result,
        json!([
            true,
            ["1 of 5", ["004711", "004711"]],
            ["4 of 5", ["Item added", "Order not found"]],
            ["old: no such key", "new: at PF3 #6"],
            "#d2",
            1
        ])
    );
    let phone = Window { width: 390, height: 800, link: "#d4", ..LAPTOP };
    let script =
        "return [text('#position')[0], document.documentElement.scrollWidth <= innerWidth];";
    assert_eq!(phone.run(&page, script), Some(json!(["4 of 5", true])));
}
