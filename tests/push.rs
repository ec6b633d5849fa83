//! The push interface, and `Debug` on events.

use std::time::Duration;

use dissect3270::{Analyzer, Close, Event, EventKind, NewSession, Settings, Side, Timestamp};

/// A screen with one non-display field, at position 1.
const SCREEN: &[u8] = b"\xF5\xC2\x1D\x4C\x11\x40\x4A\x1D\x60\xFF\xEF";
/// Enter, with `QZQZ` in that field.
const KEY: &[u8] = b"\x7D\x40\xC5\x11\x40\xC1\xD8\xE9\xD8\xE9\xFF\xEF";

fn at(second: i64) -> Option<Timestamp> {
    Some(Timestamp::from_unix_nanos(second * 1_000_000_000))
}

/// A line for each key, exchange, finding and end.
fn story(play: impl FnOnce(&mut Analyzer<'_, &mut dyn FnMut(&Event<'_>)>)) -> Vec<String> {
    let (settings, mut lines) = (Settings::default(), Vec::new());
    let mut on_event = |event: &Event<'_>| {
        let Some(session) = event.session else { return };
        let line = match event.kind {
            EventKind::Input(input) => format!("{} {}", input.aid, input.bytes),
            EventKind::Exchange(exchange) => {
                format!(
                    "{} {:?}",
                    exchange.answer.name(),
                    exchange.whole_wait().as_ref().map(Duration::as_secs)
                )
            }
            EventKind::Finding(finding) => finding.code.name().to_owned(),
            EventKind::SessionEnd => format!("end {:?} {}", session.ended_by, session.is_reset),
            _ => return,
        };
        lines.push(format!("{}: {line}", session.number));
    };
    let mut analyzer = Analyzer::new(&settings, &mut on_event as &mut dyn FnMut(&Event<'_>));
    play(&mut analyzer);
    analyzer.finish();
    lines
}

#[test]
fn sessions_that_are_fed_a_byte_at_a_time_stay_apart() {
    let lines = story(|analyzer| {
        let both = [(); 2].map(|()| analyzer.open_session(&NewSession::default()));
        for (from, bytes, second) in [(Side::Host, SCREEN, 1), (Side::Terminal, KEY, 2)] {
            for byte in bytes.chunks(1) {
                both.iter().for_each(|&session| analyzer.feed(session, from, byte, at(second)));
            }
        }
        analyzer.feed(both[1], Side::Host, SCREEN, at(5));
        analyzer.close_session(both[1], Close::ResetBy(Side::Host), at(9));
    });
    let expected = [
        "1: ENTER 7D40C51140C1********",
        "2: ENTER 7D40C51140C1********",
        "2: unlocked Some(3)",
        "2: end Some(Host) true",
        "1: none Some(7)",
        "1: end None false",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn the_id_of_a_closed_session_does_not_name_the_next() {
    let lines = story(|analyzer| {
        let first = analyzer.open_session(&NewSession::default());
        analyzer.close_session(first, Close::By(Side::Terminal), None);
        analyzer.open_session(&NewSession::default());
        analyzer.feed(first, Side::Terminal, KEY, None);
        analyzer.close_session(first, Close::By(Side::Host), None);
    });
    assert_eq!(lines, ["1: end Some(Terminal) false", "2: end None false"]);
}

#[test]
fn a_gap_masks_what_the_lost_screen_may_have_hidden() {
    let lines = story(|analyzer| {
        let session = analyzer.open_session(&NewSession::default());
        analyzer.feed(session, Side::Host, b"\xF5\xC2\x1D\x40\xFF\xEF", None);
        analyzer.gap(session, Side::Host, None);
        analyzer.feed(session, Side::Terminal, KEY, None);
    });
    assert_eq!(lines[..2], ["1: gap", "1: ENTER 7D40C51140C1********"]);
}

#[test]
fn tls_between_the_two_ends_is_one_finding() {
    for start in [&b"\x16\x03\x01"[..], b"\xFF\xFA\x2E\x01\xFF\xF0\x16\x03\x01"] {
        let lines = story(|analyzer| {
            let session = analyzer.open_session(&NewSession::default());
            analyzer.feed(session, Side::Terminal, start, None);
            analyzer.feed(session, Side::Terminal, KEY, None);
        });
        assert_eq!(lines, ["1: tls-no-key", "1: end None false"]);
    }
}

#[test]
fn debug_shows_the_key_and_no_hidden_text() {
    let (settings, mut text) = (Settings::default(), String::new());
    let mut analyzer = Analyzer::new(&settings, |event: &Event| text += &format!("{event:?}"));
    let session = analyzer.open_session(&NewSession::default());
    analyzer.feed(session, Side::Host, SCREEN, None);
    analyzer.feed(session, Side::Terminal, KEY, None);
    analyzer.finish();
    assert!(text.contains("X'7D40C51140C1********'"), "{text}");
    for secret in ["QZ", "D8E9", "216, 233"] {
        assert!(!text.contains(secret), "{text}");
    }
}
