//! A terminal or a disk that takes nothing costs the session nothing.

use super::harness::*;
use crate::support::*;

/// Plays records of 32 KB that are quick to read. A queue holds some 200.
fn flood(ends: &mut Ends, count: usize) {
    let record = [&bytes("F3 7D00 FE")[..], &[0x40; 31_997], &bytes("FFEF")].concat();
    (0..count).for_each(|_| pass(&mut ends.host, &mut ends.terminal, &record));
}

#[test]
fn an_unread_terminal_costs_the_file_nothing() {
    let mut setup = Setup::new("--once");
    let mut ends = setup.connect();
    ends.sign_on();
    // Their lines are more than a pipe holds.
    (0..5000).for_each(|_| ends.play(&["> 6C FFEF", "< F1C2 FFEF"]));
    ends.close();
    setup.recorder.stderr.until("could not be printed");
    setup.recorder.stderr.until("the recording is in");
    assert!(setup.recorder.process.0.wait().unwrap().success());
    let objects = objects(&format!("analyze {}", setup.file), "");
    assert_eq!((objects.of("input").len(), objects.findings()), (5001, json!([])));
}

#[test]
fn lines_that_are_left_out_are_marked() {
    let mut setup = Setup::new("--once");
    let mut ends = setup.connect();
    ends.sign_on();
    (0..5000).for_each(|_| ends.play(&["> 6C FFEF", "< F1C2 FFEF"]));
    flood(&mut ends, 500);
    setup.recorder.stderr.until("lines are not being printed as fast");
    setup.recorder.stdout().until("bytes from the host are missing");
    ends.close();
    assert_eq!(setup.recorder.end().status, 0);
}

#[test]
fn a_closed_output_ends_nothing() {
    let mut setup = Setup::new("--once");
    drop(setup.recorder.process.0.stdout.take());
    let mut ends = setup.connect();
    ends.sign_on();
    ends.play(&SIGN_ON[1..]);
    ends.close();
    assert!(!setup.recorder.stderr.all().contains("warning"));
    assert!(setup.recorder.process.0.wait().unwrap().success());
    assert_eq!(typed(&setup.file), json!([["ALICE", null], ["ALICE", null]]));
}

#[cfg(unix)]
#[test]
fn a_stalled_file_gets_a_gap_after_which_the_screen_is_not_trusted() {
    let (host, scratch) = (Host::new(), Scratch::new());
    let pipe = scratch.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let opener = std::thread::spawn({
        let pipe = pipe.clone();
        move || std::fs::File::open(pipe).unwrap()
    });
    let mut recorder = Recorder::start(&format!("{} -o {pipe} --once", host.address));
    let mut ends = Ends { terminal: recorder.connect(), host: host.accept() };
    ends.sign_on();
    flood(&mut ends, 40);
    // The pipe is full now, and a line is printed only once that has stalled the file.
    ends.play(&["> 6C FFEF", "< F1C2 FFEF"]);
    recorder.stdout().until("PA1");
    flood(&mut ends, 300);
    recorder.stderr.until("is not being written as fast");
    // Only the lost record says that the user id's field is now non-display.
    ends.play(&["< F5C3 @1,10 1D4C 13 @1,19 1D60 FFEF"]);

    let (mut pipe, mut file) = (opener.join().unwrap(), Vec::new());
    while !holds(&file[file.len().saturating_sub(1 << 17)..], "\"Bytes_were_lost_here") {
        let mut part = vec![0; 1 << 16];
        let count = std::io::Read::read(&mut pipe, &mut part).unwrap();
        file.extend_from_slice(&part[..count]);
    }
    ends.play(&["> 7D =1,17 @1,11 'SESAME FFEF", SIGN_ON[3]]);
    ends.play(&["< F5C3 @1,10 1D40 13 @1,19 1D60 FFEF", "> 7D =1,14 @1,11 'BOB FFEF"]);
    ends.close();
    file.extend(rest(&mut pipe));
    assert_has(&recorder.end().stderr, "with gaps");

    assert!(!holds(&file, "'SESAME"));
    let file = scratch.file("copy.pcapng", file);
    assert_eq!(typed(&file), json!([["ALICE", null], [], [null], ["BOB"]]));
    assert!(objects(&format!("analyze {file}"), "").findings().to_string().contains("gap"));
}

/// A relay whose file cannot grow past a few kilobytes, and a session that has filled it.
#[cfg(unix)]
fn past_a_size_limit() -> (Setup, Ends) {
    use std::process::{Command, Stdio};
    let (host, scratch, mut shell) = (Host::new(), Scratch::new(), Command::new("sh"));
    shell.args(["-c", "ulimit -S -f 8 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_dissect3270")]);
    shell.stdout(Stdio::piped()).stderr(Stdio::piped());
    let file = scratch.path("ticket.pcapng");
    let recorder = Recorder::start_with(shell, &format!("{} -o {file} --once", host.address));
    let mut setup = Setup { host, recorder, file, scratch };
    let mut ends = setup.connect();
    ends.sign_on();
    (0..50).for_each(|_| ends.play(&SIGN_ON[1..]));
    setup.recorder.stderr.until("The sessions go on");
    ends.play(&["> F3 =1,11 FFEF", SIGN_ON[3]]);
    setup.recorder.stdout().until("PF3");
    (setup, ends)
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_a_file_that_says_it_is_cut_short() {
    let (setup, ends) = past_a_size_limit();
    ends.close();
    let run = setup.recorder.end();
    assert_eq!(run.status, 2);
    assert_has(&run.stderr, "is cut short");
    assert_eq!(typed(&setup.file)[0], json!(["ALICE", null]));
    let objects = objects(&format!("analyze {}", setup.file), "");
    assert_eq!(objects.findings(), json!(["damaged-file"]));
}

#[cfg(target_os = "linux")]
#[test]
fn nothing_is_lost_if_room_is_made_in_time() {
    let Some(prlimit) = crate::oracle::find(&["prlimit"]) else { return };
    let (mut setup, ends) = past_a_size_limit();
    let process = format!("--pid={}", setup.recorder.process.0.id());
    let raised =
        std::process::Command::new(prlimit).args([&process, "--fsize=100000000:"]).status();
    assert!(raised.unwrap().success());
    setup.recorder.stderr.until("can be written again");
    ends.close();
    assert_eq!(setup.recorder.end().status, 0);
    let objects = objects(&format!("analyze {}", setup.file), "");
    assert_eq!((objects.of("input").len(), objects.findings()), (52, json!([])));
}
