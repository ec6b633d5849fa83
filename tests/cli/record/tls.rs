//! TLS to the host: whom the relay trusts, and what it says if it cannot go on.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::process::Command;
use std::sync::Arc;

use rustls::ServerConfig;
use rustls::version::{TLS12, TLS13};

use super::harness::*;
use super::tls_host::*;
use crate::support::*;

fn connect(server: &Arc<ServerConfig>, options: &str) -> (Setup, Ends<TlsStream>) {
    let setup = Setup::new(&format!("--once --tls {options}"));
    let Ends { terminal, host } = setup.connect();
    (setup, Ends { terminal, host: shake_hands(server, host) })
}

#[track_caller]
fn assert_relayed(server: &Arc<ServerConfig>, options: &str) {
    let (setup, mut ends) = connect(server, options);
    ends.sign_on();
    ends.close();
    assert_eq!(setup.recorder.end().status, 0);
    assert_eq!(typed(&setup.file), json!([["ALICE", null]]));
}

/// The last line of a run that must fail and leave no file.
#[track_caller]
fn failure(recorder: Recorder, file: &str) -> String {
    let run = recorder.end();
    assert_eq!(run.status, 2, "{}", run.stderr);
    assert!(!std::fs::exists(file).unwrap());
    run.stderr.lines().last().unwrap().to_owned()
}

#[track_caller]
fn refusal(server: &Arc<ServerConfig>, options: &str) -> String {
    let (setup, mut ends) = connect(server, options);
    assert!(!matches!(ends.terminal.read(&mut [0]), Ok(1)));
    failure(setup.recorder, &setup.file)
}

#[test]
fn a_self_signed_certificate_is_refused_with_the_option_that_accepts_it() {
    let own = Credentials::authority("MVS1");
    for version in [&TLS12, &TLS13] {
        let server = own.server(version, None);
        let line = refusal(&server, "");
        assert_has(&line, "is not trusted: it is self-signed. Its subject is CN=MVS1");
        assert_has(&line, &own.fingerprint().join(":"));
        assert_relayed(&server, &line[line.find("--trust").unwrap()..]);
        assert_relayed(&server, &format!("--trust {}", own.fingerprint().join(":").to_lowercase()));
    }
}

#[test]
fn trust_accepts_no_other_certificate_and_no_host_that_lacks_the_key() {
    let (trusted, scratch) = (Credentials::authority("MVS1"), Scratch::new());
    let options = format!("--trust {}", trusted.fingerprint().concat());
    let [file, _] = trusted.files(&scratch, "ca");
    let issued = trusted.issue(parameters("MVS1"));
    let line = refusal(&issued.server(&TLS13, None), &format!("{options} --ca {file}"));
    assert_has(&line, "it is not the one that --trust names");

    let mut copy = trusted;
    copy.key = issued.key;
    for version in [&TLS12, &TLS13] {
        assert_has(&refusal(&copy.server(version, None), &options), "cannot be verified");
    }
}

#[test]
fn a_ca_is_trusted_for_certificates_with_the_right_name_and_dates() {
    let (authority, scratch) = (Credentials::authority("Company CA"), Scratch::new());
    let options = format!("--ca {}", authority.files(&scratch, "ca")[0]);
    let server = |parameters| authority.issue(parameters).server(&TLS13, None);
    assert_relayed(&server(parameters("MVS1")), &options);
    let der = scratch.file("ca.cer", authority.certificate.der());
    assert_relayed(&server(parameters("MVS1")), &format!("--ca {der}"));
    assert_has(&refusal(&server(parameters("MVS1")), ""), "is not trusted");

    let mut misnamed = parameters("MVS1");
    misnamed.subject_alt_names = vec![rcgen::SanType::DnsName("other.example".try_into().unwrap())];
    assert_has(&refusal(&server(misnamed), &options), "do not include 127.0.0.1");

    let mut expired = parameters("MVS1");
    expired.not_before = rcgen::date_time_ymd(2020, 1, 1);
    expired.not_after = rcgen::date_time_ymd(2021, 1, 1);
    let expired = authority.issue(expired);
    for options in [options, format!("--ca {}", expired.files(&scratch, "expired")[0])] {
        assert_has(&refusal(&expired.server(&TLS13, None), &options), "is not trusted");
    }
}

