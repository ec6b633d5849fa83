//! TLS in a capture: where its keys come from, and what is said when it cannot be read.

use std::io::{Read, Write};

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::End;
use dissect3270::internal::simulate::framed;
use dissect3270::{EventKind, Settings};

use super::files::{block, section};
use super::key_schedule::SUITES;
use super::sealer::{Connection, Resumption, Rsa};
use super::timeline::{RST, Timeline};
use crate::harness::observe;
use crate::story;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Keys {
    Given,
    /// In a block of the capture.
    Embedded,
    /// Written to the key log during a live capture, half a line at first.
    Logged,
    Missing,
    /// Only another connection's.
    Foreign,
    Wrong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Mishap {
    None,
    DamagedRecord,
    MissedHandshake,
    /// A second connection resumes the first, and the key log does not name it.
    Resumed(Resumption),
}

#[derive(Debug, Arbitrary)]
struct Plan {
    suite: u8,
    keys: Keys,
    mishap: Mishap,
    is_telnet_port: bool,
    rsa: Option<Rsa>,
}

fn end(side: Side) -> End {
    if side == Terminal { End::A } else { End::B }
}

/// Gives one packet a read, and adds the next part to a key log before each.
struct Live<'a> {
    packets: &'a [Vec<u8>],
    rest: &'a [u8],
    log: &'a std::fs::File,
    parts: &'a [&'a str],
}

impl Read for Live<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.log.write_all(self.parts.split_off_first().map_or(&[], |part| part.as_bytes()))?;
        if self.rest.is_empty() {
            self.rest = self.packets.split_off_first().map_or(&[], |packet| packet);
        }
        self.rest.read(buffer)
    }
}

impl Plan {
    /// Returns the words for the records that can be read with the right keys.
    fn play(
        &self,
        tls: &mut Connection,
        timeline: &mut Timeline,
        records: &[(Side, Vec<u8>)],
    ) -> Vec<String> {
        timeline.connect();
        for (from, flight) in tls.handshake() {
            timeline.data(if from == End::A { Terminal } else { Host }, &flight);
        }
        if self.mishap == Mishap::MissedHandshake {
            timeline.frames.clear();
        }
        let mut told = Vec::new();
        for (index, (from, record)) in records.iter().enumerate() {
            let mut sealed = tls.seal(end(*from), 23, &framed(record));
            let is_damaged = index == 2 && self.mishap == Mishap::DamagedRecord;
            sealed[20] ^= u8::from(is_damaged);
            timeline.data(*from, &sealed);
            told.push(if is_damaged {
                story::finding("tls-damaged")
            } else {
                story::record(*from, record)
            });
        }
        timeline.signal(Host, RST);
        told
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (plan, records) = (Plan::arbitrary(u)?, story::turns(u, 5)?);
    let mut tls = Connection::new(SUITES[usize::from(plan.suite) % SUITES.len()], plan.suite > 127)
        .with_rsa(plan.rsa);
    let mut timeline = Timeline::new([if plan.is_telnet_port { 992 } else { 3270 }, 50_000], 1);
    let (lines, mut expected) = (tls.key_log(), plan.play(&mut tls, &mut timeline, &records));
    let has_keys = matches!(plan.keys, Keys::Given | Keys::Embedded | Keys::Logged);
    if !has_keys || plan.mishap == Mishap::MissedHandshake {
        let is_wrong = plan.keys == Keys::Wrong && plan.mishap != Mishap::MissedHandshake;
        // On another port, only a key for the connection shows that the user cares about it.
        let code = if is_wrong {
            Some("tls-wrong-key")
        } else {
            plan.is_telnet_port.then_some("tls-no-key")
        };
        expected = Vec::from_iter(code.map(story::finding));
    } else if let Mishap::Resumed(how) = plan.mishap
        && let Some(mut again) = tls.resumed(how)
    {
        expected.extend(plan.play(&mut again, &mut timeline, &records[..1]));
    }

    let (mut settings, mut packets) = (Settings::default(), vec![section(false, &[])]);
    let given = match plan.keys {
        Keys::Given => lines.clone(),
        Keys::Foreign => lines.replace(" 0A0A", " 0B0B"),
        Keys::Wrong => lines.replace("0101\n", "0202\n"),
        Keys::Embedded | Keys::Logged | Keys::Missing => String::new(),
    };
    assert_eq!(settings.key_log.add("keys", given.as_bytes()), Ok(Vec::new()));
    if plan.keys == Keys::Embedded {
        packets.push(block(false, 10, &[0x544C_534B, lines.len() as u32], lines.as_bytes()));
    }
    packets.extend(timeline.frames.iter().map(|frame| {
        block(
            false,
            6,
            &[0, 0, 0, frame.bytes.len() as u32, frame.bytes.len() as u32],
            &frame.bytes,
        )
    }));
    let log = (plan.keys == Keys::Logged)
        .then(|| tempfile::NamedTempFile::new().expect("there is a folder for temporary files"));
    settings.key_log.files.extend(log.as_ref().map(|log| log.path().to_owned()));

    let mut told = Vec::new();
    observe(
        &settings,
        |wire| {
            let mut reader = settings.reader();
            let parts = &["", "", "", "", "", &lines[..40], &lines[40..]];
            let result = match &log {
                Some(log) => reader.capture(
                    "input",
                    Live { packets: &packets, rest: &[], log: log.as_file(), parts },
                    true,
                    wire,
                ),
                None => reader.capture("input", &packets.concat()[..], false, wire),
            };
            reader.finish(wire);
            assert_eq!(result, Ok(()));
        },
        |event| {
            assert!(
                !matches!(event.kind, EventKind::SessionEnd)
                    || event.session.is_some_and(|session| session.is_encrypted)
            );
            told.extend(story::of_record(event));
        },
    );
    story::assert_same(&told, &expected, format_args!("{plan:?}"));
    Ok(())
}
