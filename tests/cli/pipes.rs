//! Live pipes, closed pipes and threads.

use std::io::{BufRead, BufReader, Write};
use std::sync::mpsc;
use std::time::Duration;

use crate::packets::*;
use crate::support::*;

fn many_sessions(count: u32) -> Vec<u8> {
    let lines = |client: u32| {
        [
            format!("> 7D4040 'T{} FFEF", client % 7),
            format!("< F5C3 @{},1 1D40 FFEF", client % 20 + 1),
            "> 7D4040 @1,2 'X FFEF".to_owned(),
            "< F1C2 FFEF".to_owned(),
        ]
    };
    let sessions: Vec<_> = (0..count)
        .map(|client| {
            closed(connection(
                client,
                23,
                &[&NEGOTIATION[..], &lines(client).each_ref().map(String::as_str)].concat(),
            ))
        })
        .collect();
    let groups = sessions.chunks(50).flat_map(|group| {
        (0..group[0].len()).flat_map(move |turn| group.iter().map(move |session| &session[turn]))
    });
    pcap(groups)
}

#[test]
fn an_input_is_printed_while_the_pipe_is_still_open() {
    for options in ["--format jsonl", "--format table", "--format csv", "--threads=1"] {
        let mut child = tool().args(["analyze", "-"]).args(options.split(' ')).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&pcap(&session(&["< F5C3 FFEF", "> 6C FFEF"]))).unwrap();
        let (found, seen) = mpsc::channel();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        std::thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .filter(|line| line.contains("PA1"))
                .try_for_each(|line| found.send(line))
        });
        // The wait only turns a hang into a failure.
        assert!(seen.recv_timeout(Duration::from_secs(60)).is_ok(), "{options}");
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::new();
    let path = scratch.file("many", many_sessions(2000));
    for options in ["--format=jsonl", "--threads=1"] {
        let mut child = tool().args(["analyze", &path, options]).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn two_threads_write_what_one_does() {
    let scratch = Scratch::new();
    let path = scratch.file("many", many_sessions(2000));
    for command in [
        "analyze --format jsonl",
        "analyze --format jsonl --screens --text x",
        "analyze --session 7,8",
        "analyze --format jsonl --brief --slower-than 5ms",
        "stats",
        "stats --format jsonl",
        "stats --format csv",
    ] {
        let [one, two] = ["--threads=1", ""]
            .map(|threads| run(&format!("{command} {path} {threads}"), "").stdout);
        assert!(one.len() > 1000 && one == two, "{command}");
    }
    let total = objects(&format!("stats {path}"), "").last("total");
    assert_eq!(
        json!([total["sessions"], total["inputs"], total["mapfail"], total["findings"]]),
        json!([2000, 4000, 0, 1900])
    );
}

#[cfg(unix)]
#[test]
fn a_signal_finishes_the_report_of_a_live_pipe() {
    let reports = [
        ("INT", "stats -", "1 session"),
        ("TERM", "stats - --format jsonl", "\"sessions\":1,\"inputs\":1,\"mapfail\":1"),
        ("INT", "analyze - --format html", "</html>"),
        ("TERM", "analyze - --brief --threads 1", "1 key, 1 MAPFAIL, 0 findings"),
    ];
    // A pipe holds less than the padding, so the tool has started to read once that is written.
    let other_traffic =
        connection(2, 80, &[format!("> \"GET_{}", "x".repeat(60_000)).as_str(); 20]);
    let capture = pcap(records(&["< F5C3", "> 7D4040"]).iter().chain(&other_traffic));
    for (signal, command, wanted) in reports {
        let mut child = tool().args(command.split(' ')).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&capture[..capture.len() - 9]).unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(0), "{command}");
        assert_has(&String::from_utf8(output.stdout).unwrap(), wanted);
        drop(stdin);
    }
}

#[test]
fn rotated_files_are_read_in_the_order_of_their_times() {
    let packets = records(&["< F5C3 1DC1 'A", "> 7D4040 @1,2 'A", "< F1C2", "> 7D4040 @1,2 'A"]);
    let scratch = Scratch::new();
    let [first, second, third] = [("cap1", 0..8), ("cap2", 8..10), ("cap10", 10..11)]
        .map(|(name, part)| scratch.file(name, pcap(&packets[part])));
    for names in [format!("{first} {third} {second}"), scratch.path("cap*")] {
        let found = objects(&format!("analyze {names}"), "");
        assert_eq!(found.each("input", "/session"), json!([1, 1]));
        assert_eq!(found.each("input", "/fields/0/state"), json!(["resent", "resent"]));
    }
    assert_refused(&format!("analyze {}", scratch.path("none*")), "", "none*");
}

#[test]
fn the_table_is_the_same_from_a_file_and_from_a_pipe_in_pieces_of_any_size() {
    let (scratch, capture) = (Scratch::new(), many_sessions(100));
    let from_file = run(&format!("analyze {}", scratch.file("many", &capture)), "").stdout;
    for (piece, threads) in [(97, "--threads=2"), (5000, "--threads=3"), (1000, "--threads=1")] {
        let mut child = tool().args(["analyze", "-", threads]).spawn().unwrap();
        let (mut stdin, bytes) = (child.stdin.take().unwrap(), capture.clone());
        std::thread::spawn(move || {
            bytes.chunks(piece).try_for_each(|bytes| stdin.write_all(bytes))
        });
        assert!(child.wait_with_output().unwrap().stdout == from_file.as_bytes(), "{piece}");
    }
}
