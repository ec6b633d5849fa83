//! Cuts one direction of a Telnet stream into records and commands.

use crate::base::limits;

pub(crate) const IAC: u8 = 0xFF;
const EOR: u8 = 0xEF;
const SE: u8 = 0xF0;
const SB: u8 = 0xFA;
/// Enough for a query reply, which is the one record with a doubled IAC that most sessions have.
const LEAST_CAPACITY: usize = 256;
/// Enough for any screen, so that only a file transfer makes the buffer shrink.
const KEPT_CAPACITY: usize = 64 * 1024;
pub const END_OF_RECORD: [u8; 2] = [IAC, EOR];

/// A record as it goes on the wire.
pub fn frame_record(record: &[u8]) -> Vec<u8> {
    let doubled =
        record.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == IAC)));
    doubled.chain(END_OF_RECORD).collect()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Frame<'a> {
    /// The data up to IAC EOR, with doubled IACs undone.
    Record(&'a [u8]),
    /// A command without its IAC: a verb with its option, SB with its parameters, or one byte.
    Command(&'a [u8]),
    /// IAC and a byte that is no command. Both were dropped.
    StrayIac,
    /// A record grew past the limit. The rest of it is dropped.
    OversizeRecord,
    /// A subnegotiation was too long, or was not closed by IAC SE. It was dropped.
    BadSubnegotiation,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Data,
    Iac,
    Option,
    Subnegotiation,
    SubnegotiationIac,
}

#[derive(Default)]
pub struct Framer {
    state: State,
    record: Vec<u8>,
    /// How much of `record` the caller has been lent, to be dropped on the next call.
    lent: usize,
    command: Vec<u8>,
    discarding: bool,
}

impl Framer {
    /// Takes bytes from `input` up to the end of the next frame. `None` means that it needs more.
    ///
    /// A frame that lies whole in `input`, with no doubled IAC, is borrowed from it.
    #[inline(always)]
    pub fn next<'s, 'i: 's>(&'s mut self, input: &mut &'i [u8]) -> Option<Frame<'s>> {
        if input.is_empty() {
            return None;
        }
        self.drop_lent();
        if self.state == State::Data && self.record.is_empty() && !self.discarding {
            let whole: &'i [u8] = input;
            match memchr::memchr(IAC, whole).map(|at| whole.split_at(at)) {
                Some((record, [IAC, EOR, rest @ ..])) if record.len() <= limits::RECORD_BYTES => {
                    *input = rest;
                    return Some(Frame::Record(record));
                }
                Some(([], [IAC, 0xFB..=0xFE, _, rest @ ..])) => {
                    *input = rest;
                    return Some(Frame::Command(&whole[1..3]));
                }
                Some(([], [IAC, SB, body @ ..])) => {
                    let end =
                        memchr::memchr(IAC, body).filter(|&end| end < limits::SUBNEGOTIATION_BYTES);
                    if let Some((body, [IAC, SE, rest @ ..])) = end.map(|end| body.split_at(end)) {
                        *input = rest;
                        return Some(Frame::Command(&whole[1..2 + body.len()]));
                    }
                }
                _ => {}
            }
        }
        self.next_copying(input)
    }

    fn next_copying(&mut self, input: &mut &[u8]) -> Option<Frame<'_>> {
        loop {
            if self.state == State::Data {
                let (data, rest) =
                    input.split_at(memchr::memchr(IAC, input).unwrap_or(input.len()));
                *input = rest;
                if !self.append(data) {
                    return Some(Frame::OversizeRecord);
                }
            }
            let (&byte, rest) = input.split_first()?;
            let unread = std::mem::replace(input, rest);
            let state = std::mem::take(&mut self.state);
            match (state, byte) {
                (State::Data, _) => self.state = State::Iac,
                (State::Iac, IAC) => {
                    if !self.append(&[IAC]) {
                        return Some(Frame::OversizeRecord);
                    }
                }
                (State::Iac, EOR) if self.discarding => self.discarding = false,
                (State::Iac, EOR) => return Some(Frame::Record(self.take_pending(usize::MAX))),
                (State::Iac, SE..) => {
                    self.command.clear();
                    self.command.push(byte);
                    match byte {
                        SB => self.state = State::Subnegotiation,
                        0xFB.. => self.state = State::Option,
                        _ => return Some(Frame::Command(&self.command)),
                    }
                }
                (State::Iac, _) => return Some(Frame::StrayIac),
                (State::Option, _) => {
                    self.command.push(byte);
                    return Some(Frame::Command(&self.command));
                }
                (State::Subnegotiation, IAC) => self.state = State::SubnegotiationIac,
                (State::Subnegotiation, _) | (State::SubnegotiationIac, IAC) => {
                    if self.command.len() >= limits::SUBNEGOTIATION_BYTES {
                        return Some(Frame::BadSubnegotiation);
                    }
                    self.command.push(byte);
                    self.state = State::Subnegotiation;
                }
                (State::SubnegotiationIac, SE) => return Some(Frame::Command(&self.command)),
                (State::SubnegotiationIac, _) => {
                    (self.state, *input) = (State::Iac, unread);
                    return Some(Frame::BadSubnegotiation);
                }
            }
        }
    }

    /// Returns false once, when the record passes the limit.
    fn append(&mut self, data: &[u8]) -> bool {
        if self.discarding {
            return true;
        }
        if self.record.len() + data.len() > limits::RECORD_BYTES {
            (self.record, self.discarding) = (Vec::new(), true);
            return false;
        }
        if self.record.capacity() == 0 && !data.is_empty() {
            self.record.reserve(data.len().max(LEAST_CAPACITY));
        }
        self.record.extend_from_slice(data);
        true
    }

    #[inline]
    fn drop_lent(&mut self) {
        if self.lent > 0 {
            self.record.drain(..std::mem::take(&mut self.lent));
            if self.record.is_empty() {
                self.record.shrink_to(KEPT_CAPACITY);
            }
        }
    }

    /// Data that no IAC EOR has ended yet.
    #[inline]
    pub fn pending(&self) -> &[u8] {
        &self.record[self.lent..]
    }

    /// Removes up to `count` bytes from the front of the pending data.
    pub(crate) fn take_pending(&mut self, count: usize) -> &[u8] {
        let start = self.lent;
        self.lent = self.record.len().min(start.saturating_add(count));
        &self.record[start..self.lent]
    }

    /// Whether the stream stands inside a Telnet command.
    pub(crate) fn is_in_command(&self) -> bool {
        self.state != State::Data
    }

    pub fn footprint(&self) -> usize {
        self.record.capacity() + self.command.capacity()
    }
}
