//! Capture files: as raw bytes, and made from a script by a schedule.

use std::io::Read;

use arbitrary::{Arbitrary, Unstructured};

use super::harness::{fullest, observe, render};
use super::operator::assert_no_secret;
use crate::base::FindingCode;
use crate::read::wire::Wire;
use crate::report::{Format, Options};
use crate::session::EventKind;
use crate::settings::Settings;
use crate::simulate::{Schedule, Script};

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
pub(super) fn read(settings: &Settings, source: impl Read, wire: &mut dyn Wire) -> bool {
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
        let text =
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
    let (settings, conversation) =
        (Settings { show_hidden: true, ..Settings::default() }, script.conversation());
    let records = |file: &[u8]| {
        let (mut records, mut findings) = (Vec::new(), Vec::new());
        observe(
            &settings,
            |wire| assert!(read(&settings, file, wire)),
            |event| match event.kind {
                EventKind::Output(output) => records.push(output.bytes.unmasked().to_vec()),
                EventKind::Input(input) => records.push(input.bytes.unmasked().to_vec()),
                // An unformatted input with a screenful of text is never an answer to Read Buffer.
                EventKind::Reply(_) => panic!("an input was taken for a reply"),
                EventKind::Finding(finding) => findings.push(finding.code),
                _ => {}
            },
        );
        (records, findings)
    };
    let sent: Vec<_> = script
        .turns()
        .iter()
        .flat_map(|turn| turn.outputs.iter().chain([&turn.input]))
        .cloned()
        .collect();
    assert_eq!(records(&schedule.capture(&conversation)), (sent.clone(), Vec::new()));

    let (first_lost, count) = (2 + usize::from(lost[0]), 1 + usize::from(lost[1] % 3));
    let damaged = schedule
        .capture_without(&conversation, |index| (first_lost..first_lost + count).contains(&index));
    let (received, findings) = records(&damaged);
    assert!(
        sent.starts_with(&received)
            || findings
                .iter()
                .any(|code| matches!(code, FindingCode::Gap | FindingCode::IncompleteRecord)),
        "records are missing without a finding"
    );
    if !script.shows_secret {
        let masking = Settings::default();
        assert_no_secret(&render(
            &masking,
            Options { screens: lost[1] > 200, brief: lost[1] < 30, ..fullest(Format::Jsonl) },
            |wire| _ = read(&masking, &damaged[..], wire),
        ));
    }
}
