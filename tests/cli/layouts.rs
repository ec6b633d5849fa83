//! Dumps in the layouts of particular tools, and bytes that are not what they were taken for.
//!
//! `src/fuzzing/layouts.rs` prints whole conversations in each layout. These are the corners.

use crate::support::*;

fn read(text: &str) -> Objects {
    objects("decode", text)
}

fn vtam(lu: &str, direction: &str, header: &str, length: usize, data: &str) -> String {
    let names = if direction == "INBOUND" { format!("APPL /{lu}") } else { format!("{lu} /APPL") };
    format!(
        "BUFF {names} LRC(000,000) {direction}\nVTAM TH=40000000 00000000 {:04X} RH={header}8000\n  {data}\n",
        length + 3
    )
}

#[test]
fn a_vtam_trace_has_a_session_for_each_terminal_and_takes_its_bind() {
    let bind = "31010303 B1903080 008787F8 87000280 00000000 18502050 7F000004 D7D9D6C4";
    let text = [
        vtam("LU1", "OUTBOUND", "6B", 32, bind),
        vtam("LU1", "INBOUND", "EB", 1, "31"),
        vtam("LU2", "INBOUND", "03", 1, "6D"),
        vtam("LU1", "INBOUND", "4B", 5, "C9000100 00"),
        vtam("LU1", "INBOUND", "03", 1, "6C"),
    ];
    let found = read(&text.concat());
    assert_eq!(found.of("reading")[0]["message"], "Read as a VTAM buffer trace.");
    assert_eq!(
        [&found.last("bind")["application"], &found.last("bind")["alternate_size"]],
        ["PROD", "32x80"]
    );
    assert_eq!(
        json!([found.each("input", "/session"), found.each("input", "/aid"), found.findings()]),
        json!([[1, 2], ["PA1", "CLEAR"], []])
    );
}

#[test]
fn what_a_vtam_trace_lacks_is_a_finding_and_uncovers_nothing() {
    let input = vtam("LU1", "INBOUND", "03", 8, "7D404011 C1C1D8E9");
    for (screen, code) in [
        (vtam("LU1", "OUTBOUND", "03", 900, "F5C31D60"), "incomplete-record"),
        (vtam("LU1", "OUTBOUND", "02", 4, "F5C31D60"), "incomplete-record"),
        (vtam("LU1", "OUTBOUND", "01", 4, "F5C31D40"), "gap"),
        (vtam("LU1", "OUTBOUND", "03", 900, "CONFIDENTIAL AND SUPPRESSED"), "gap"),
    ] {
        let found = read(&(screen + &input));
        assert_eq!(
            (found.findings(), found.each("input", "/fields/0/masked")),
            (json!([code]), json!(["**"]))
        );
    }
}

#[test]
fn columns_of_several_connections_are_several_sessions() {
    let rows = [
        ("23\t50001", "f5c3ffef"),
        ("23\t50002", "f5c3ffef"),
        ("50002\t23", "6dffef"),
        ("50001\t23", "6cffef"),
    ];
    let text: String =
        rows.iter().map(|(ports, payload)| format!("{ports}\t{payload}\n")).collect();
    assert_eq!(read(&text).each("input", "/aid"), json!(["PA1", "CLEAR"]));
    assert_eq!(read(&text).each("input", "/session"), json!([1, 2]));
    assert_refused(
        "decode",
        text.replace("23\t50001", "23").replace("23\t50002", "23").replace("\t23", ""),
        "add -e tcp.stream",
    );
}

#[test]
fn hercules_gives_a_length_and_at_most_sixteen_bytes() {
    let text = "HHCCP048I 00C0:CCW=05001000 20000006=>C31140C1 1D400000 00000000 00000000 C. A. \n\
        HHCCP075I 00C0:Stat=0C00 Count=0000\n\
        HHC01315I 0:00C1 CHAN: ccw 06200100 00012340\n\
        HHC01312I 0:00C1 CHAN: stat 0C00, count 00E0=>7D40C411 40C1C1C2 C3C4C5C6 C7C8C9D1 ' D. AABCDEFGHIJ";
    let found = read(text);
    assert_eq!(
        json!([found.last("output")["command"], found.last("output")["length"]]),
        json!(["Erase/Write", 7])
    );
    assert_eq!(
        json!([
            found.last("input")["session"],
            found.last("input")["incomplete"],
            found.findings()
        ]),
        json!([2, true, ["incomplete-record"]])
    );
}

fn edf(status: &str, command: &str) -> String {
    format!(
        "TRANSACTION: PAY1 PROGRAM: PAY TASK: 00042 APPLID: PROD DISPLAY: 00\n STATUS:  {status}\n EXEC CICS {command}\n OFFSET:X'0007A2' EIBFN=X'0402'\nENTER: CONTINUE\n"
    )
}

