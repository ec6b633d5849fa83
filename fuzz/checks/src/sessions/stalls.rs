//! Sessions that stop short: before the first screen, in a TLS handshake, or for want of a response.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::{EventKind, Settings};

use crate::harness::{observe, run_trials};
use crate::reading::capture::read;
use crate::reading::timeline::{ACK, FIN, RST, Timeline, pcap};

/// In milliseconds, on both sides of each limit.
const WAITS: [u64; 8] = [1, 999, 1_000, 4_999, 5_000, 29_999, 30_000, 90_000];

/// RFC 2355's negotiation: the sender of each step, its bytes, its name, and whose turn is next.
const STEPS: [(Side, &[u8], &str, Side); 7] = [
    (Host, b"\xFF\xFD\x28", "DO TN3270E", Terminal),
    (Terminal, b"\xFF\xFB\x28", "WILL TN3270E", Host),
    (Host, b"\xFF\xFA\x28\x08\x02\xFF\xF0", "SEND DEVICE-TYPE", Terminal),
    (Terminal, b"\xFF\xFA\x28\x02\x07IBM-3278-2\xFF\xF0", "DEVICE-TYPE REQUEST", Host),
    (Host, b"\xFF\xFA\x28\x02\x04IBM-3278-2\x01LU1\xFF\xF0", "DEVICE-TYPE IS", Terminal),
    (Terminal, b"\xFF\xFA\x28\x03\x07\x02\xFF\xF0", "FUNCTIONS REQUEST", Host),
    (Host, b"\xFF\xFA\x28\x03\x04\x02\xFF\xF0", "FUNCTIONS IS", Host),
];

/// A stall is a finding from its limit on, and no sooner. It names the step, and the time since that step.
pub fn stalls(bytes: &[u8]) {
    run_trials(bytes, 8, &[first_screen, response, lost_end_of_screen, refused_tls]);
}

fn name(side: Side) -> &'static str {
    if side == Host { "host" } else { "terminal" }
}

/// A connection with so many steps, each 300 ms after the one before.
fn negotiated(u: &mut Unstructured<'_>, steps: usize) -> Result<Timeline> {
    let mut timeline = Timeline::new([*u.choose(&[23, 3270])?, 50_000], u.arbitrary()?);
    timeline.connect();
    for (from, bytes, ..) in &STEPS[..steps] {
        timeline.now += 300;
        timeline.data(*from, bytes);
    }
    Ok(timeline)
}

/// Checks the codes of the findings, and that their messages hold some words.
#[track_caller]
fn assert_findings(timeline: &Timeline, codes: &[&str], words: &[String]) {
    let (file, settings) = (pcap(&timeline.frames), Settings::default());
    let (mut found, mut messages) = (Vec::new(), String::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| match event.kind {
            EventKind::Finding(finding) => {
                found.push(finding.code.name());
                messages += &finding.message;
            }
            EventKind::Exchange(exchange) if codes == ["gap"] => {
                assert_eq!((exchange.answer.name(), exchange.response_time), ("unknown", None))
            }
            _ => {}
        },
    );
    assert_eq!(found, codes, "{messages}");
    let has = |words: &String| codes.is_empty() || messages.contains(words);
    assert!(words.iter().all(has), "{messages} lacks some of {words:?}");
}

/// How a report gives a wait, for those in which the rounding plays no part.
fn in_words(wait: u64) -> String {
    if wait.is_multiple_of(1_000) { format!(" {}.0 s", wait / 1_000) } else { String::new() }
}

fn first_screen(u: &mut Unstructured<'_>) -> Result<()> {
    let (steps, wait) = (u.int_in_range(1..=STEPS.len())?, *u.choose(&WAITS)?);
    let (closer, flag) = (*u.choose(&[Host, Terminal])?, *u.choose(&[FIN, RST])?);
    let comes_at_last = steps == STEPS.len() && u.arbitrary()?;
    let mut timeline = negotiated(u, steps)?;
    timeline.now += wait;
    if comes_at_last {
        timeline.data(Host, b"\0\0\0\0\x01\xF5\xC3\xFF\xEF");
        timeline.now += 45_000;
    }
    timeline.signal(closer, ACK | flag);
    let patience = match closer {
        _ if comes_at_last || steps == 1 => 30_000,
        Host => 0,
        Terminal => 5_000,
    };
    let (from, _, step, turn) = STEPS[steps - 1];
    let verb = if flag == RST { "reset" } else { "closed" };
    let words = [
        format!("negotiation was {}complete", if steps == STEPS.len() { "" } else { "not " }),
        format!("the {}'s {step}, and it was the {}'s turn", name(from), name(turn)),
        if comes_at_last { "late".into() } else { format!("the {} {verb} the", name(closer)) },
        in_words(wait),
    ];
    // Until the terminal has named its type, only a port for Telnet or a long wait shows a session.
    let is_fault = wait >= patience;
    assert_findings(&timeline, &["no-first-screen"][..usize::from(is_fault)], &words);
    Ok(())
}

