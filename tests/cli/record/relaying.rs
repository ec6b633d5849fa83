//! Both ends get exactly what the other sent.

use std::io::Write;
use std::net::Shutdown;

use super::harness::*;
use crate::support::*;

#[test]
fn random_bytes_pass_both_ways_at_once() {
    let setup = Setup::new("--once");
    let Ends { terminal, host } = setup.connect();
    let [up, down] = [1, 2].map(|seed| noise(seed, 12 << 20));
    std::thread::scope(|scope| {
        for (mut socket, sent, expected) in [(&terminal, &up, &down), (&host, &down, &up)] {
            scope.spawn(move || {
                socket.write_all(sent).unwrap();
                socket.shutdown(Shutdown::Write).unwrap();
            });
            scope.spawn(move || assert!(rest(&mut socket) == *expected));
        }
    });
    assert_eq!(setup.recorder.end().status, 0);
    assert_eq!(run(&format!("analyze {} --brief", setup.file), "").status, 0);
}

#[test]
fn an_end_that_does_not_read_holds_up_only_its_own_direction() {
    let setup = Setup::new("");
    let Ends { mut terminal, mut host } = setup.connect();
    let sent = fill(&mut host);
    pass(&mut terminal, &mut host, &noise(4, 1000));
    setup.connect().sign_on();
    drop(host);
    assert!(rest(&mut terminal) == sent);
}

#[test]
fn either_end_may_go_on_sending_after_the_other_has_closed() {
    for first in ["terminal", "host"] {
        let setup = Setup::new("--once");
        let mut ends = setup.connect();
        ends.sign_on();
        let Ends { terminal, host } = ends;
        let (mut early, mut late) =
            if first == "host" { (host, terminal) } else { (terminal, host) };
        early.shutdown(Shutdown::Write).unwrap();
        assert_eq!(rest(&mut late), b"");
        pass(&mut late, &mut early, &bytes("FFF1"));
        drop(late);
        assert_eq!(rest(&mut early), b"");
        let run = setup.recorder.end();
        assert_eq!(run.status, 0);
        assert_has(&run.stderr, &format!("session 1: closed by the {first}"));
    }
}

#[test]
fn a_reset_passes_as_a_reset() {
    for side in ["terminal", "host"] {
        let setup = Setup::new("--once");
        let mut ends = setup.connect();
        ends.sign_on();
        let Ends { terminal, host } = ends;
        let (one, mut other) = if side == "host" { (host, terminal) } else { (terminal, host) };
        reset(one);
        assert_reset(&mut other);
        assert_eq!(setup.recorder.end().status, 0);
        let story = run(&format!("analyze {} --brief", setup.file), "").stdout.to_lowercase();
        assert_has(&story, &format!("the {side} reset"));
    }
}

#[test]
fn a_sender_learns_that_the_other_end_has_gone() {
    let setup = Setup::new("--once");
    let Ends { mut terminal, host } = setup.connect();
    drop(host);
    let error = std::iter::repeat_with(|| terminal.write_all(&[0; 1000])).find_map(Result::err);
    use std::io::ErrorKind::{TimedOut, WouldBlock};
    assert!(!matches!(error.unwrap().kind(), TimedOut | WouldBlock));
    assert_eq!(setup.recorder.end().status, 0);
}

#[test]
fn a_reset_ends_a_session_whose_other_end_does_not_read() {
    let setup = Setup::new("--once");
    let Ends { mut terminal, mut host } = setup.connect();
    fill(&mut host);
    reset(host);
    _ = std::iter::repeat_with(|| terminal.write_all(&[0; 1000])).find_map(Result::err);
    assert_has(&setup.recorder.end().stderr, "reset by the host");
}

#[cfg(unix)]
#[test]
fn urgent_data_is_not_left_out() {
    use rustix::net::{SendFlags, send};
    let setup = Setup::new("");
    let Ends { mut terminal, host } = setup.connect();
    send(&host, &bytes("FFF2"), SendFlags::OOB).unwrap();
    drop(host);
    assert_eq!(rest(&mut terminal), bytes("FFF2"));
}

#[test]
fn tls_between_the_two_ends_passes_and_is_explained() {
    let start_tls = ["< FFFD2E", "> FFFB2E FFFA2E01FFF0", "< FFFA2E01FFF0"];
    for (start, advice) in [
        (&[][..], "switch TLS or SSL off in the emulator, and give --tls"),
        (&start_tls[..], "switch STARTTLS (negotiated security) off in the emulator"),
    ] {
        let setup = Setup::new("--once");
        let mut ends = setup.connect();
        ends.play(start);
        ends.play(&["> 1603010004 01000000", "< 1603030004 02000000", "> 170303 'CIPHER FFEF"]);
        ends.close();
        let run = setup.recorder.end();
        assert_has(&run.stderr, advice);
        assert_has(&run.stdout, "tls-no-key");
        // The file must not pass for that of a sound session.
        let file = std::fs::read(&setup.file).unwrap();
        assert!(holds(&file, "\"finding_tls-no-key") && !holds(&file, "'CIPHER"));
        assert_has(
            &crate::support::run(&format!("analyze {}", setup.file), "").stderr,
            "no TN3270",
        );
    }
}
