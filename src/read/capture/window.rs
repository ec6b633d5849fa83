//! A sliding window over a stream of any length.

use std::io::{self, Read};

use crate::base::Place;
use crate::read::wire::{Control, Slot, Wire};

/// Fits the second-level cache, so that packets are still warm when they are parsed.
const READ_BYTES: usize = 128 * 1024;

/// A source that fails so was stopped by the user. That it ends abruptly is then no damage.
pub(crate) const STOPPED: io::ErrorKind = io::ErrorKind::ConnectionAborted;

pub(crate) struct Window<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The offset in the stream of `buffer[0]`.
    base: u64,
    live: bool,
}

impl<'a> Window<'a> {
    /// A `live` source may block for long, so reports are flushed before each read of it. It
    /// interrupts a read to say that it has gone quiet.
    pub(crate) fn new(source: Box<dyn Read + 'a>, live: bool) -> Self {
        Self { source, buffer: Vec::new(), start: 0, end: 0, base: 0, live }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    pub(crate) fn offset(&self) -> u64 {
        self.base + self.start as u64
    }

    /// Reads until `count` bytes are in view. False if the stream ends first, or if the output
    /// has closed.
    #[inline]
    pub(crate) fn need(&mut self, count: usize, wire: &mut dyn Wire) -> io::Result<bool> {
        if self.end - self.start >= count { Ok(true) } else { self.fill(count, wire) }
    }

    fn fill(&mut self, count: usize, wire: &mut dyn Wire) -> io::Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
        }
        while self.end < count {
            // Growing with the data means that a false length in a small file costs nothing.
            let streaming = self.base > 0 && self.buffer.len() < READ_BYTES;
            if streaming || self.end == self.buffer.len() {
                self.buffer.resize((self.buffer.len() * 2).max(8192), 0);
            }
            if self.live {
                wire.control(Place::default(), Slot::NONE, Control::Waiting);
            }
            if wire.is_closed() {
                return Ok(false);
            }
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => return Ok(false),
                Ok(read) => self.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                    if self.live {
                        wire.control(Place::default(), Slot::NONE, Control::Quiet);
                    }
                }
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }
}