#[test]
fn a_self_signed_certificate_can_be_its_own_ca() {
    let (own, scratch) = (Credentials::authority("MVS1"), Scratch::new());
    assert_relayed(&own.server(&TLS13, None), &format!("--ca {}", own.files(&scratch, "own")[0]));
}

#[cfg(target_os = "linux")]
#[test]
fn the_store_of_the_system_is_trusted() {
    let (authority, host, scratch) = (Credentials::authority("CA"), Host::new(), Scratch::new());
    let mut tool = tool();
    tool.env("SSL_CERT_FILE", &authority.files(&scratch, "ca")[0]);
    let arguments = format!("{} --tls -o {}", host.address, scratch.path("ticket.pcapng"));
    let recorder = Recorder::start_with(tool, &arguments);
    let server = authority.issue(parameters("MVS1")).server(&TLS13, None);
    Ends { terminal: recorder.connect(), host: shake_hands(&server, host.accept()) }.sign_on();
}

#[test]
fn a_host_may_want_a_client_certificate() {
    let (authority, scratch) = (Credentials::authority("Company CA"), Scratch::new());
    let options = format!("--ca {}", authority.files(&scratch, "ca")[0]);
    let [certificate, key] = authority.issue(parameters("ALICE")).files(&scratch, "client");
    for version in [&TLS12, &TLS13] {
        let server = authority.issue(parameters("MVS1")).server(version, Some(&authority));
        assert_has(&refusal(&server, &options), "wants a client certificate");
        assert_relayed(&server, &format!("{options} --cert {certificate} --key {key}"));
    }
}

/// Only root can run a program as another user.
#[cfg(target_os = "linux")]
#[test]
fn with_a_client_certificate_another_user_is_refused() {
    use std::os::unix::process::CommandExt;
    let (own, scratch) = (Credentials::authority("MVS1"), Scratch::new());
    let [certificate, key] = own.issue(parameters("ALICE")).files(&scratch, "client");
    for (option, is_served) in [("", false), ("--any-user", true)] {
        let mut setup = Setup::new(&format!(
            "--tls --trust {} --cert {certificate} --key {key} {option}",
            own.fingerprint().concat()
        ));
        let script = format!("cat </dev/tcp/127.0.0.1/{}", setup.recorder.address.port());
        let Ok(mut nobody) =
            Command::new("bash").args(["-c", &script]).current_dir("/").uid(65534).spawn()
        else {
            return eprintln!("skipped: only root can connect as another user");
        };
        if is_served {
            drop(setup.host.accept());
        } else {
            assert_has(&setup.recorder.stderr.until("is refused"), "it is another user's");
        }
        nobody.wait().unwrap();
    }
}

fn connect_trusted(version: &'static rustls::SupportedProtocolVersion) -> (Setup, Ends<TlsStream>) {
    let own = Credentials::authority("MVS1");
    let options = format!("--trust {}", own.fingerprint().concat());
    let (setup, mut ends) = connect(&own.server(version, None), &options);
    ends.sign_on();
    (setup, ends)
}

#[test]
fn random_bytes_pass_while_the_other_direction_is_full() {
    for version in [&TLS12, &TLS13] {
        let (setup, Ends { mut terminal, mut host }) = connect_trusted(version);
        let (up, down) = (fill(&mut terminal), noise(5, 8 << 20));
        terminal.shutdown(Shutdown::Write).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| assert!(rest(&mut terminal) == down));
            // It reads nothing until it has written all.
            host.write_all(&down).and_then(|()| host.flush()).unwrap();
            assert!(rest(&mut host) == up);
            drop(host);
        });
        assert_eq!(setup.recorder.end().status, 0);
    }
}

