//! The real s3270 through the relay, and Wireshark on the file.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use super::harness::*;
use super::tls_host::{Credentials, OpenSsl, parameters};
use crate::oracle;
use crate::support::*;

const SCRIPT: &str = "Wait(InputField)\nString(ALICE)\nTab()\nString(SESAME)\nEnter()\n\
    Ascii(2,1,7)\nDisconnect()\nQuit()\n";

fn receive(host: &mut TcpStream, end: &str) -> Vec<u8> {
    let (mut received, mut byte) = (Vec::new(), [0]);
    while !received.ends_with(&bytes(end)) {
        host.read_exact(&mut byte).unwrap();
        received.extend(byte);
    }
    received
}

fn sign_on(s3270: &str, recorder: Recorder, host: &Host, file: &str) {
    let trace = format!("{file}.trace");
    let mut command = Command::new(s3270);
    command.args(["-trace", "-tracefile", &trace]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut emulator = Process(command.spawn().unwrap());
    write!(emulator.0.stdin.as_mut().unwrap(), "Connect({})\n{SCRIPT}", recorder.address).unwrap();

    let mut socket = host.accept();
    let mut turn = |line: &str, end: &str| {
        socket.write_all(&bytes(&line[1..])).unwrap();
        receive(&mut socket, end)
    };
    turn(NEGOTIATION[0], "FFFB18");
    turn(NEGOTIATION[2], "FFF0");
    turn(NEGOTIATION[4], "FFFD00");
    assert_eq!(turn(SIGN_ON[1], "FFEF"), bytes(&SIGN_ON[2][1..]));
    turn(SIGN_ON[3], "");
    assert_has(&Lines::of(emulator.0.stdout.take().unwrap()).all(), "data: Welcome");
    assert_eq!(rest(&mut socket), b"");
    drop(socket);

    let run = recorder.end();
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_has(&run.stdout, "ENTER");
    assert_eq!(typed(file), json!([["ALICE", null]]));
    let [recorded, traced] =
        [file, &trace].map(|file| objects(&format!("analyze {file}"), "").last("input"));
    assert_eq!((&recorded["fields"], &recorded["cics"]), (&traced["fields"], &traced["cics"]));
}

#[test]
fn s3270_signs_on_and_wireshark_reads_the_file() {
    let Some(s3270) = oracle::find(&["s3270"]) else { return };
    let Setup { host, recorder, file, scratch: _scratch } = Setup::new("--once");
    sign_on(s3270, recorder, &host, &file);

    let Some(tshark) = oracle::find(&["tshark"]) else { return };
    let port = host.address.port();
    let arguments = format!(
        "-n -r {file} -d tcp.port=={port},telnet -Y tn3270.aid -T fields -e tcp.dstport -e tn3270.aid"
    );
    let output = Command::new(tshark).args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success());
    assert_eq!(String::from_utf8(output.stdout).unwrap().trim(), format!("{port}\t0x7d"));
}

#[test]
fn s3270_signs_on_to_a_host_behind_openssl() {
    let Some(s3270) = oracle::find(&["s3270"]) else { return };
    let (authority, host, scratch) = (Credentials::authority("CA"), Host::new(), Scratch::new());
    let [ca, _] = authority.files(&scratch, "ca");
    let files = authority.issue(parameters("MVS1")).files(&scratch, "host");
    for version in ["TLSv1_2", "TLSv1_3"] {
        let Some(server) = OpenSsl::start(&files, version, "ALL", host.address) else { return };
        let file = scratch.path(version);
        let arguments = format!("{} --tls --ca {ca} --once -o {file}", server.address);
        sign_on(s3270, Recorder::start(&arguments), &host, &file);
    }
}
