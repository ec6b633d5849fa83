//! What befalls real captures, one thing at a time, on a session that is otherwise plain.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::internal::End;
use dissect3270::internal::simulate::{Packet, SBA, SF, coded, ebcdic, framed, sba};
use dissect3270::simulate::Schedule;
use dissect3270::{EventKind, Settings, Side};

use super::capture::read;
use super::key_schedule::SUITES;
use super::sealer::Connection;
use crate::harness::{observe, run_trials};

type Conversation = Vec<(Side, Vec<u8>)>;

const SYN: u8 = 0x02;
const RST: u8 = 0x04;
/// Far outside any window.
const FAR: u32 = 1 << 30;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Mishap {
    None,
    StrayReset,
    StraySyn,
    /// The capture starts after the negotiation, or this many bytes into the first record.
    JoinedLate(bool),
    /// A mirror port gives each packet twice.
    Doubled,
    Prelude(u8),
    /// The file lacks its last byte.
    CutFile,
    /// The second screen is lost.
    LostOutput,
    Tls {
        suite: u8,
        is_started: bool,
        has_proxy: bool,
        has_key: bool,
    },
}

fn records(turns: usize) -> Conversation {
    let field = sba(81);
    let turn = |number: usize| {
        let screen =
            [&[0xF5, 0xC3, SBA][..], &coded(80, true), &[SF, 0x40], &ebcdic("NAME")].concat();
        let input =
            [vec![0x7D, 0xC1, 0xD5], field.clone(), ebcdic(&format!("ANN {number}"))].concat();
        [(Side::Host, screen), (Side::Terminal, input)]
    };
    (0..turns).flat_map(turn).collect()
}

fn talk(lines: &[(Side, &[u8])]) -> Conversation {
    lines.iter().map(|&(from, bytes)| (from, bytes.to_vec())).collect()
}

fn prelude(kind: u8) -> Conversation {
    use Side::{Host, Terminal};
    talk(match kind % 6 {
        0 => &[(Terminal, b"PROXY TCP4 192.0.2.7 192.0.2.1 50000 23\r\n")],
        1 => &[(
            Terminal,
            b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0C\xC0\0\x02\x07\xC0\0\x02\x01\xC3\x50\0\x17",
        )],
        2 => &[(Terminal, b"CONNECT host:23 HTTP/1.1\r\n\r\n"), (Host, b"HTTP/1.1 200 OK\r\n\r\n")],
        3 => &[
            (Terminal, b"\x05\x01\0"),
            (Host, b"\x05\0"),
            (Terminal, b"\x05\x01\0\x01\xC0\0\x02\x01\0\x17"),
            (Host, b"\x05\0\0\x01\0\0\0\0\0\0"),
        ],
        4 => &[(Terminal, b"\x04\x01\0\x17\xC0\0\x02\x01ann\0"), (Host, b"\0\x5A\0\0\0\0\0\0")],
        _ => &[(Host, b"Willkommen, sch\xF6nen Tag\r\n")],
    })
}

