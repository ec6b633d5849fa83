//! What it takes for a connection with no negotiation to count as a session.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::framed;
use dissect3270::internal::{End, Sessions};
use dissect3270::{Event, EventKind, Settings};

use super::capture::read;
use super::key_schedule::SUITES;
use super::sealer::Connection;
use super::timeline::{Timeline, pcap};
use crate::harness::observe;
use crate::story;

fn assert_told(timeline: &Timeline, settings: &Settings, expected: &[String], case: u8) {
    let (file, mut told) = (pcap(&timeline.frames), Vec::new());
    observe(
        settings,
        |wire| assert!(read(settings, &file[..], wire)),
        |event| {
            told.extend(story::of_record(event).map(|words| match event.kind {
                EventKind::Finding(_) => format!("{words} at {}", event.place),
                _ => words,
            }));
        },
    );
    story::assert_same(&told, expected, case);
}

/// Two plain records or one with orders will do, and on Telnet's port one plain record.
pub(super) fn records(u: &mut Unstructured<'_>) -> Result<()> {
    let (case, is_telnet_port, screen) =
        (u.int_in_range(0..=7)?, u.arbitrary()?, story::screen(u)?);
    // Either end may have the lower port.
    let mut timeline =
        Timeline::new([if is_telnet_port { 23 } else { *u.choose(&[3270, 60_000])? }, 50_000], 1);
    let mut expected = Vec::new();
    let mut send = |timeline: &mut Timeline, from: Side, record: &[u8]| {
        timeline.data(from, &framed(record));
        expected.push(story::record(from, record));
    };
    let finding = |code, frame: usize| format!("{} at frame {frame}", story::finding(code));
    match case {
        0 | 1 => {
            send(&mut timeline, Terminal, &[0x6D]);
            if case == 1 {
                send(&mut timeline, Host, &[0x6F]);
            } else if !is_telnet_port {
                expected.clear();
            }
        }
        // Up to four records that are no 3270 do not rule a session out.
        2 => {
            let strikes = u.int_in_range(4..=5)?;
            timeline.data(Host, &[framed(&[0xAB]).repeat(strikes), framed(&screen)].concat());
            if strikes == 4 {
                expected.push(finding("incomplete-record", 1));
                (0..3).for_each(|_| {
                    expected.extend([story::record(Host, &[0xAB]), finding("malformed-record", 1)])
                });
                expected.push(story::record(Host, &screen));
            }
        }
        // The capture starts between the two bytes of a doubled X'FF'. Anywhere else, a lone one rules it out.
        3 => {
            let lead: &[u8] = u.choose(&[&[][..], &[0xD7]])?;
            timeline
                .data(Host, &[lead, &[0xFF, 0xD7, 0xD7, 0xFF, 0xEF], &framed(&screen)].concat());
            if lead.is_empty() {
                expected.extend([finding("incomplete-record", 1), story::record(Host, &screen)]);
            }
        }
        // Its only record is cut short by the snap length, or by the end of the capture.
        4 | 5 => {
            let head = &screen[..story::SCREEN_TEXT];
            timeline.data(Host, if case == 4 { &screen } else { head });
            timeline.frames[0].bytes.truncate(40 + head.len());
            if case == 4 || is_telnet_port {
                expected.extend([
                    story::cut(Host, head),
                    finding(if case == 4 { "snap-length" } else { "incomplete-record" }, 1),
                ]);
            }
        }
        // With its SYNs, its first record is known to be whole, however little it looks it.
        6 => {
            timeline.connect();
            send(&mut timeline, Terminal, &[0xF1, 0x40, 0xC3, 0xC1, 0xC2]);
            send(&mut timeline, Host, &screen);
        }
        // The last record is missing, and only its acknowledgement shows that. One number could be a FIN.
        _ => {
            send(&mut timeline, Host, &screen);
            let missing = u.int_in_range(1..=3)?;
            timeline.skip(Host, missing);
            timeline.data(Terminal, &[]);
            expected.extend((missing > 1).then(|| finding("gap", 2)));
        }
    }
    assert_told(&timeline, &Settings::default(), &expected, case);
    Ok(())
}

/// TLS may start in the middle of a segment, or of a session. Any other TLS is counted.
pub(super) fn tls(u: &mut Unstructured<'_>) -> Result<()> {
    const FOLLOWS: &[u8] = b"\xFF\xFA\x2E\x01\xFF\xF0";
    let (case, screen) = (u.int_in_range(0..=5)?, story::screen(u)?);
    let (mut tls, mut timeline) =
        (Connection::new(*u.choose(&SUITES)?, false), Timeline::new([3270, 50_000], 1));
    let mut settings = Settings::default();
    if case < 5 {
        assert_eq!(settings.key_log.add("keys", tls.key_log().as_bytes()), Ok(Vec::new()));
    }
    timeline.connect();
    let mut lead = match case {
        0 => b"PROXY TCP4 10.0.0.7 192.0.2.1 50000 23\r\n".to_vec(),
        1 => b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x02AB".to_vec(),
        2 | 3 => FOLLOWS.to_vec(),
        _ => Vec::new(),
    };
    if case == 3 {
        timeline.data(Terminal, b"\xFF\xFB\x28");
    }
    if lead == FOLLOWS {
        timeline.data(Host, &[b"\xFF\xFD\x2E", FOLLOWS].concat());
    }
    for (from, flight) in tls.handshake() {
        timeline.data(
            if from == End::A { Terminal } else { Host },
            &[std::mem::take(&mut lead), flight].concat(),
        );
    }
    let inside = match case {
        3 => framed(&screen),
        4 => b"A\xFF\x01 is no Telnet".to_vec(),
        _ => [&b"\xFF\xFD\x19"[..], &framed(&screen)].concat(),
    };
    timeline.data(Host, &tls.seal(End::B, 23, &inside));
    assert_told(
        &timeline,
        &settings,
        &Vec::from_iter((case < 4).then(|| story::record(Host, &screen))),
        case,
    );

    let mut sessions = Sessions::new(&settings, |_: &Event<'_>| {});
    read(&settings, &pcap(&timeline.frames)[..], &mut sessions);
    assert_eq!(sessions.other_tls, u64::from(case >= 4), "{case}");
    Ok(())
}
