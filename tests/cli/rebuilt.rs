//! `--format pcapng`.

use std::process::Command;

use crate::packets::*;
use crate::support::*;

const SIGN_ON: &str = "< F5C3 @1,1 1D60 'SIGN_ON @2,1 1D40 @2,11 1D4C @2,21 1DF0";

fn rebuild(arguments: &str, stdin: impl AsRef<[u8]>) -> Vec<u8> {
    let output = run_for_bytes(&format!("{arguments} --format pcapng"), stdin);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The records and exchanges of each session in turn, without what says where they stood.
fn story(arguments: &str, stdin: impl AsRef<[u8]>) -> Vec<Value> {
    let [records, exchanges] =
        ["--screens", "--brief"].map(|option| objects(&format!("{arguments} {option}"), &stdin).0);
    let is_told = |object: &Value| {
        ["input", "output", "reply", "bind", "sscp-lu", "exchange"]
            .map(Value::from)
            .contains(&object["type"])
    };
    let mut told: Vec<_> = records.into_iter().chain(exchanges).filter(is_told).collect();
    told.sort_by_key(|object| object["session"].as_u64());
    told.iter_mut().for_each(|object| {
        object
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !["frame", "line", "retransmissions", "resent_us"].contains(&&key[..]))
    });
    assert!(!told.is_empty());
    told
}

fn holds(file: &[u8], notation: &str) -> bool {
    let wanted = bytes(notation);
    file.windows(wanted.len()).any(|window| window == wanted)
}

/// What tshark prints of the packets that a filter chooses. `None` if it is not installed.
fn tshark(file: &[u8], filter: &str, field: &str) -> Option<Vec<String>> {
    let scratch = Scratch::new();
    let path = scratch.file("rebuilt.pcapng", file);
    let options = "-n -o tcp.check_checksum:TRUE -o ip.check_checksum:TRUE -d tcp.port==3270,telnet -T fields";
    let output = Command::new(crate::oracle::find(&["tshark"])?)
        .args(options.split(' '))
        .args(["-r", &path, "-Y", filter, "-e", field])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect())
}

const FAULTS: &str = "tcp.analysis.flags || tcp.checksum.status == 0 || ip.checksum.status == 0";

#[test]
fn every_sample_tells_the_same_story_again() {
    for (file, options) in [
        (ORDER_ENTRY, "--bms captures/orders.bms"),
        (HELP_DESK, ""),
        ("captures/classic-german.pcap", ""),
        ("captures/ims-parts.pcap", "--ims edt"),
        ("captures/order-tls.pcap --keylog captures/order-tls.keylog", ""),
    ] {
        let rebuilt = rebuild(&format!("analyze {file} {options}"), "");
        assert_eq!(
            story(&format!("analyze - {options}"), &rebuilt),
            story(&format!("analyze {file} {options}"), ""),
            "{file}"
        );
        assert_eq!(tshark(&rebuilt, FAULTS, "frame.number").unwrap_or_default(), [""; 0], "{file}");
    }
}

