//! Text that a mail program has quoted with `>`, which is also the mark of the terminal.

use super::block::Transcript;
use super::rating::area_of;
use crate::base::Side;
use crate::datastream::Coherence;
use crate::read::telnet::{END_OF_RECORD, best_coherence};

/// The text with one level of quoting less. `None` if its marks cannot be quoting.
pub(super) fn unquoted(text: &str) -> Option<String> {
    let starts_with = |mark| text.lines().any(|line| line.trim_start().starts_with(mark));
    let is_host_mark = |line: &str| {
        line.trim_start()
            .strip_prefix('<')
            .is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_hexdigit()))
    };
    let unquote = |line| {
        let rest = str::trim_start(line).strip_prefix('>');
        rest.map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest))
    };
    (starts_with('>') && !text.lines().any(is_host_mark))
        .then(|| text.lines().map(unquote).collect::<Vec<_>>().join("\n"))
}

/// How many blocks make no sense from the side that they are given to.
pub(super) fn misfits(transcript: &Transcript) -> usize {
    let is_misfit = |from: Option<Side>, bytes: &[u8]| {
        let first = memchr::memmem::find(bytes, &END_OF_RECORD).map_or(bytes, |end| &bytes[..end]);
        let [host, terminal] = Side::BOTH.map(|side| best_coherence(first, side));
        match from {
            Some(Side::Terminal) => {
                terminal < Coherence::Plain
                    && (host >= Coherence::Plain || terminal == Coherence::None)
            }
            _ => host.max(terminal) == Coherence::None && area_of(first).is_none(),
        }
    };
    transcript.blocks.iter().filter(|block| is_misfit(block.from, &block.bytes)).count()
}
