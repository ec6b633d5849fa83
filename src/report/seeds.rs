//! Fuzz seeds from traffic, with everything masked scrubbed out.

use foldhash::{HashMap, HashSet};
use sha1::{Digest, Sha1};

use crate::base::Side;
use crate::datastream::{Aid, Command};
use crate::mask::{Masked, Run};
use crate::read::telnet::frame_record;
use crate::session::{Event, EventKind};

/// `X` stands in for each masked byte, so that fields keep their length.
const SCRUBBED: u8 = 0xE7;
const LARGEST_SEED: usize = 8192;
const MOST_SEEDS_PER_TARGET: usize = 2000;

/// Hands each new seed to `save`, with its target's name and its own.
pub(crate) struct Seeds<F> {
    save: F,
    reported: HashMap<&'static str, HashSet<[u8; 20]>>,
    /// By session: the start of its conversation, in the form that the `session` target reads.
    conversations: HashMap<u64, Vec<u8>>,
}

fn scrubbed(record: Masked<'_>) -> Vec<u8> {
    let bytes = |run| match run {
        Run::Shown(bytes) => <[u8]>::to_vec(bytes),
        Run::Hidden(count) => vec![SCRUBBED; count],
    };
    record.runs().flat_map(bytes).collect()
}

impl<F: FnMut(&str, &str, &[u8])> Seeds<F> {
    pub(crate) fn new(save: F) -> Self {
        Self { save, reported: HashMap::default(), conversations: HashMap::default() }
    }

    /// Seeds are named by their SHA-1, as libFuzzer names them.
    fn offer(&mut self, target: &'static str, seed: &[u8]) {
        let (reported, digest) =
            (self.reported.entry(target).or_default(), <[u8; 20]>::from(Sha1::digest(seed)));
        if seed.len() <= LARGEST_SEED
            && reported.len() < MOST_SEEDS_PER_TARGET
            && reported.insert(digest)
        {
            (self.save)(target, &Masked::open(&digest).to_string().to_lowercase(), seed);
        }
    }

    pub(crate) fn event(&mut self, event: &Event<'_>) {
        let Some(session) = event.session else { return };
        let (from, record, is_structured) = match event.kind {
            EventKind::Output(output) => {
                (Side::Host, output.bytes, output.command == Some(Command::WriteStructuredField))
            }
            EventKind::Input(input) => (Side::Terminal, input.bytes, false),
            EventKind::Reply(reply) => {
                (Side::Terminal, reply.bytes, reply.aid == Aid::STRUCTURED_FIELD)
            }
            EventKind::SessionEnd => {
                if let Some(conversation) = self.conversations.remove(&session.number) {
                    self.offer("session", &conversation);
                }
                return;
            }
            _ => return,
        };
        let record = scrubbed(record);
        let target = if from == Side::Host { "outbound" } else { "inbound" };
        self.offer(if is_structured { "structured" } else { target }, &record);

        let framed = frame_record(&record);
        self.offer("telnet", &framed);
        // Two bytes of settings come first, and each record follows a byte that names its side.
        let conversation = self.conversations.entry(session.number).or_insert_with(|| vec![0, 0]);
        if conversation.len() + framed.len() < LARGEST_SEED {
            conversation.push(from as u8);
            conversation.extend(framed);
        }
    }
}
