//! Capture files: as raw bytes, and made from a script by a schedule.

use std::io::Read;

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::internal::simulate::{SECRET, capital};
use dissect3270::internal::{Format, Options, Wire};
use dissect3270::simulate::{Schedule, Script};
use dissect3270::{EventKind, FindingCode, Run, Settings};

use crate::harness::{assert_no_secret, observe, render};

/// Gives at most `step` bytes a read, as a pipe may.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..length])
    }
}

/// Returns whether the file could be used.
pub(crate) fn read(settings: &Settings, source: impl Read, wire: &mut dyn Wire) -> bool {
    let mut reader = settings.reader();
    let result = reader.capture("input", source, false, wire);
    reader.finish(wire);
    result.is_ok()
}

/// Any file at all. How it trickles in never matters, and every session that starts ends.
pub fn capture(file: &[u8]) {
    let settings = Settings::default();
    let report = |step| {
        let mut is_usable = false;
        let (text, _) =
            render(&settings, Options { format: Format::Jsonl, ..Options::default() }, |wire| {
                is_usable = read(&settings, Trickle { bytes: file, step }, wire)
            });
        (text, is_usable)
    };
    let (text, is_usable) = report(usize::MAX);
    assert_eq!(
        text.matches("{\"type\":\"session-start\"").count(),
        text.matches("{\"type\":\"session-end\"").count()
    );
    // What is made of text, and how much of a damaged archive comes out, may depend on the reads.
    if is_usable
        && matches!(file.first(), Some(0x0A | 0x34 | 0x4D | 0xA1 | 0xD4))
        && !text.contains("\"line\":")
    {
        assert_eq!(text, report(13 + file.len() % 50).0);
    }
}

/// However a session is cut, reordered, repeated and wrapped, the same records come out. If
/// packets are lost, that is reported, and no secret comes out.
pub fn packets(bytes: &[u8]) {
    let Ok((schedule, lost, script)) =
        <(Schedule, [u8; 2], Script)>::arbitrary_take_rest(Unstructured::new(bytes))
    else {
        return;
    };
    let sent: Vec<_> = script
        .turns()
        .iter()
        .flat_map(|turn| turn.outputs.iter().chain([&turn.input]))
        .cloned()
        .collect();
    // Half of the runs lose nothing.
    let first_lost = usize::from(lost[0] % 64) + 2;
    let lost = first_lost..first_lost + usize::from(lost[1] % 6).saturating_sub(2);
    let packets = schedule.packets(&script.conversation()).into_iter().enumerate();
    let kept: Vec<_> =
        packets.filter(|(index, _)| !lost.contains(index)).map(|(_, packet)| packet).collect();
    let file = schedule.uncompressed().file(&kept);
    let (settings, mut records, mut findings) = (Settings::default(), Vec::new(), Vec::new());
    observe(
        &settings,
        |wire| assert!(read(&settings, &file[..], wire)),
        |event| {
            let (bytes, screen) = match event.kind {
                EventKind::Output(output) => (output.bytes, output.screen),
                EventKind::Input(input) => (input.bytes, Some(input.screen)),
                // An unformatted input with a screenful of text is never an answer to Read Buffer.
                EventKind::Reply(reply) => panic!("{:?} was taken for a reply", reply.bytes),
                EventKind::Finding(finding) => return findings.push(finding.code),
                _ => return,
            };
            records.push(bytes.unmasked().to_vec());
            if !script.shows_secret {
                let is_secret = |three: &[u8]| {
                    three.iter().copied().map(capital).eq(SECRET[..3].iter().copied().map(capital))
                };
                assert!(
                    !bytes.runs().any(
                        |run| matches!(run, Run::Shown(shown) if shown.windows(3).any(is_secret))
                    ),
                    "a record shows hidden text"
                );
                screen
                    .filter(|screen| !screen.is_known())
                    .into_iter()
                    .for_each(|screen| assert_no_secret(&screen.rows().concat()));
            }
        },
    );
    if lost.is_empty() {
        return assert_eq!((records, findings), (sent, Vec::new()));
    }
    let is_loss =
        |code: &FindingCode| matches!(code, FindingCode::Gap | FindingCode::IncompleteRecord);
    assert!(
        sent.starts_with(&records) || findings.iter().any(is_loss),
        "records are missing without a finding"
    );
}