#[test]
fn wireshark_dissects_each_key_and_shows_its_comment() {
    let rebuilt = rebuild(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms"), "");
    let Some(comments) = tshark(&rebuilt, "tn3270.aid && frame.comment", "frame.comment") else {
        return;
    };
    assert_eq!(comments.len(), 10);
    assert_has(&comments[3], "RECEIVE MAP ORDER: NORMAL");
    assert_has(&comments[3], "QTY at row 7, column 18: entered \"1.5\"");
}

#[test]
fn no_secret_is_in_the_file_unless_it_is_asked_for() {
    let lines = [
        "> FFFA2700 00 \"USER 01 \"secret1 03 \"CODEPAGE 01 \"273 03 \"IBMSUBSPW 01 \"secret2 FFF0",
        "> FFFA25 \"secret3 FFF0",
        &format!("{SIGN_ON} FFEF"),
        "> 7D4040 @2,2 'ann @2,12 'secret4 FFEF",
        "< F5C3 FFEF",
        "> 7D4040 'CESN_USERID=ANN,PS=secret5 FFEF",
        "< F1C3 @3,1 1D4C 'secret6 FFEF",
    ];
    let file =
        pcap(&connection(1, 23, &[&["> \"secret7 0D0A"], &NEGOTIATION[..], &lines].concat()));
    let [masked, open] =
        ["", "--show-hidden"].map(|option| rebuild(&format!("analyze - {option}"), &file));
    assert!(!holds(&masked, "'secret") && !holds(&masked, "\"secret"));
    assert!((1..=7).all(|number| holds(&open, &format!("'secret{number}"))
        || holds(&open, &format!("\"secret{number}"))));
    assert!(holds(&masked, "'ann") && holds(&masked, "'PS=*******"));
    assert_eq!(objects("analyze -", &masked).each("session-end", "/codepage"), json!(["273"]));
}

#[test]
fn a_masked_field_keeps_its_state() {
    let (again, rewrite) = ("< F1C2", "< F1C2 @2,12 'dddd 0000");
    let key = |text| format!("> 7D4040 @2,12 '{text}");
    let lines = [
        SIGN_ON,
        &key("aaaa"),
        again,
        &key("aaaa"),
        again,
        &key("bbbb"),
        again,
        &key("bbbb"),
        rewrite,
        &key("dddd"),
        again,
        &key("eeee"),
        again,
        &key("ffff"),
    ];
    let found = objects("analyze -", rebuild("analyze -", pcap(&records(&lines))));
    assert_eq!(
        found.each("input", "/fields/1/state"),
        json!(["entered", "resent", "entered", "resent", "resent", "entered", "entered"])
    );
}

#[test]
fn text_that_the_host_hides_later_still_comes_back_unchanged() {
    let lines = ["< F5C3 @2,1 1D61 'page2 1D40", "< F1C2 @2,1 2C01C06D", "> 7D4040 @2,2 'page2"];
    let found = objects("analyze -", rebuild("analyze -", pcap(&records(&lines))));
    assert_eq!(
        (found.each("input", "/fields/0/state"), found.findings()),
        (json!(["resent"]), json!([]))
    );
}

#[test]
fn text_that_the_host_uncovers_later_comes_back_unchanged_and_masked() {
    let lines = ["< F5C3 @2,1 1D6D 'page2 1D40", "< F1C2 @2,1 2C01C061", "> 7D4040 @2,2 'page2"];
    let found = objects("analyze -", rebuild("analyze -", pcap(&records(&lines))));
    let field = &found.last("input")["fields"][0];
    assert_eq!(
        json!([field["state"], field["text"], found.findings()]),
        json!(["resent", null, []])
    );
}

#[test]
fn a_key_still_crosses_and_a_loss_still_leaves_the_screen_unknown() {
    let mut crossing = records(&[SIGN_ON, "< F5C3 @2,11 1D40", "> 7D4040 @2,12 'sesame"]);
    crossing[9].acknowledged = crossing[8].sequence;
    let mut lossy =
        records(&[SIGN_ON, "< F1C2 @9,1 1D4C", "> 7D4040 @9,2 'sesame", SIGN_ON, "> 6C"]);
    lossy.remove(8);
    lossy.insert(8, lossy[7].clone());
    for (packets, pointer, values, findings) in [
        (crossing, "/crossed", json!([true]), json!([])),
        (lossy, "/screen_known", json!([false, true]), json!(["gap"])),
    ] {
        let rebuilt = rebuild("analyze -", pcap(&packets));
        let found = objects("analyze -", &rebuilt);
        assert_eq!((found.each("input", pointer), found.findings()), (values, findings.clone()));
        assert!(!holds(&rebuilt, "'sesame"));
        // Wireshark sees the hole too, and no fault where there is none.
        if let Some(faults) = tshark(&rebuilt, FAULTS, "frame.number") {
            assert_eq!(faults.is_empty(), findings == json!([]));
        }
    }
}

#[test]
fn a_dump_becomes_a_capture_with_no_invented_times() {
    let text = dump(&[SIGN_ON, "> 7D4040 @2,2 'ann FF", "< F1C2 @3,1 'Hello"]);
    let rebuilt = rebuild("decode --codepage 500", &text);
    assert_eq!(story("analyze -", &rebuilt), story("decode --codepage 500", &text));
    assert_eq!(objects("analyze -", &rebuilt).each("session-end", "/codepage"), json!(["500"]));
    assert!(tshark(&rebuilt, "tn3270.aid", "tn3270.aid").is_none_or(|keys| keys == ["0x7d"]));
    // A Write is on a screen that was not seen, and stays so.
    let partial = rebuild("decode", dump(&["< F1C2 @3,1 1D40", "> 7D4040 @3,2 'x"]));
    assert_eq!(objects("analyze -", partial).each("input", "/screen_known"), json!([false]));
}

#[test]
fn a_trace_whose_first_lines_have_no_time_stays_one_session() {
    let trace = "< 0x0   f5c31d40ffef\n20250615.120000.000 SENT EOR\n> 0x0   7d4040ffef\n";
    let rebuilt = rebuild("analyze -", trace);
    assert_eq!(objects("analyze -", rebuilt).each("input", "/session"), json!([1]));
}

#[test]
fn an_order_that_is_cut_short_stays_so() {
    for order in ["11C1", "1D", "2902C060", "3C4040", "3C404008", "08", "2C01C0"] {
        let rebuilt = rebuild("decode", dump(&[&format!("< F5C3 {order}")]));
        assert_eq!(
            objects("analyze -", rebuilt).findings(),
            json!(["malformed-record"]),
            "{order}"
        );
    }
}

#[test]
fn a_filter_chooses_whole_sessions() {
    let abend = objects(&format!("analyze {HELP_DESK} --outcome abend"), "").last("session-end");
    let whole = rebuild(&format!("analyze {HELP_DESK} --session {}", abend["session"]), "");
    for filter in ["--outcome abend".to_owned(), format!("--lu {}", abend["lu"].as_str().unwrap())]
    {
        assert_eq!(rebuild(&format!("analyze {HELP_DESK} {filter}"), ""), whole);
    }
    assert_eq!(
        objects("analyze -", whole).each("session-end", "/client"),
        json!([abend["client"]])
    );
    assert_eq!(
        objects("analyze -", rebuild(&format!("analyze {HELP_DESK} --lu NONE"), "")).0.len(),
        0
    );
    assert_refused("analyze - --format pcapng --outcome abend", "", "save the input to a file");
    assert_refused(
        &format!("stats {HELP_DESK} --format pcapng"),
        "",
        "possible values: table, jsonl, csv, html",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn it_is_not_written_to_a_terminal() {
    let terminal = std::fs::OpenOptions::new().write(true).open("/dev/ptmx").unwrap();
    let output = tool()
        .args(["analyze", ORDER_ENTRY, "--format", "pcapng"])
        .stdout(terminal)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_has(&String::from_utf8_lossy(&output.stderr), "not written to a terminal");
}

#[test]
fn stand_ins_come_back_masked_and_real_stars_do_not() {
    let lines = [
        "< F5C3 @1,1 1DF0 '**_C1024_# @2,1 1D40 @2,11 1D4C @2,21 1DF0",
        "> 7D4040 @2,2 'A*C2048 @2,12 'word",
    ];
    let clean = rebuild(r"analyze - --mask-pattern C\d{4}", pcap(&records(&lines)));
    let again = rebuild("analyze -", &clean);
    for file in [clean, again] {
        let found = objects("analyze - --show-hidden --verbose", file);
        let of_pieces = |kind| {
            String::from_iter(
                found.last(kind)["orders"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|piece| piece["bytes"].as_str().unwrap().to_owned()),
            )
        };
        assert_has(&of_pieces("output"), "5C5C40**********407B");
        assert_eq!(of_pieces("input"), "7D404011C1D1C15C**********11C15B********");
    }
}

#[test]
fn nothing_is_concluded_from_stand_ins() {
    let scratch = Scratch::new();
    let map = source(&[
        "S DFHMSD TYPE=MAP,MODE=INOUT",
        "M DFHMDI SIZE=(24,80)",
        "QTY DFHMDF POS=(2,1),LENGTH=2,ATTRB=UNPROT,PICIN='99'",
    ]);
    let site = format!("--bms {} --map M", scratch.file("m.bms", map));
    let original = pcap(&records(&["< F5C3 @2,1 1D40 @2,4 1DF0", "> 7D4040 @2,2 '12"]));
    let clean = rebuild("analyze - --mask-all", &original);
    let got = |area| {
        let file = scratch.file("got.hex", hex(area));
        objects(&format!("analyze - {site} --show-hidden --got {file}"), &clean)
    };
    let cics = &got("000200 '12").last("input")["cics"];
    assert_eq!(json!([cics["fields"][0]["i"], cics["check"]]), json!(["****", "confirmed"]));
    assert!(!cics["notes"].to_string().contains("non-digits"));
    assert_eq!(got("000100 '01").findings(), json!(["prediction-differs"]));
    let compared = run(&format!("diff {} -", scratch.file("old.pcap", original)), &clean);
    assert_eq!(compared.status, 2);
    assert_has(&compared.stdout, "the new recording is a clean capture in which it is masked");

    let ims =
        rebuild("analyze - --mask-pattern PART", pcap(&records(&["< F5C3", "> 7D4040 'PART_1"])));
    assert_has(
        &run("analyze - --ims edt", ims).stdout,
        "What IMS does with this input cannot be told",
    );
}

#[test]
fn wireshark_finds_no_fault_in_masked_structured_fields() {
    if crate::oracle::find(&["tshark"]).is_none() {
        return;
    }
    let reply = "> 88 0012 81A1 00000000 00000000 06 'x3270 0007 81A8 02 F1F2";
    let clean = rebuild("analyze -", pcap(&records(&["< F5C3", reply])));
    assert!(!holds(&clean, "'x3270"));
    let file = Scratch::new();
    let read = |filter| {
        let arguments = ["-r", &file.file("clean.pcapng", &clean), "-Y", filter];
        Command::new("tshark").args(arguments).output().unwrap().stdout
    };
    assert!(!read("tn3270.sf_id == 0x81a1").is_empty());
    assert_eq!(String::from_utf8_lossy(&read("_ws.malformed && tcp.dstport == 23")), "");
}