#[test]
fn a_cedf_screen_gives_only_what_a_finished_command_holds() {
    let done = |command: &str| edf("COMMAND EXECUTION COMPLETE", command);
    let send = edf("ABOUT TO EXECUTE COMMAND", "SEND\n FROM (X'11C1501D4C')\n LENGTH (5)\n ERASE");
    let receive = done("RECEIVE\n INTO (X'11C1D1C1C2\n C3404040')\n LENGTH (6)")
        + " EIBCPOSN = 84\n EIBAID = X'F3'";
    let input = read(&(send + &receive)).last("input");
    assert_eq!(
        json!([input["aid"], input["cursor"]["address"], input["fields"][0]["masked"]]),
        json!(["PF3", 84, "***"])
    );
    assert_eq!(
        read(&done("RECEIVE\n INTO (X'11C1D1C1'...)\n LENGTH (60)")).findings(),
        json!(["gap"])
    );
    assert_refused(
        "decode",
        edf("ABOUT TO EXECUTE COMMAND", "RECEIVE\n INTO (X'11C1D1C1')"),
        "finished RECEIVE",
    );
    assert_refused("decode", done("RECEIVE\n INTO ('.AJA')"), "PF2 switches to hex");
    assert_refused("decode", done("RECEIVE MAP\n MAP ('ORDER')\n INTO (X'0000')"), "--area map");
}

#[test]
fn a_trace_entry_with_no_3270_item_is_refused() {
    assert_refused(
        "decode",
        " 1-0000  E4E2C5D9  *USER*\n 2-0000  C7D6E3C9 D5D7E4E3  *GOTINPUT*",
        "none of its 2 data items",
    );
}

#[test]
fn bytes_that_do_not_read_from_their_side_get_a_finding_and_no_verdict() {
    for (arguments, text, advice) in [
        ("decode", "C7D6E3C9D5D7E4E3", "more likely a name"),
        ("decode", "< F5C3\n> F5C31140C11D4C", "give --from host or mark them with <"),
        ("decode --from terminal", "F5C31140C11D4C", "give --from host"),
        ("decode --from host", "7D40C41140C1C1", "give --from terminal"),
        ("decode", "99887766", "X'99' are no 3270 record"),
    ] {
        let found = objects(arguments, text);
        assert_eq!(
            (found.findings(), found.of("input").len()),
            (json!(["doubtful-dump"]), 0),
            "{text}"
        );
        assert_has(found.last("finding")["message"].as_str().unwrap(), advice);
    }
}

#[test]
fn a_mark_is_quoting_only_if_that_reads_better() {
    assert_eq!(read("> F5C31140C1\n> 1D4C").each("output", "/length"), json!([7]));
    assert_eq!(read("> 7D40C41140C1\n> D9C5C4").each("input", "/fields/0/text"), json!(["RED"]));
    assert_eq!(read("> 6D\n> F340C4").each("input", "/aid"), json!(["CLEAR", "PF3"]));
}

#[test]
fn analyze_reads_what_decode_reads() {
    assert_eq!(
        objects("analyze -", "0000  7D 40 C4 11 40 C1 C1").each("input", "/fields/0/text"),
        json!(["A"])
    );
    assert_refused("analyze -", "Dear all,", "not a capture or an x3270 trace");
}

#[test]
fn what_tshark_prints_tells_the_story_of_its_capture() {
    let capture = "captures/classic-german.pcap";
    let story = |found: Objects| {
        json!([found.each("input", "/fields"), found.each("output", "/length"), found.findings()])
    };
    let expected = story(objects(&format!("analyze {capture}"), ""));
    for options in [
        "-q -z follow,tcp,hex,0",
        "-q -z follow,tcp,raw,0",
        "-q -z follow,tcp,yaml,0",
        "-V -x",
        "-T fields -e frame.number -e tcp.srcport -e tcp.payload",
        "-T fields -E header=y -e frame.time -e tcp.dstport -e tcp.len -e tcp.payload",
    ] {
        let Some(tshark) = crate::oracle::find(&["tshark"]) else { return };
        let printed = std::process::Command::new(tshark)
            .args(["-n", "-r", capture])
            .args(options.split(' '))
            .output()
            .unwrap();
        assert_eq!(story(objects("decode", printed.stdout)), expected, "{options}");
    }
}

#[test]
fn columns_from_tshark_survive_a_ticket_and_a_damaged_row_is_refused() {
    let rows =
        "23\tfffd18\n50000\tfffb18\n23\tfffd19\n50000\tfffb19\n23\tf5c3ffef\n50000\t7d4040c1ffef\n";
    for text in [
        format!("See this:\n```\n{rows}```\nThanks\n"),
        rows.replace("f5c3", "\x1B[1;31mf5c3\x1B[0m"),
    ] {
        let found = objects("decode", text);
        assert_eq!(
            (found.each("output", "/length"), found.each("input", "/text")),
            (json!([2]), json!(["A"]))
        );
    }
    assert_refused(
        "decode",
        rows.replace("50000\tfffb19", "n/a\tfffb19"),
        "4: in columns from tshark -T fields",
    );
}