#[test]
fn half_closes_and_new_keys_pass_through_tls() {
    let (setup, mut ends) = connect_trusted(&TLS13);
    ends.host.conn.refresh_traffic_keys().unwrap();
    ends.play(&SIGN_ON[1..]);
    ends.host.conn.send_close_notify();
    ends.host.flush().unwrap();
    assert_eq!(rest(&mut ends.terminal), b"");
    ends.play(&["> 6C FFEF"]);
    ends.close();
    assert_has(&setup.recorder.end().stderr, "closed by the host");

    let (setup, mut ends) = connect_trusted(&TLS13);
    ends.terminal.shutdown(Shutdown::Write).unwrap();
    // This would fail if no close_notify came.
    assert_eq!(rest(&mut ends.host), b"");
    ends.play(&SIGN_ON[3..]);
    drop(ends.host);
    assert_eq!(rest(&mut ends.terminal), b"");
    assert_has(&setup.recorder.end().stderr, "closed by the terminal");
}

#[test]
fn resets_pass_through_tls() {
    let (_setup, mut ends) = connect_trusted(&TLS13);
    reset(ends.host.sock);
    assert_reset(&mut ends.terminal);

    let (_setup, mut ends) = connect_trusted(&TLS13);
    reset(ends.terminal);
    assert_reset(&mut ends.host);
}

#[test]
fn a_damaged_record_ends_the_session_and_keeps_the_recording() {
    let (setup, mut ends) = connect_trusted(&TLS13);
    ends.host.sock.write_all(&[bytes("1703030020"), noise(6, 32)].concat()).unwrap();
    assert_reset(&mut ends.terminal);
    let run = setup.recorder.end();
    assert_eq!(run.status, 2);
    assert_has(&run.stderr, "failed: cannot decrypt");
    assert_eq!(typed(&setup.file), json!([["ALICE", null]]));
}

#[test]
fn a_host_without_tls_is_named_as_such() {
    let setup = Setup::new("--once --tls");
    let mut ends = setup.connect();
    ends.host.write_all(&bytes("FFFD28")).unwrap();
    let line = failure(setup.recorder, &setup.file);
    assert_has(&line, "does not speak TLS on this port; leave out --tls");
}

#[test]
fn old_versions_and_suites_are_named_with_what_to_use_instead() {
    let (host, scratch) = (Host::new(), Scratch::new());
    let files = Credentials::authority("MVS1").files(&scratch, "own");
    for (version, suites, wanted) in [
        ("TLSv1", "ALL", "offers only TLS 1.0 or 1.1"),
        ("TLSv1_1", "ALL", "offers only TLS 1.0 or 1.1"),
        ("TLSv1_2", "ECDHE-ECDSA-AES128-SHA256", "has no cipher suite"),
    ] {
        let Some(server) = OpenSsl::start(&files, version, suites, host.address) else { return };
        let file = scratch.path("ticket.pcapng");
        let recorder = Recorder::start(&format!("{} --tls --once -o {file}", server.address));
        let _terminal = recorder.connect();
        let line = failure(recorder, &file);
        assert_has(&line, wanted);
        assert_has(&line, "stunnel");
    }
}

#[test]
fn an_rsa_certificate_with_no_extensions_can_be_trusted_by_the_fingerprint_that_openssl_shows() {
    let Some(openssl) = crate::oracle::find(&["openssl"]) else { return };
    let (host, scratch) = (Host::new(), Scratch::new());
    let [certificate, key, request] =
        ["own.pem", "own.key", "own.csr"].map(|name| scratch.path(name));
    let openssl = |arguments: String| {
        let output = Command::new(openssl).args(arguments.split(' ')).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    openssl(format!("req -newkey rsa:2048 -nodes -subj /CN=MVS1 -keyout {key} -out {request}"));
    // Before OpenSSL 3.2 this is of X.509 version 1.
    openssl(format!("x509 -req -in {request} -signkey {key} -out {certificate}"));
    let shown = openssl(format!("x509 -in {certificate} -noout -fingerprint -sha256"));
    let (files, fingerprint) = ([certificate, key], shown.split('=').nth(1).unwrap());
    for version in ["TLSv1_2", "TLSv1_3"] {
        let Some(server) = OpenSsl::start(&files, version, "ALL", host.address) else { return };
        let options = format!("--tls --trust {fingerprint} -o {}", scratch.path(version));
        let recorder = Recorder::start(&format!("{} {options}", server.address));
        Ends { terminal: recorder.connect(), host: host.accept() }.sign_on();
    }
}