/// The same inside TLS, and the key log that opens it.
fn sealed(plain: Conversation, suite: u8) -> (Conversation, String) {
    let mut connection = Connection::new(SUITES[usize::from(suite) % SUITES.len()], suite > 127);
    let side = |end| if end == End::A { Side::Terminal } else { Side::Host };
    let mut all: Vec<_> =
        connection.handshake().into_iter().map(|(end, bytes)| (side(end), bytes)).collect();
    for (from, bytes) in plain {
        all.push((
            from,
            connection.seal(if from == Side::Terminal { End::A } else { End::B }, 23, &bytes),
        ));
    }
    (all, connection.key_log())
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    use Side::{Host, Terminal};
    let (mishap, mut sent) = (u.arbitrary::<Mishap>()?, records(u.int_in_range(3..=4)?));
    let schedule = u.arbitrary::<Schedule>()?.plain();
    let schedule = if mishap == Mishap::CutFile { schedule.uncompressed() } else { schedule };
    let mut conversation = talk(&[
        (Host, b"\xFF\xFD\x18"),
        (Terminal, b"\xFF\xFB\x18"),
        (Host, b"\xFF\xFA\x18\x01\xFF\xF0"),
        (Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0"),
        (Host, b"\xFF\xFD\x19\xFF\xFB\x19\xFF\xFD\x00\xFF\xFB\x00"),
        (Terminal, b"\xFF\xFB\x19\xFF\xFD\x19\xFF\xFB\x00\xFF\xFD\x00"),
    ]);
    conversation.extend(sent.iter().map(|(from, record)| (*from, framed(record))));
    let (mut settings, mut findings) = (Settings::default(), Vec::new());
    match mishap {
        Mishap::Prelude(kind) => conversation = [prelude(kind), conversation].concat(),
        Mishap::Tls { suite, is_started, has_proxy, has_key } => {
            let (inside, key_log) = sealed(conversation, suite);
            let start = talk(&[
                (Host, b"\xFF\xFD\x2E"),
                (Terminal, b"\xFF\xFB\x2E\xFF\xFA\x2E\x01\xFF\xF0"),
                (Host, b"\xFF\xFA\x2E\x01\xFF\xF0"),
            ]);
            let before = [has_proxy.then(|| prelude(suite % 5)), is_started.then_some(start)];
            conversation = before.into_iter().flatten().flatten().chain(inside).collect();
            // Without a key, only START-TLS shows that the connection is worth a word.
            if has_key || !is_started {
                assert_eq!(settings.key_log.add("keys", key_log.as_bytes()), Ok(Vec::new()));
            } else {
                (sent, findings) = (Vec::new(), vec!["tls-no-key"]);
            }
        }
        _ => {}
    }

    // Each record has a packet of its own, and two FINs follow them.
    let mut packets = schedule.packets(&conversation);
    let first = packets.len() - 2 - sent.len();
    let mut numbers: Vec<_> = (first..first + sent.len()).collect();
    let mut add_stray = |packets: &mut Vec<Packet>, flags| {
        let model = &packets[first + 1];
        let stray = Packet {
            flags,
            sequence: model.sequence.wrapping_add(FAR),
            payload: Vec::new(),
            ..*model
        };
        packets.insert(first + 2, stray);
        numbers[2..].iter_mut().for_each(|number| *number += 1);
    };
    match mishap {
        Mishap::StrayReset => add_stray(&mut packets, RST),
        Mishap::StraySyn => add_stray(&mut packets, SYN),
        Mishap::JoinedLate(is_inside) => {
            packets.drain(..first);
            numbers.iter_mut().for_each(|number| *number -= first);
            if is_inside {
                packets[0].payload.drain(..8);
                packets[0].sequence = packets[0].sequence.wrapping_add(8);
                (_, _, findings) = (sent.remove(0), numbers.remove(0), vec!["incomplete-record"]);
            }
        }
        Mishap::Doubled => {
            packets = packets.iter().flat_map(|packet| [packet.clone(), packet.clone()]).collect();
            numbers.iter_mut().for_each(|number| *number *= 2);
        }
        Mishap::LostOutput => {
            packets.remove(first + 2);
            (_, _, findings) = (sent.remove(2), numbers.pop(), vec!["gap"]);
        }
        _ => {}
    }
    let mut file = schedule.file(&packets);
    if mishap == Mishap::CutFile {
        file.pop();
        findings.push("damaged-file");
    }

    let (mut records, mut places, mut codes, mut ends) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| {
            let record = match (event.kind, event.session) {
                (EventKind::Output(output), _) => (Host, output.bytes.unmasked().to_vec()),
                (EventKind::Input(input), _) => (Terminal, input.bytes.unmasked().to_vec()),
                (EventKind::Finding(finding), _) => return codes.push(finding.code.name()),
                (EventKind::SessionEnd, Some(end)) => {
                    return ends.push((
                        end.client.zip(end.host),
                        end.joined_late,
                        end.is_encrypted,
                        end.is_reset,
                    ));
                }
                _ => return,
            };
            records.push(record);
            places.push((event.place.frame(), event.place.time().map(|time| time.unix_nanos())));
        },
    );
    let has_session = !sent.is_empty();
    assert_eq!((records, codes), (sent, findings), "{mishap:?}");
    assert_eq!(
        places,
        numbers.into_iter().map(|number| schedule.place(number)).collect::<Vec<_>>(),
        "{mishap:?}"
    );
    let flags = (matches!(mishap, Mishap::JoinedLate(_)), matches!(mishap, Mishap::Tls { .. }));
    assert_eq!(
        ends,
        Vec::from_iter(has_session.then_some((Some(schedule.ends()), flags.0, flags.1, false))),
        "{mishap:?}"
    );
    Ok(())
}

/// A session is found and read whatever befalls its capture, and so is all else that it carries.
pub fn mishaps(bytes: &[u8]) {
    run_trials(bytes, 2, &[check, check, super::transport::check]);
}
