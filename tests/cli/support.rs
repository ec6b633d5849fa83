//! Runs the tool.

use std::io::Write;
use std::process::{Command, Stdio};

#[path = "../../src/testing/notation.rs"]
mod notation;

pub use notation::*;

pub const ORDER_ENTRY: &str = "captures/order-entry.pcap";

pub const HELP_DESK: &str = "captures/help-desk.pcap";

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn tool() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dissect3270"));
    command
        .env_remove("NO_COLOR")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// `arguments` are split at blanks.
pub fn run_for_bytes(arguments: &str, stdin: impl AsRef<[u8]>) -> std::process::Output {
    let mut child = tool().args(arguments.split_whitespace()).spawn().unwrap();
    let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.as_ref().to_vec());
    // The tool may refuse its input before it has read all of it.
    std::thread::spawn(move || pipe.write_all(&bytes));
    child.wait_with_output().unwrap()
}

pub fn run(arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
    let output = run_for_bytes(arguments, stdin);
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), stdout, stderr }
}

pub fn objects(arguments: &str, stdin: impl AsRef<[u8]>) -> Objects {
    let run = run(&format!("{arguments} --format jsonl"), stdin);
    assert_eq!(run.status, 0, "{}", run.stderr);
    Objects(run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

pub fn decode(options: &str, lines: &[&str]) -> Objects {
    objects(&format!("decode {options}"), dump(lines))
}

/// Runs a command that must be refused, and checks what it says.
#[track_caller]
pub fn assert_refused(arguments: &str, stdin: impl AsRef<[u8]>, wanted: &str) {
    let run = run(arguments, stdin);
    assert_eq!((run.status, &run.stdout[..]), (2, ""), "{}", run.stderr);
    assert_has(&run.stderr, wanted);
}
