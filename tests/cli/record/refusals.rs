//! What cannot work is said in one line.

use super::harness::*;
use crate::support::*;

#[track_caller]
fn assert_one_line(arguments: &str, wanted: &str) {
    let scratch = Scratch::new();
    let file = scratch.path("ticket.pcapng");
    let run = run(&format!("record {arguments} -o {file}"), "");
    assert_eq!((run.status, run.stderr.lines().count()), (2, 1), "{}", run.stderr);
    assert_has(&run.stderr, wanted);
    assert!(!std::fs::exists(file).unwrap());
}

#[test]
fn a_port_in_use() {
    let (host, other) = (Host::new(), Host::new());
    let wanted = format!("cannot listen on {}: the port is in use", other.address);
    assert_one_line(&format!("{} --listen {}", host.address, other.address), &wanted);
}

#[test]
fn a_name_that_is_not_found() {
    // No label is this long, so the resolver refuses it without asking a server.
    let name = format!("{}.invalid", "x".repeat(70));
    assert_one_line(&format!("{name} --listen 0"), &format!("cannot find the host {name}"));
}

#[test]
fn a_relay_to_itself() {
    let free = Host::new().address;
    assert_one_line(&format!("{free} --listen {free}"), "where the relay itself listens");
}

#[test]
fn files_that_are_no_certificate_or_key_are_not_quoted() {
    let (host, scratch) = (Host::new(), Scratch::new());
    let pem = |label: &str| format!("-----BEGIN {label}-----\nSESAME!!\n-----END {label}-----\n");
    let [one, other] = [(); 2].map(|()| rcgen::generate_simple_self_signed([]).unwrap());
    let certificate = scratch.file("cert.pem", one.cert.pem());
    for (options, contents, wanted) in [
        ("--ca", "SESAME".to_owned(), "it holds no certificate"),
        ("--ca", pem("CERTIFICATE"), "its PEM is damaged"),
        ("--cert", one.cert.pem(), "it holds no private key"),
        ("--cert CERT --key", pem("PRIVATE KEY"), "its PEM is damaged"),
        ("--cert CERT --key", pem("ENCRYPTED PRIVATE KEY"), "its key has a passphrase"),
        ("--cert CERT --key", other.signing_key.serialize_pem(), "does not belong"),
    ] {
        let (options, file) = (options.replace("CERT", &certificate), scratch.file("x", contents));
        let arguments = format!("{} --listen 0 --tls {options} {file}", host.address);
        assert_one_line(&arguments, wanted);
        let run = run(&format!("record {arguments} -o {}", scratch.path("new")), "");
        assert!(!run.stderr.contains("SESAME"));
    }
}

#[test]
fn options_for_tls_are_not_ignored() {
    let arguments = format!("record {} --listen 0 -o unused", Host::new().address);
    assert_refused(&format!("{arguments} --trust {}", "ab".repeat(32)), "", "--tls");
    assert_refused(&format!("{arguments} --tls --trust any"), "", "64 hex digits");
}

#[test]
fn a_host_that_is_down() {
    // The port of a connection's near end is taken, and nothing listens on it.
    let (other, scratch) = (Host::new(), Scratch::new());
    let holder = std::net::TcpStream::connect(other.address).unwrap();
    let (down, file) = (holder.local_addr().unwrap(), scratch.path("ticket.pcapng"));
    let wanted = format!("error: cannot reach {down}: connection refused");

    let recorder = Recorder::start(&format!("{down} -o {file} --once"));
    assert_eq!(rest(&mut recorder.connect()), b"");
    let run = recorder.end();
    assert_eq!(run.status, 2);
    assert_has(run.stderr.lines().last().unwrap(), &wanted);

    // The file's name is free again, and without --once the relay waits for another attempt.
    let mut recorder = Recorder::start(&format!("{down} -o {file}"));
    for _ in 0..2 {
        assert_eq!(rest(&mut recorder.connect()), b"");
        recorder.stderr.until(&wanted);
    }
}

#[test]
fn a_silent_host_suggests_tls_and_the_session_goes_on() {
    let mut setup = Setup::new("");
    let mut ends = setup.connect();
    assert_has(&setup.recorder.stderr.until("has sent nothing yet"), "--tls");
    ends.sign_on();
}
