//! Sound records for a generator to carry, and one line of words for each event that comes out.

use std::fmt::Display;

use arbitrary::{Result, Unstructured};
use dissect3270::internal::simulate::{IC, SF, ebcdic, sba, text};
use dissect3270::{Event, EventKind, Side};

pub(super) fn hex(bytes: &[u8]) -> String {
    let digit = |value: u8| char::from(b"0123456789ABCDEF"[usize::from(value)]);
    bytes.iter().flat_map(|byte| [digit(byte / 16), digit(byte % 16)]).collect()
}

/// At least four characters. Some of the words look like hex, and most letters are also AIDs.
pub(super) fn some_text(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let word = u.choose(&["FACADE", "1234", "BEAD 00", "Paul", "ANN SMITH", "WXYZ"])?;
    let more = text(u, &ebcdic("ABEFW0159 az"), 3)?;
    Ok([ebcdic(word), more.repeat(u.int_in_range(0..=12)?)].concat())
}

/// Where the text starts in a [`screen`] and in a [`key`].
pub(super) const SCREEN_TEXT: usize = 7;
pub(super) const KEY_TEXT: usize = 6;

/// An Erase/Write with a label, and a field at address 81.
pub(super) fn screen(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let label = [vec![0xF5, 0xC3], sba(0), vec![SF, 0x60], some_text(u)?];
    Ok([label.concat(), sba(80), vec![SF, 0x40, IC]].concat())
}

/// An input to that field.
pub(super) fn key(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    Ok([vec![*u.choose(&[0x7D, 0xF4])?, 0xC1, 0xD5], sba(81), some_text(u)?].concat())
}

/// Screens and keys by turns, starting with a screen.
pub(super) fn turns(u: &mut Unstructured<'_>, count: usize) -> Result<Vec<(Side, Vec<u8>)>> {
    let one = |from| Ok((from, if from == Side::Host { screen(u)? } else { key(u)? }));
    Side::BOTH.into_iter().cycle().take(count).map(one).collect()
}

pub(super) fn record(from: Side, bytes: &[u8]) -> String {
    format!("{} {}", from.name(), hex(bytes))
}

/// A record whose end is missing.
pub(super) fn cut(from: Side, bytes: &[u8]) -> String {
    record(from, bytes) + " cut"
}

pub(super) fn finding(code: &str) -> String {
    format!("finding {code}")
}

pub(super) fn message(kind: &str, from: Side, text: &str) -> String {
    format!("{kind} from the {}: {text}", from.name())
}

/// The words for a 3270 record or a finding.
pub(super) fn of_record(event: &Event<'_>) -> Option<String> {
    let (from, bytes, is_whole) = match event.kind {
        EventKind::Output(output) => (Side::Host, output.bytes, output.is_whole),
        EventKind::Input(input) => (Side::Terminal, input.bytes, input.is_whole),
        EventKind::Reply(reply) => return Some(format!("reply {}", hex(reply.bytes.unmasked()))),
        EventKind::Finding(found) => return Some(finding(found.code.name())),
        _ => return None,
    };
    Some(if is_whole { record(from, bytes.unmasked()) } else { cut(from, bytes.unmasked()) })
}

/// The same, or the words for anything else that a side sends.
pub(super) fn of_any(event: &Event<'_>) -> Option<String> {
    match event.kind {
        EventKind::Message(said) => {
            let text = said.text.map(ToString::to_string).unwrap_or_default();
            let key = said.key.map(|key| format!(" ({key})")).unwrap_or_default();
            Some(message(said.kind.name(), said.from, &(text + &key)))
        }
        EventKind::Bind(bind) => {
            Some(message("bind", Side::Host, bind.application.as_deref().unwrap_or_default()))
        }
        _ => of_record(event),
    }
}

/// Fails at the first line that differs, and shows what led up to it.
#[track_caller]
pub(super) fn assert_same(found: &[String], expected: &[String], context: impl Display) {
    let at = found.iter().zip(expected).take_while(|(found, expected)| found == expected).count();
    assert!(
        found.len() == at && expected.len() == at,
        "{:?} came in place of {:?}, after {:?}, from:\n{context}",
        &found[at..found.len().min(at + 2)],
        expected.get(at),
        &found[at.saturating_sub(2)..at]
    );
}
