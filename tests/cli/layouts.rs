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

/// Transfers as socat logs them, each from a connection at a time of day. Lines are as in `dump`.
fn socat(transfers: &[(usize, &str, &str)]) -> String {
    let mut sent = [[0; 2]; 2];
    let entry = |&(connection, time, line): &(usize, &str, &str)| {
        let (mark, data) = (&line[..1], bytes(&line[1..]));
        let count = &mut sent[connection][usize::from(mark == "<")];
        let from = std::mem::replace(count, *count + data.len());
        let row: String = data.iter().map(|byte| format!(" {byte:02x}")).collect();
        format!(
            "{mark} 2025/06/15 14:02:{time}  length={} from={from} to={}\n{row}\n",
            data.len(),
            *count - 1
        )
    };
    transfers.iter().map(entry).collect()
}

const SCREEN: &str = "< F5C3 1D40 @1,20 1D4C @1,40 1D60 FFEF";
const KEY: &str = "> 7D4040 @1,2 'ONE @1,21 'SECRET FFEF";
const ANSWER: &str = "< F1C3 FFEF";

#[test]
fn socat_gives_its_times_in_three_ways() {
    // Microseconds; the same in nine digits, as version 1.7.4 has them; and nanoseconds.
    for [key, answer] in [
        ["01.000500", "01.250500"],
        ["01.000000500", "01.000250500"],
        ["01.000500000", "01.250500000"],
    ] {
        let log = socat(&[(0, key, SCREEN), (0, key, KEY), (0, answer, ANSWER)]);
        let found = objects("analyze - --brief", &log);
        assert_eq!(found.each("exchange", "/response_us"), json!([250_000]), "{log}");
        assert_eq!(read(&log).last("input")["time"], "2025-06-15T14:02:01.000500Z");
    }
}

#[test]
fn a_socat_log_is_read_whichever_address_is_the_host_and_however_it_is_passed_on() {
    let log = socat(&[(0, "01", SCREEN), (0, "02", KEY), (0, "03", ANSWER)]);
    let prefixed = |prefix: &str| log.lines().map(|line| format!("{prefix}{line}\n")).collect();
    for text in [
        log.replace('<', "!").replace('>', "<").replace('!', ">"),
        prefixed("> "),
        prefixed("Jun 15 14:02:01 relay socat[77]: "),
        format!("Here is the log:\n\n{log}\nbe so kind as to look\n"),
    ] {
        let found = read(&text);
        assert_eq!(
            json!([
                found.each("input", "/fields/0/text"),
                found.each("input", "/fields/1/masked"),
                found.findings()
            ]),
            json!([["ONE"], ["******"], []]),
            "{text}"
        );
    }
}

#[test]
fn what_a_socat_log_lacks_is_a_finding_and_uncovers_nothing() {
    let plain = "< F5C3 1D40 FFEF";
    let log = socat(&[(0, "01", plain), (0, "01", SCREEN), (0, "02", KEY), (0, "03", ANSWER)]);
    let without = |lost: &[usize]| {
        let kept = log.lines().enumerate().filter(|(at, _)| !lost.contains(at));
        kept.map(|(_, line)| format!("{line}\n")).collect::<String>()
    };
    for text in [
        without(&[3]),
        without(&[2]),
        without(&[2, 3]),
        without(&[0, 1, 2]),
        log.replace("1d 4c", "1d 4o"),
    ] {
        let found = read(&text);
        assert_eq!((&found.findings()[0], found.of("input").len()), (&json!("gap"), 1), "{text}");
        assert!(!found.last("input").to_string().contains("SECRET"), "{text}");
    }
}

#[test]
fn a_socat_log_with_no_3270_bytes_says_what_to_change() {
    let heading = "> 2025/06/15 14:02:01.000500  length=3 from=0 to=2\n";
    assert_refused("decode", format!("{heading}...{heading}..."), "record again with -x");
    assert_refused("decode", socat(&[(0, "01", "> 1603010200 010001FC0303")]), "OPENSSL:");
}

#[test]
fn connections_in_a_socat_log_are_told_apart_or_said_to_be_mixed() {
    let (other_screen, other_key) = (SCREEN.replace("4C", "40"), KEY.replace("ONE", "TWO"));
    let story = |found: &Objects| {
        json!([
            found.each("input", "/session"),
            found.each("input", "/fields/0/text"),
            found.findings()
        ])
    };
    let apart = json!([[1, 2], ["ONE", "TWO"], []]);
    let (first, second) = (
        [(0, "01", SCREEN), (0, "02", KEY)],
        [(1, "03", &other_screen[..]), (1, "04", &other_key)],
    );
    assert_eq!(story(&read(&socat(&[first, second].concat()))), apart);

    // Both screens are as long, so either key could be to either. Only one hides its second field.
    let log = socat(&[first[0], second[0], first[1], second[1]]);
    let found = read(&log);
    assert_eq!(found.findings(), json!(["doubtful-dump", "doubtful-dump"]));
    assert_eq!(found.each("input", "/fields/1/masked"), json!(["******", "******"]));

    let lines: Vec<_> = log.lines().collect();
    let named = lines.chunks(2).zip([71, 72, 71, 72]).map(|(entry, process)| {
        let length = entry[1].len() / 3;
        format!(
            "{}\n2025/06/15 14:02:05 socat[{process}] I transferred {length} bytes from 5 to 6\n",
            entry.join("\n")
        )
    });
    assert_eq!(story(&read(&named.collect::<String>())), apart);
}

