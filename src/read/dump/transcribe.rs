//! Finds the layout of a dump, and has its bytes read.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::block::{Block, BlockKind, Blocks, Transcript};
use super::layouts::has_own_mark;
use super::line::Lines;
use super::rating::{area_of, rate};
use super::scan::scan;
use super::{layouts, trace};
use crate::base::text::without_colours;
use crate::base::{Error, Side, limits, text};
use crate::datastream::{Aid, Coherence};
use crate::read::telnet::{END_OF_RECORD, IAC, Negotiation, best_coherence};

/// Replies to replies go no deeper than this in practice.
const DEEPEST_QUOTING: usize = 4;
const QUOTED: &str = "The `>` at the start of each line is taken for the quoting of a mail, and not for the terminal.";

pub(super) enum Text<'a> {
    Dump(Box<Transcript>),
    /// An x3270 trace, which has a reader of its own.
    Trace(Cow<'a, str>),
}

impl From<Transcript> for Text<'_> {
    fn from(transcript: Transcript) -> Self {
        Self::Dump(Box::new(transcript))
    }
}

/// Whether a file holds the bytes themselves, and not text about them.
fn is_raw(contents: &[u8], text: &str) -> bool {
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F);
    let is_ordinary = |c: &char| c.is_ascii_alphanumeric() || c.is_ascii_whitespace();
    let is_short_read = matches!(contents, [only] if Aid::new(*only).is_short_read());
    let is_not_text = str::from_utf8(contents).is_err()
        || contents.iter().any(is_control)
        || contents.starts_with(b"}@");
    is_short_read
        || (is_not_text && 2 * text.chars().filter(is_ordinary).count() <= text.chars().count())
}

/// Reads a layout that is known, or else in the general way. Also returns which it was.
fn read(text: &str) -> (bool, Result<Transcript, Error>) {
    let lines = Lines::new(text);
    match layouts::read(lines) {
        Some(result) => (true, result),
        None => (false, scan(lines, rate)),
    }
}

fn read_text(text: Cow<'_, str>, depth: usize) -> Result<Text<'_>, Error> {
    let inner = unquoted(&text).filter(|_| depth < DEEPEST_QUOTING);
    let has_inner_marks = inner
        .as_ref()
        .is_some_and(|inner| inner.lines().any(|line| line.trim_start().starts_with(['<', '>'])));
    if !has_inner_marks && trace::is_trace(&text) {
        return Ok(Text::Trace(text));
    }
    let Some(inner) = inner else { return read(&text).1.map(Text::from) };
    let mut result = if has_inner_marks {
        drop(text);
        read_text(inner.into(), depth + 1)?
    } else {
        let (is_known, plain) = read(&inner);
        drop(inner);
        let is_better = |marked: &Result<Transcript, Error>| match (marked, &plain) {
            (Ok(marked), Ok(plain)) => misfits(marked) <= misfits(plain),
            (marked, plain) => marked.is_ok() || plain.is_err(),
        };
        if let Some(marked) = (!is_known).then(|| read(&text).1).filter(is_better) {
            return marked.map(Text::from);
        }
        Text::from(plain?)
    };
    if let Text::Dump(transcript) = &mut result
        && !transcript.remarks.iter().any(|remark| remark == QUOTED)
    {
        transcript.remarks.insert(0, QUOTED.to_owned());
    }
    Ok(result)
}

pub(super) fn transcribe(contents: &[u8]) -> Result<Text<'_>, Error> {
    if contents.len() > limits::DUMP_BYTES {
        return Err(Error::new(format!(
            "a dump may have at most {} bytes; only captures and x3270 traces, given to `analyze`, may be longer",
            limits::DUMP_BYTES
        )));
    }
    let whole = |bytes: &[u8]| {
        Text::from(Transcript::from(Blocks::from_iter([Block::of(
            None,
            BlockKind::Unknown,
            bytes,
            0,
        )])))
    };
    let text = text::decode(contents);
    if is_raw(contents, &text) {
        return Ok(whole(contents));
    }
    read_text(without_colours(text), 0).or_else(|error| {
        let bytes = BASE64_STANDARD
            .decode(text::decode(contents).trim().replace('\n', ""))
            .ok()
            .filter(|bytes| rate(bytes) == Coherence::Convincing);
        bytes.map(|bytes| whole(&bytes)).ok_or(error)
    })
}

/// The bytes of a dump that shows one area of storage.
pub fn read_storage(contents: &[u8]) -> Result<Vec<u8>, Error> {
    let text = text::decode(contents);
    if is_raw(contents, &text) {
        return Ok(contents.to_vec());
    }
    let text = without_colours(text);
    let lines = Lines::new(&text);
    // Storage is no 3270 record, so nothing can be settled by how well it reads as one.
    let blocks = layouts::read_storage(lines).unwrap_or_else(|| scan(lines, rate_storage))?.blocks;
    let mut blocks = blocks.iter();
    match (blocks.next(), blocks.next()) {
        (Some(only), None) => Ok(only.bytes),
        (_, Some(second)) => {
            Err(Error::new("a second stretch of hex starts here; give only the lines of the map")
                .at_line(second.first_line()))
        }
        (None, None) => Err(Error::new("there are no hex digits in it")),
    }
}

fn rate_storage(_: &[u8]) -> Coherence {
    Coherence::Plain
}

/// The text with one level of quoting less. `None` if its marks cannot be quoting.
pub(super) fn unquoted(text: &str) -> Option<String> {
    let starts_with = |mark| text.lines().any(|line| line.trim_start().starts_with(mark));
    let is_host_mark = |line: &str| {
        let mut characters = line.trim_start().chars();
        characters.next() == Some('<')
            && characters.next().is_none_or(|c| c.is_whitespace() || c.is_ascii_hexdigit())
    };
    let unquote = |line| {
        let rest = str::trim_start(line).strip_prefix('>');
        rest.map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest))
    };
    (starts_with('>') && !text.lines().any(|line| is_host_mark(line) || has_own_mark(line)))
        .then(|| text.lines().flat_map(|line| [unquote(line), "\n"]).collect())
}

/// How many blocks make no sense from the side that they are given to.
pub(super) fn misfits(transcript: &Transcript) -> usize {
    let is_misfit = |from: Option<Side>, bytes: &[u8]| {
        let first = memchr::memmem::find(bytes, &END_OF_RECORD).map_or(bytes, |end| &bytes[..end]);
        // A Telnet command may say who sent it.
        if let [IAC, verb @ 0xFB..=0xFE, option, ..] = *bytes {
            return Negotiation::parse(&[verb, option])
                .usual_sender()
                .zip(from)
                .is_some_and(|(usual, from)| usual != from);
        }
        let [host, terminal] = Side::BOTH.map(|side| best_coherence(first, side));
        match from {
            Some(Side::Terminal) => {
                // Each marked line is a block of its own, and a line may end inside an order.
                let mut starts = (0..first.len().min(3)).map(|cut| &first[..first.len() - cut]);
                let is_from_host = host >= Coherence::Plain
                    || starts
                        .any(|start| best_coherence(start, Side::Host) == Coherence::Convincing);
                terminal < Coherence::Plain && (is_from_host || terminal == Coherence::None)
            }
            _ => host.max(terminal) == Coherence::None && area_of(first).is_none(),
        }
    };
    transcript.blocks.iter().filter(|block| is_misfit(block.from, &block.bytes)).count()
}
