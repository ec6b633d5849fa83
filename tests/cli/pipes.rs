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
    for options in ["--format jsonl", "--format table", "--format csv", "--single-thread"] {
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
    for options in ["--format=jsonl", "--single-thread"] {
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
        "stats",
        "stats --format jsonl",
        "stats --format csv",
    ] {
        let [one, two] = ["--single-thread", ""]
            .map(|threads| run(&format!("{command} {path} {threads}"), "").stdout);
        assert!(one.len() > 1000 && one == two, "{command}");
    }
    let total = objects(&format!("stats {path}"), "").last("total");
    assert_eq!(
        json!([total["sessions"], total["inputs"], total["mapfail"], total["findings"]]),
        json!([2000, 4000, 2000, 1900])
    );
}
