//! What acknowledgements, or the lack of them, say of the screen that a key was made on.
//!
//! Without TCP's acknowledgements, nothing tells whether a key was already on its way from such a
//! screen. If the new screen has a visible field in the same place, the key fits both.

use std::time::Duration;

use crate::base::{Side, Timestamp};
use crate::datastream::Address;
use crate::read::wire::{SequenceNumber, TcpPosition};
use crate::screen::{Buffer, FieldState, Marks, Sent};

/// No key is on its way for longer.
const LONGEST_CROSSING: Duration = Duration::from_secs(3);
const MOST: usize = 64;

#[derive(Clone, Default)]
pub(super) struct DarkPrompts {
    is_locked: bool,
    /// Each with when it was last seen.
    fields: Vec<(Address, Option<Timestamp>)>,
}

impl DarkPrompts {
    /// Takes a screen that the host is about to write on.
    #[inline]
    pub(super) fn note(&mut self, screen: &Buffer, now: Option<Timestamp>) {
        for address in screen.dark_input_fields().filter(|_| !self.is_locked).take(MOST) {
            self.fields.retain(|&(known, _)| known != address);
            self.fields.push((address, now));
        }
        self.fields.drain(..self.fields.len().saturating_sub(MOST));
    }

    pub(super) fn unlock(&mut self) {
        self.is_locked = false;
    }

    /// Marks what a key may have had in one of them.
    #[inline]
    pub(super) fn mark(&mut self, sent: &mut [Sent], screen: &mut Buffer, now: Option<Timestamp>) {
        self.is_locked = true;
        for (address, seen) in self.fields.drain(..) {
            let is_typed_there =
                |field: &&mut Sent| field.address == address && field.state == FieldState::Entered;
            if let Some(field) = sent.iter_mut().find(is_typed_there)
                && Timestamp::between(seen, now).is_none_or(|age| age <= LONGEST_CROSSING)
            {
                screen.mark_sent(field, Marks::ONCE_HIDDEN);
            }
        }
    }
}

// Sets what each side acknowledges against what the session has had from the other.
//
// TCP reassembly reports a hole only in a stream that it follows. It cannot if one side's packets
// are far away in the file, as after a merge of two taps whose clocks differ.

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
