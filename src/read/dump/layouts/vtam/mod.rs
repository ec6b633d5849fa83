//! VTAM's buffer contents trace: chains of RUs, each of which may be there twice.

mod entry;

use std::collections::BTreeMap;

use entry::entries;
pub(super) use entry::{Entry, RequestHeader};
use memchr::memmem;

use super::Reading;
use crate::base::Side;
use crate::base::text::counted;
use crate::read::dump::block::{Block, BlockKind};
use crate::read::dump::lines::Lines;
use crate::read::dump::transcript::Transcript;

const BIND: u8 = 0x31;
const UNBIND: u8 = 0x32;
/// The two copies of a message stand this close together among those of their session.
const NEIGHBOURS: usize = 8;
const SUPPRESSED: &str = "the trace does not have the data of this entry; VTAM suppresses it for an application that asks for that";
const HEADLESS: &str = "the start of this chain of RUs is not in the trace";

struct Chain {
    block: Block,
    is_user_copy: bool,
    /// How many of its bytes a USER copy has yet to be found for.
    unmatched: usize,
}

#[derive(Default)]
struct Session {
    messages: Vec<Chain>,
    /// For each side, the message whose chain has not ended.
    open: [Option<usize>; 2],
}

/// The same as a TN3270E record, whose header starts so.
fn headed(entry: &Entry<'_>, header: [u8; 3], data: &[u8]) -> Block {
    Block::of(entry.from, BlockKind::Headed, &[&header[..], &[0, 0], data].concat(), entry.line)
}

impl Session {
    fn push(&mut self, block: Block, is_user_copy: bool) {
        self.messages.push(Chain { unmatched: block.bytes.len(), block, is_user_copy });
    }

    /// Returns whether the entry was of use.
    fn add(&mut self, entry: &Entry<'_>) -> bool {
        let record = |is_whole| {
            let content = if entry.from.is_some() {
                BlockKind::Record { is_whole }
            } else {
                BlockKind::Unknown
            };
            Block::of(entry.from, content, &entry.bytes, entry.line)
        };
        let lost = |why| Block::of(entry.from, BlockKind::Lost(why), &[], entry.line);
        let block = match (entry.header, &entry.bytes[..]) {
            (Some(header), sense)
                if header.is_response() && header.has_sense() && header.is_data() =>
            {
                headed(entry, [2, 0, 1], &sense[..sense.len().min(4)])
            }
            (Some(header), _) if header.is_response() => return false,
            (Some(header), [BIND, ..]) if header.is_session_control() => {
                headed(entry, [3, 0, 0], &entry.bytes)
            }
            (Some(header), [UNBIND, reason @ ..]) if header.is_session_control() => {
                headed(entry, [4, 0, 0], reason)
            }
            (Some(header), _)
                if !header.is_data() || (entry.is_with_sscp && header.is_formatted()) =>
            {
                return false;
            }
            _ if entry.is_suppressed => lost(SUPPRESSED),
            _ if entry.is_with_sscp => headed(entry, [7, 0, 0], &entry.bytes),
            (None, _) => {
                self.push(record(true), true);
                return true;
            }
            (Some(header), _) => {
                let open = &mut self.open[entry.from.unwrap_or(Side::Host) as usize];
                match open.take().filter(|_| !header.begins_chain()) {
                    Some(at) => {
                        let message = &mut self.messages[at];
                        message.block.push(&entry.bytes, entry.line);
                        message.unmatched += entry.bytes.len();
                        message.block.content =
                            record(entry.is_whole() && header.ends_chain()).content;
                        *open = (entry.is_whole() && !header.ends_chain()).then_some(at);
                        return true;
                    }
                    None if header.begins_chain() => {
                        *open = (entry.is_whole() && !header.ends_chain())
                            .then_some(self.messages.len());
                        record(entry.is_whole() && header.ends_chain())
                    }
                    None => lost(HEADLESS),
                }
            }
        };
        self.push(block, false);
        true
    }

    /// Whether the VTAM copy of a USER copy is there too, to which it is then counted.
    fn has_original(&mut self, at: usize) -> bool {
        let (from, bytes) = (self.messages[at].block.from, self.messages[at].block.bytes.clone());
        let near = at.saturating_sub(NEIGHBOURS)..self.messages.len().min(at + NEIGHBOURS + 1);
        let is_original = |message: &&mut Chain| {
            let theirs = &message.block.bytes;
            let agrees = || {
                memmem::find(theirs, &bytes).is_some()
                    || (message.block.content == BlockKind::Record { is_whole: false }
                        && bytes.starts_with(theirs))
            };
            !message.is_user_copy && message.block.from == from && message.unmatched > 0 && agrees()
        };
        let original = self.messages[near].iter_mut().find(is_original);
        original
            .map(|original| original.unmatched = original.unmatched.saturating_sub(bytes.len()))
            .is_some()
    }
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    let lines = lines.with_any(&["RH=", "BUFF "])?;
    Some(entries(lines)?.map(|entries| transcribe(&entries)))
}

/// Joins the chains of each session.
pub(super) fn transcribe(entries: &[Entry<'_>]) -> Transcript {
    let (mut sessions, mut others) = (BTreeMap::<&str, (usize, Session)>::new(), 0_usize);
    for entry in entries {
        let count = sessions.len();
        others += usize::from(
            !sessions.entry(entry.terminal).or_insert((count, Session::default())).1.add(entry),
        );
    }
    let mut transcript = Transcript::default();
    for (number, mut session) in sessions.into_values() {
        let is_copy: Vec<_> = (0..session.messages.len())
            .map(|at| session.messages[at].is_user_copy && session.has_original(at))
            .collect();
        let kept = session.messages.into_iter().zip(is_copy).filter(|(_, is_copy)| !is_copy);
        transcript
            .blocks
            .extend(kept.map(|(message, _)| Block { session: number, ..message.block }));
    }
    transcript.remarks.extend(
        (others > 0).then(|| {
            format!("Passed over {}: responses and session control.", counted(others, "RU"))
        }),
    );
    transcript
}