fn response(u: &mut Unstructured<'_>) -> Result<()> {
    let (flag, number, wait) =
        (u.int_in_range(0..=2)?, u.int_in_range(0..=254)?, *u.choose(&WAITS)?);
    let (is_answered, sends_key): (bool, bool) = u.arbitrary()?;
    let mut timeline = negotiated(u, STEPS.len())?;
    timeline.data(Host, &[0, 0, flag, 0, number, 0xF5, 0xC3, 0xFF, 0xEF]);
    timeline.data(Terminal, &[]);
    timeline.now += wait;
    if is_answered {
        timeline.data(Terminal, &[2, 0, 0, 0, number, 0, 0xFF, 0xEF]);
    }
    if sends_key {
        timeline.data(Terminal, b"\0\0\0\0\0\x6D\xFF\xEF");
        timeline.data(Host, b"\0\0\0\0\0\xF5\xC3\xFF\xEF");
    }
    timeline.signal(Terminal, ACK | FIN);
    let is_missed = flag == 2 && !is_answered && wait >= if sends_key { 1_000 } else { 30_000 };
    let proof = if sends_key { "went on to send input".into() } else { in_words(wait) };
    let words = [format!("sequence number {number} "), proof];
    assert_findings(&timeline, &["response-missing"][..usize::from(is_missed)], &words);
    Ok(())
}

/// The loss shows only when the terminal closes, which says nothing of how long the answer took.
fn lost_end_of_screen(u: &mut Unstructured<'_>) -> Result<()> {
    const SCREEN: &[u8] = b"\0\0\0\0\0\xF5\xC3\x1D\x60\xC1\xC2\xC3\xFF\xEF";
    let kept = u.int_in_range(0..=SCREEN.len() - 2)?;
    let mut timeline = negotiated(u, STEPS.len())?;
    timeline.data(Host, SCREEN);
    timeline.data(Terminal, b"\0\0\0\0\0\x6C\xFF\xEF");
    timeline.data(Host, &SCREEN[..kept]);
    timeline.skip(Host, (SCREEN.len() - kept) as i32);
    timeline.now += u.choose(&WAITS)?;
    timeline.signal(Terminal, ACK | u.choose(&[FIN, RST])?);
    assert_findings(&timeline, &["gap"], &[format!("{} bytes", SCREEN.len() - kept)]);
    Ok(())
}

fn refused_tls(u: &mut Unstructured<'_>) -> Result<()> {
    let alerts =
        [(40, "handshake_failure"), (48, "unknown_ca"), (70, "protocol_version"), (222, "222")];
    let ((code, alert), minor) = (*u.choose(&alerts)?, u.int_in_range(1..=3)?);
    let (port, suites) = (*u.choose(&[992, 992, 443])?, u.int_in_range(2..=41_u8)?);
    let list: Vec<_> = (1..=suites).flat_map(|suite| [0xC0, suite]).collect();
    let body = [&[3, minor][..], &[7; 32], &[0, 0, 2 * suites], &list, &[1, 0]].concat();
    let size = body.len() as u8;
    let hello = [&[22, 3, 1, 0, size + 4, 1, 0, 0, size][..], &body].concat();
    let mut timeline = Timeline::new([port, 50_000], u.arbitrary()?);
    timeline.connect();
    for (from, record) in [(Terminal, &hello[..]), (Host, &[21, 3, minor, 0, 2, 2, code])] {
        // A first piece of under three bytes would not show TLS.
        let (start, end) = record.split_at(u.int_in_range(3..=record.len())?);
        timeline.data(from, start);
        timeline.data(from, end);
    }
    timeline.signal(Host, ACK | FIN);
    let words = [
        format!("the host ended the handshake with alert {code}"),
        alert.to_owned(),
        format!("TLS 1.{} at most, with {suites} cipher suites (C001 C002", minor - 1),
        format!("C0{:02X}{})", suites.min(40), if suites > 40 { " and more" } else { "" }),
    ];
    assert_findings(&timeline, &["tls-refused"][..usize::from(port == 992)], &words);
    Ok(())
}
