//! Sets what each side acknowledges against what the session has had from the other.
//!
//! TCP reassembly reports a hole only in a stream that it follows. It cannot if one side's packets
//! are far away in the file, as after a merge of two taps whose clocks differ.

use crate::base::Side;
use crate::read::wire::{SequenceNumber, TcpPosition};

/// A terminal may acknowledge the start of a record that has not come whole, but no more than this.
const LONGEST_UNFINISHED: u32 = 65_535;

#[derive(Clone, Default)]
pub(super) struct StreamEnds {
    /// By side: the position of its latest message.
    latest: [TcpPosition; 2],
    /// Where the terminal's first message ends.
    first_input: Option<SequenceNumber>,
}

fn is_near(one: SequenceNumber, other: SequenceNumber) -> bool {
    one == other || one.is_beyond(other) || other.is_beyond(one)
}

impl StreamEnds {
    /// Takes a message that has been dealt with.
    #[inline]
    pub(super) fn note(&mut self, from: Side, tcp: TcpPosition) {
        if tcp.end.is_some() {
            self.latest[from as usize] = tcp;
            self.first_input = self.first_input.or(tcp.end.filter(|_| from == Side::Terminal));
        }
    }

    /// Bytes from the host were lost, so where its stream stands is not known.
    pub(super) fn lose_output(&mut self) {
        self.latest[Side::Host as usize] = TcpPosition::default();
    }

    /// Whether the host, when it sent a record, may have had input that the session has not.
    #[inline]
    pub(super) fn may_lack_input(&self, record: TcpPosition) -> bool {
        let Some(acknowledged) = record.acknowledged else { return false };
        let seen = self.first_input.zip(self.latest[Side::Terminal as usize].end);
        seen.is_none_or(|(first, last)| {
            first.is_beyond(acknowledged) || !(last == acknowledged || last.is_beyond(acknowledged))
        })
    }

    /// Whether an input cannot have been made on any screen that the session has had, because
    /// the two are from different connections between the same ports.
    #[inline]
    pub(super) fn contradict(&self, input: TcpPosition) -> bool {
        let [host, terminal] = self.latest;
        let (Some(end), Some(acknowledged), Some(host_end)) =
            (input.end, input.acknowledged, host.end)
        else {
            return false;
        };
        // Some tools give every packet the same acknowledgement, or 0.
        let is_real =
            acknowledged != SequenceNumber(0) && terminal.acknowledged != input.acknowledged;
        let is_past_all =
            acknowledged.is_beyond(SequenceNumber(host_end.0.wrapping_add(LONGEST_UNFINISHED)));
        let had_screen = !host_end.is_beyond(acknowledged);
        let had_input = host.acknowledged.is_some_and(|had| had == end || had.is_beyond(end));
        is_real && (!is_near(host_end, acknowledged) || is_past_all || (had_screen && had_input))
    }
}