#[test]
fn the_messages_of_socat_say_who_closed() {
    let message = |text| format!("2025/06/15 14:02:09 socat[71] {text}\n");
    for (text, by, is_reset) in [
        ("N socket 1 (fd 6) is at EOF", "terminal", false),
        ("N socket 2 (fd 5) is at EOF", "host", false),
        ("W read(5, 0x55d0c1e4a000, 8192): Connection reset by peer", "host", true),
    ] {
        let start = message("N starting data transfer loop with FDs [6,6] and [5,5]");
        let log = start + &socat(&[(0, "01", SCREEN), (0, "02", KEY)]) + &message(text);
        let end = read(&log).last("session-end");
        assert_eq!(json!([end["ended_by"], end["reset"]]), json!([by, is_reset]));
    }
}

#[cfg(unix)]
#[test]
fn what_socat_itself_logs_is_read() {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};

    let Some(socat) = crate::oracle::find(&["socat"]) else { return };
    // With -v, a line feed ends a row, and X'6162' puts `ab` in the text column.
    let screen = bytes("F5C3 11000A 6162 11000A @1,1 1D40 @1,20 1D60 'A_LABEL_OF_SOME_LENGTH FFEF");
    let key = bytes("7D4040 @1,2 'ONE FFEF");
    for options in ["-x", "-x -v", "-x -d -d", "-x -v -d -d -d -d -lu"] {
        let (scratch, listener) =
            (Scratch::new(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
        let mut child = Command::new(socat)
            .args(options.split(' '))
            .args(["STDIO", &format!("TCP:{}", listener.local_addr().unwrap())])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(scratch.path("log")).unwrap())
            .spawn()
            .unwrap();
        let mut host = listener.accept().unwrap().0;
        host.write_all(&screen).unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut screen.clone()).unwrap();
        child.stdin.take().unwrap().write_all(&key).unwrap();
        host.read_to_end(&mut Vec::new()).unwrap();
        drop(host);
        assert!(child.wait().unwrap().success());
        let found = objects(&format!("analyze {}", scratch.path("log")), "");
        assert_eq!(
            json!([
                found.each("output", "/length"),
                found.each("input", "/fields/0/text"),
                found.findings()
            ]),
            json!([[screen.len() - 2], ["ONE"], []]),
            "{options}"
        );
    }
}

/// An event in a trace of SNA Server, with some lines before its rows.
fn sna_event(time: &str, name: &str, session: u32, details: &str, data: &str) -> String {
    let rows = bytes(data)
        .chunks(16)
        .enumerate()
        .map(|(at, row)| {
            let groups: Vec<String> = row
                .chunks(2)
                .map(|pair| pair.iter().map(|byte| format!("{byte:02x}")).collect())
                .collect();
            format!(" {:06x}  {:39}  |{:16}|\n", 16 * at, groups.join(" "), ".".repeat(row.len()))
        })
        .collect::<String>();
    format!(
        ">{time} (+ smidgen )  Event=TEV_{name}\n Thread = 0x00000151  Session = {session:#010X}  Socket = 0x000004C0\n{details}{rows}\n"
    )
}

const ONLY_IN_CHAIN: &str =
    " RH  REQ FMD fi=0   sdi=0  bci=1  eci=1  (Only)\n 03 90 00    dr1=1  dr2=0  ri=1\n";

#[test]
fn an_sna_server_trace_has_sessions_and_times_and_each_record_once() {
    let (before, after) = ("12/31 23:59:59.900", "01/01 00:00:00.150");
    let text = [
        sna_event(
            before,
            "DataFromSNAAsync",
            1,
            ONLY_IN_CHAIN,
            SCREEN[1..].trim_end_matches("FFEF"),
        ),
        sna_event(before, "DataToClient", 1, " Number of bytes = 16\n", ""),
        sna_event(before, "TCPSendIssued", 1, " Number of bytes = 16\n", &SCREEN[1..]),
        sna_event(before, "DataFromClient", 2, "", "6D FFEF"),
        sna_event(before, "DataFromClient", 1, "", &KEY[1..]),
        sna_event(after, "TCPSendIssued", 1, "", &ANSWER[1..]),
        sna_event(after, "SessionTermination", 1, "", ""),
        sna_event(after, "DataFromClient", 1, "", "6C FFEF"),
    ]
    .concat();
    let found = read(&text);
    assert_eq!(found.of("reading")[0]["message"], "Read as a trace of Microsoft SNA Server.");
    assert_eq!(
        json!([
            found.each("input", "/session"),
            found.each("input", "/aid"),
            found.each("output", "/length"),
            found.findings()
        ]),
        json!([[1, 2, 3], ["ENTER", "CLEAR", "PA1"], [14, 2], []])
    );
    assert_eq!(found.of("input")[0]["fields"][1]["masked"], "******");
    assert_eq!(objects("analyze - --brief", &text).of("exchange")[0]["response_us"], 250_000);
    assert_eq!(read(&text.replace("= 16", "= 32")).findings(), json!(["gap"]));
    assert_refused("decode", text.replace(" 000010 ", " 000020 "), "is a line missing?");
}

#[test]
fn the_hosts_side_of_sna_server_is_read_if_it_is_all_there_is() {
    let event = |name, line: &str| {
        sna_event("06/15 14:02:11.594", name, 1, ONLY_IN_CHAIN, line[1..].trim_end_matches("FFEF"))
    };
    let found = read(&(event("DataFromSNAAsync", SCREEN) + &event("DataToSNA", KEY)));
    assert_eq!(
        json!([
            found.each("input", "/fields/0/text"),
            found.each("input", "/fields/1/masked"),
            found.findings()
        ]),
        json!([["ONE"], ["******"], []])
    );
    assert_refused(
        "decode",
        "FMI ---- Element at address 01000000, start 1, end 4 ----\nFMI 7D404040",
        "a message trace",
    );
}
