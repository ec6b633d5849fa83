//! Text that a mail program has quoted with `>`, which is also the mark of the terminal.

use super::layouts::has_own_mark;
use super::rating::area_of;
use super::transcript::Transcript;
use crate::base::Side;
use crate::datastream::Coherence;
use crate::read::telnet::{END_OF_RECORD, IAC, Negotiation, best_coherence};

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
